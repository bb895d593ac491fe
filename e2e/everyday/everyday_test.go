// Package everyday_test does random ordinary things on real sites. It then compares the sites
// without the hub's or the plugin's help, follows every link, and expects verify to agree.
package everyday_test

import (
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed; odd seeds are one-way and even ones two-way")
	seeds     = flag.Uint64("seeds", 2, "how many seeds to run")
	stepCount = flag.Int("steps", 200, "how many steps to draw for each seed")
	only      = flag.String("only", "", "replay only these steps, such as 4,17,30")
	shrinking = flag.Bool("shrink", false, "after a failure, look for the fewest steps that still fail")
)

func TestMain(m *testing.M) { harness.Main(m) }

func TestSitesEndEqual(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			twoWay := seed%2 == 0
			steps := plan(seed, twoWay, *stepCount)
			if *only != "" {
				steps = slices.DeleteFunc(steps, func(s step) bool { return !slices.Contains(strings.Split(*only, ","), strconv.Itoa(s.number)) })
			}
			result := replay(t, twoWay, steps)
			if len(result.faults) > 0 {
				if *shrinking {
					result = shrink(t, twoWay, result)
				}
				t.Errorf("%s", result.describe(seed))
			} else if *only == "" && len(result.done) < len(steps)/2 {
				t.Errorf("only %d of %d steps could be done", len(result.done), len(steps))
			}
		})
	}
}

// The comparison and verify must both be able to fail.
func TestDamageIsSeen(t *testing.T) {
	t.Parallel()
	n := newNetwork(t, false)
	harness.Expect(t, "faults", n.play([]step{
		{site: "a", verb: "create", label: "p1", value: "page"}, {site: "a", verb: "create", label: "p2", value: "page"},
		{site: "a", verb: "link", label: "p1", other: "p2", value: "link"},
	}), nil)
	for damage, seen := range map[string]string{
		"post_content = REPLACE(post_content, 'p2-first', 'nowhere')": `leads to "p2" on a`,
		"post_status = 'draft'": "the status of p1",
	} {
		n.sites["b"].Query("UPDATE {prefix}posts SET " + damage + " WHERE post_name = 'p1-first'")
		faults := n.compare()
		harness.ExpectMention(t, damage, faults, seen)
		harness.ExpectMention(t, damage, faults, `verify finds "Post p1" altered on b`)
		n.hub.Run("verify", "--repair")
	}
}

type outcome struct {
	done   []step
	faults []string
}

// replay plays steps on new sites, which end with the subtest.
func replay(t *testing.T, twoWay bool, steps []step) (result outcome) {
	t.Run(fmt.Sprint(len(steps), " steps"), func(t *testing.T) {
		n := newNetwork(t, twoWay)
		// Deferred, so that a run which the harness stops is described too.
		defer func() {
			if result.done = n.done; t.Failed() {
				result.faults = append(result.faults, "the run failed, as shown above")
			}
		}()
		result.faults = n.play(steps)
		if *only != "" && !*shrinking && len(result.faults) > 0 {
			t.Logf("the hub's activity:\n%s", n.hub.Try("log", "-n", "100").Stdout)
		}
	})
	return result
}

// shrink leaves out ever smaller runs of steps, as long as the first fault stays. Sites race
// with the hub, so a step may stay that only changes the timing.
func shrink(t *testing.T, twoWay bool, failing outcome) outcome {
	sought := faultKind(failing.faults[0])
	for size := (len(failing.done) + 1) / 2; size > 0; size /= 2 {
		for end := len(failing.done); end > 0; end = min(end-size, len(failing.done)) {
			fewer := replay(t, twoWay, slices.Delete(slices.Clone(failing.done), max(0, end-size), end))
			if slices.ContainsFunc(fewer.faults, func(fault string) bool { return faultKind(fault) == sought }) {
				failing = fewer
			}
		}
	}
	return failing
}

// faultKind keeps the first words of a fault, which name its subject.
func faultKind(fault string) string {
	words := strings.Fields(fault)
	return strings.Join(words[:min(4, len(words))], " ")
}

func (o outcome) describe(seed uint64) string {
	var lines, numbers []string
	for _, s := range o.done {
		lines, numbers = append(lines, s.String()), append(numbers, strconv.Itoa(s.number))
	}
	return fmt.Sprintf("seed %d fails:\n  %s\nafter these steps:\n  %s\nTo find the few that matter:\n  go test -count=1 ./e2e/everyday -run Equal -seed %d -seeds 1 -steps %d -shrink -only %s",
		seed, strings.Join(o.faults, "\n  "), strings.Join(lines, "\n  "), seed, *stepCount, strings.Join(numbers, ","))
}
