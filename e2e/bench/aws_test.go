package bench_test

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	minutesInMonth = 730 * 60
	// Lambda keeps about five long polls of 20 seconds open on each queue that has a mapping.
	pollsInMonth = 5 * 3 * minutesInMonth
	// An idle site is asked for its timed actions every 15 minutes, and tests its notices once a day.
	turnsInMonth = minutesInMonth / 15.0
	testsInMonth = minutesInMonth / (24 * 60.0)
	// Lambda replaces a process that is in use after about two hours, which is so many edits five minutes apart.
	editsInProcessLife = 24
	// After this, the functions check every secret again.
	outlastsCaches = 31 * time.Second
)

// cloud is the template's stack, on emulators, with the schedule left to the benchmark.
type cloud struct {
	*awsstack.Stack
	b *testing.B
}

func measureCost(b *testing.B, r *report) {
	c := cloud{awsstack.Start(b, awsstack.Options{Native: true, TickEvery: time.Hour}), b}
	author, target := logIn(b, newSite(b, "source", harness.Options{MUPlugins: restMeta})), newTargets(b, 1)[0]
	connect(c.Hub, author.Site, target)
	c.measureDeliveries(r, author, target)
}

func measureAWS(b *testing.B, r *report) {
	c := cloud{awsstack.Start(b, awsstack.Options{Native: true, TickEvery: time.Hour}), b}
	author, targets := logIn(b, newSite(b, "source", harness.Options{MUPlugins: restMeta})), newTargets(b, 6)
	connect(c.Hub, author.Site, targets[0])

	ticksOfTwo, turnsOfTwo := c.idleMonth()
	connect(c.Hub, author.Site, targets...)
	ticksOfAll, turnsOfTheRest := c.idleMonth()
	each := ticksOfAll.Plus(-1, ticksOfTwo).Plus(1, turnsOfTheRest).Times(1 / float64(len(targets)-1))
	two := ticksOfTwo.Plus(1, turnsOfTwo).Plus(1, c.standingCharges())
	b.Logf("an idle month: %v", two)
	b.Logf("each further target: %v", each)
	r.add(figure{what: "An idle month, one source and one target", got: fmt.Sprintf("$%.2f", two.Dollars())})
	r.add(figure{what: "Each further idle target", got: fmt.Sprintf("$%.2f", each.Dollars())})
	c.measureFunctions(r)
}

func (c cloud) measureDeliveries(r *report, author editor, target *harness.Site) {
	count := max(3, sized(editsInProcessLife))
	// A stack ticks each minute, and its edits cost less once it has.
	c.tick()
	// The first post takes every term over, and starts the functions.
	first := newPost(count)
	fields := author.restFields(first)
	fields["categories"], fields["tags"] = author.terms[:categories], author.terms[categories:]
	author.save("/wp/v2/posts", fields)
	awaitPost(c.b, target, first)

	version := 1
	edit := func(n int) post {
		version++
		edit := newPost(version*count + n)
		edit.Slug = newPost(n).Slug
		author.save(fmt.Sprint("/wp/v2/posts/", author.PostBySlug(edit.Slug).ID), harness.Fields{"title": edit.Title, "content": edit.Content})
		return edit
	}
	oneByOne := func(saves int, save func(n int) post) awsstack.Bill {
		return c.usage(func() {
			for n := range saves {
				awaitPost(c.b, target, save(n))
			}
		}).Times(1 / float64(saves))
	}
	price := func(what string, each awsstack.Bill) {
		expectCopies(c.b, count+1, author.Site, target)
		perMillion := each.Times(1e6)
		c.b.Logf("%s: %v", what, perMillion)
		r.add(figure{what: what, got: fmt.Sprintf("$%.2f", perMillion.Dollars()), target: "under $15", met: perMillion.Dollars() < 15})
	}

	firsts := oneByOne(count, func(n int) post {
		author.save("/wp/v2/posts", author.restFields(newPost(n)))
		return newPost(n)
	})
	price("A million new posts, one by one", firsts)
	corrections := oneByOne(count, func(n int) post {
		corrected := newPost(n)
		corrected.Title += ", corrected"
		corrected.Content = strings.Replace(corrected.Content, "<em>", "<em>not ", 1)
		author.save(fmt.Sprint("/wp/v2/posts/", author.PostBySlug(corrected.Slug).ID), harness.Fields{"title": corrected.Title, "content": corrected.Content})
		return corrected
	})
	price("A million corrections, one by one", corrections)
	price("A million rewrites, in bursts", c.usage(func() {
		var edits []post
		for n := range count {
			edits = append(edits, edit(n))
		}
		for _, edited := range edits {
			awaitPost(c.b, target, edited)
		}
	}).Times(1/float64(count)))
	steady := oneByOne(count, edit)
	price("A million rewrites, one by one", steady)

	// The minute's collection starts fanout's process and keeps it alive. Lambda ends the others once they have been idle for a while.
	endProcesses := func() {
		c.atRest()
		c.Functions["receiver"].Kill()
		c.Functions["deliver"].Kill()
	}
	// Edits minutes apart pay for a pause each, and share what it costs to start new processes.
	paused := oneByOne(3, func(n int) post {
		time.Sleep(outlastsCaches)
		return edit(n)
	})
	c.tick()
	endProcesses()
	starts := oneByOne(count, edit).Plus(-1, steady)
	apart := paused.Plus(-1, steady).Plus(1, starts)
	price("A million new posts, five minutes apart", firsts.Plus(1, apart))
	price("A million corrections, five minutes apart", corrections.Plus(1, apart))
	price("A million rewrites, five minutes apart", steady.Plus(1, apart))
	price("A million rewrites, each to new processes", oneByOne(3, func(n int) post {
		endProcesses()
		return edit(n)
	}))
}

