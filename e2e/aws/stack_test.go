package aws_test

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

// network is the stack with three sites: news and city sync both ways, and town follows news.
type network struct {
	stack            *awsstack.Stack
	hub              *harness.Hub
	news, city, town *harness.Site
}

const routes = `[{from: news, to: [city, town], post_types: [post, page, recipe]}, {from: city, to: [news], post_types: [post]}]`

func TestBuiltFunctionsBetweenRealSites(t *testing.T) {
	t.Parallel()
	// The schedule is left to the steps, so that nothing arrives only because a tick collected it.
	stack := awsstack.Start(t, awsstack.Options{TickEvery: time.Hour})
	sites := []*harness.Site{
		harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{}), harness.NewSite(t, "town", harness.Options{}),
	}
	runSteps(t, func(t *testing.T) network {
		return network{stack, stack.Hub.With(t), sites[0].With(t), sites[1].With(t), sites[2].With(t)}
	}, []step{
		{"resync", testResync},
		{"edits and trashing by webhook", testWebhooks},
		{"sample events", testSampleEvents},
		{"a site catches up after an outage", testOutage},
		{"edits on both sides converge", testConflict},
		{"the console", testConsole},
		{"every function worked and kept its secrets", testFunctions},
		{"the dashboard names metrics that are emitted", testMetrics},
	})
}

type step struct {
	name string
	run  func(*testing.T, network)
}

// runSteps stops at a failure, since each step builds on those before it.
func runSteps(t *testing.T, networkFor func(*testing.T) network, steps []step) {
	for _, step := range steps {
		if !t.Run(step.name, func(t *testing.T) { step.run(t, networkFor(t)) }) {
			return
		}
	}
}

func (n network) tick(t *testing.T) {
	_, err := n.stack.Functions["scheduler"].Invoke(t.Context(), awsstack.Event(t, "scheduler-tick.json"))
	harness.Check(t, err)
}

func (n network) signingSecret(t *testing.T) string {
	stored, err := n.stack.Secrets().Get(t.Context(), store.SigningSecrets+"news")
	harness.Check(t, err)
	var keys notice.Keys
	harness.Check(t, json.Unmarshal([]byte(stored), &keys))
	return keys.Current
}

func noise(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	return content
}

func testResync(t *testing.T, n network) {
	image := n.news.CreateImage("ferry.png", 400, 300)
	n.news.CreatePost(harness.Fields{"import_id": sampleID, "post_title": "Hello", "meta_input": harness.Fields{"_thumbnail_id": image.ID}})
	// Too large for a table item even when compressed, and for a single upload.
	long, archive := base64.StdEncoding.EncodeToString(noise(400<<10)), append([]byte("%PDF-1.4\n"), noise(6<<20)...)
	n.news.CreatePost(harness.Fields{"post_title": "Long", "post_content": long, "post_type": "page"})
	file := n.news.Upload("archive.pdf", archive, nil)
	n.news.CreatePost(harness.Fields{"post_title": "File", "post_content": `<a href="` + file.URL + `">file</a>`})

	n.hub.Apply(routes, n.news, n.city, n.town)
	n.hub.Resync(n.news)

	for _, target := range []*harness.Site{n.city, n.town} {
		if _, body := harness.Get(t, target.FeaturedImage(target.PostBySlug("hello")).URL); !bytes.Equal(body, harness.Image(t, "ferry.png", 400, 300)) {
			t.Errorf("the featured image on %s differs", target.Name)
		}
		if target.PostBySlug("long").Content != long {
			t.Errorf("the long page on %s differs", target.Name)
		}
		link := strings.Split(target.PostBySlug("file").Content, `"`)[1]
		if _, body := harness.Get(t, link); !strings.HasPrefix(link, target.URL) || !bytes.Equal(body, archive) {
			t.Errorf("%s links to %s, which has %d bytes", target.Name, link, len(body))
		}
	}
}

func testWebhooks(t *testing.T, n network) {
	id := n.news.CreatePost(harness.Fields{"post_title": "Live"})
	expect := func(what string, holds func(harness.Post) bool) {
		harness.Eventually(t, what, func() bool {
			return !slices.ContainsFunc([]*harness.Site{n.news, n.city, n.town}, func(site *harness.Site) bool {
				posts := site.Posts("post_type = 'post' AND post_title LIKE 'Live%'")
				return len(posts) != 1 || !holds(posts[0])
			})
		})
	}
	expect("the new post", func(harness.Post) bool { return true })
	n.city.UpdatePost(n.city.PostBySlug("live").ID, harness.Fields{"post_title": "Live, edited on a copy"})
	expect("the edit of a copy", func(post harness.Post) bool { return post.Title == "Live, edited on a copy" })
	n.news.PHP(`wp_trash_post( $args );`, id, nil)
	expect("the trashing", func(post harness.Post) bool { return post.Status == "trash" })
	n.hub.Wait()
}

func testOutage(t *testing.T, n network) {
	timers := len(n.stack.Functions["scheduler"].Invocations())
	n.town.Down()
	n.news.UpdatePost(sampleID, harness.Fields{"post_title": "After the outage"})
	harness.Eventually(t, "the other target to get the edit", func() bool { return n.city.PostBySlug("hello").Title == "After the outage" })
	harness.Eventually(t, "a timer to retry", func() bool { return len(n.stack.Functions["scheduler"].Invocations()) > timers })
	harness.Check(t, n.town.Up())
	harness.Eventually(t, "the site to catch up", func() bool { return n.town.PostBySlug("hello").Title == "After the outage" })
	n.hub.Wait()
}

func testConflict(t *testing.T, n network) {
	n.city.Down()
	n.news.UpdatePost(sampleID, harness.Fields{"post_title": "From news"})
	n.city.UpdatePost(n.city.PostBySlug("hello").ID, harness.Fields{"post_title": "From city"})
	harness.Check(t, n.city.Up())
	n.hub.Wait()
	title := n.news.Post(sampleID).Title
	if city, town := n.city.PostBySlug("hello").Title, n.town.PostBySlug("hello").Title; city != title || town != title || !strings.HasPrefix(title, "From") {
		t.Errorf("the titles are %q, %q and %q", title, city, town)
	}
}

func testFunctions(t *testing.T, n network) {
	n.hub.Run("retry", "--all")

	for _, name := range slices.Sorted(maps.Keys(n.stack.Functions)) {
		function := n.stack.Functions[name]
		for _, invocation := range function.Invocations() {
			if invocation.Err != nil {
				t.Errorf("%s: %v", name, invocation.Err)
			}
		}
		operations := map[string]int{}
		for _, call := range function.Calls() {
			if !call.Poller {
				operations[call.Operation]++
			}
		}
		t.Logf("%s: %d invocations made %v", name, len(function.Invocations()), operations)
		if len(operations) == 0 {
			t.Errorf("no call of %s was recorded", name)
		}
		for _, secret := range []string{n.signingSecret(t), n.hub.Token, n.news.AppPassword, n.town.AppPassword} {
			if strings.Contains(function.Log(), secret) {
				t.Errorf("the log of %s holds a secret", name)
			}
		}
	}
}

func testMetrics(t *testing.T, n network) {
	n.news.MUPlugin("recipes", `add_action( 'init', fn () => register_post_type( 'recipe', array( 'public' => true ) ) );`)
	n.news.CreatePost(harness.Fields{"post_title": "A type that no target knows", "post_type": "recipe"})
	harness.Eventually(t, "a failure to be counted", func() bool {
		return slices.ContainsFunc(n.stack.Metrics(), func(datum awsstack.Datum) bool { return datum.Name == "Failed" && datum.Value > 0 })
	})
	n.tick(t)

	named, emitted := dashboardMetrics(t, n.stack.Template), n.stack.Metrics()
	for _, want := range named {
		dimensions := map[string]string{}
		for _, dimension := range want.Dimensions {
			dimensions[dimension.Name] = dimension.Value
		}
		if !slices.ContainsFunc(emitted, func(datum awsstack.Datum) bool {
			return datum.Namespace == want.Namespace && datum.Name == want.MetricName && maps.Equal(datum.Dimensions, dimensions)
		}) {
			t.Errorf("no function emitted %+v", want)
		}
	}
	if len(named) == 0 {
		t.Error("the template names no custom metric")
	}
}