// usage returns what work, and all that follows from it, uses.
func (c cloud) usage(work func()) awsstack.Bill {
	before := c.atRest()
	work()
	return c.atRest().Plus(-1, before)
}

// atRest meters the stack once it has stopped. Asking the hub would add to the bill.
func (c cloud) atRest() awsstack.Bill {
	for last := c.Meter(); ; {
		time.Sleep(time.Second)
		now := c.Meter()
		if last.String() == now.String() {
			return now
		}
		last = now
	}
}

// idleMonth scales three ticks up. In the first, the sites that were paired since the last
// call test their notices. In the second they take a turn, and in the third all sites rest.
func (c cloud) idleMonth() (ticks, turnsOfNewSites awsstack.Bill) {
	test, turn, rest := c.tick(), c.tick(), c.tick()
	return rest.Times(minutesInMonth), turn.Plus(-1, rest).Times(turnsInMonth).Plus(testsInMonth, test.Plus(-1, rest))
}

// tick meters one tick. The functions start afresh, which is the dearest case.
func (c cloud) tick() awsstack.Bill {
	c.atRest()
	for _, function := range c.Functions {
		function.Kill()
	}
	return c.usage(func() {
		_, err := c.Functions["scheduler"].Invoke(c.b.Context(), awsstack.Event(c.b, "scheduler-tick.json"))
		harness.Check(c.b, err)
	})
}

// standingCharges are due even if nothing runs.
func (c cloud) standingCharges() awsstack.Bill {
	template, err := os.ReadFile(filepath.Join(harness.Root(c.b), "template.yaml"))
	harness.Check(c.b, err)
	metrics := map[string]bool{}
	for _, datum := range c.Metrics() {
		metrics[datum.Name] = true
	}
	return awsstack.Bill{
		"Scheduler runs": minutesInMonth,
		"SQS requests":   pollsInMonth * float64(strings.Count(string(template), "Type: SQS")),
		"Custom metrics": float64(len(metrics)),
		"Alarm metrics":  float64(strings.Count(string(template), "MetricName:")),
		"Dashboards":     float64(len(c.Template.Resources("AWS::CloudWatch::Dashboard"))),
	}
}

// measureFunctions reports the size of what is deployed, and how long a process here takes to ask for its first event.
func (c cloud) measureFunctions(r *report) {
	dir := c.b.TempDir()
	if output, err := exec.CommandContext(c.b.Context(), "make", "-C", harness.Root(c.b), "aws-build", "AWS_BUILD_DIR="+dir).CombinedOutput(); err != nil {
		c.b.Fatalf("make aws-build: %v\n%s", err, output)
	}
	ids := map[string]string{}
	for _, id := range c.Template.Functions() {
		ids[filepath.Base(c.Template.Function(id).CodeURI)] = id
	}
	for _, name := range slices.Sorted(maps.Keys(ids)) {
		binary, err := os.Stat(filepath.Join(dir, ids[name], "bootstrap"))
		harness.Check(c.b, err)
		function := c.Functions[name]
		var starts []time.Duration
		for range 9 {
			function.Kill()
			_, _ = function.Invoke(c.b.Context(), []byte("{}")) // Only the start matters.
			invocations := function.Invocations()
			starts = append(starts, invocations[len(invocations)-1].Init)
		}
		r.add(figure{what: "Function " + name + ": size, start-up", got: megabytes(binary.Size()) + ", " + span(median(starts))})
	}
}
