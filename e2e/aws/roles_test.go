package aws_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

const postsAndOffers = `[{from: news, to: [city], post_types: [post]}, {from: news, to: [city], post_types: [page], arrival: offer}]`

// TestCostAndRarePaths runs what an ordinary sync never does. The stack fails it for any call that a role would refuse.
func TestCostAndRarePaths(t *testing.T) {
	t.Parallel()
	stack := awsstack.Start(t, awsstack.Options{Native: true, TickEvery: time.Hour})
	news, city := harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{})
	runSteps(t, func(t *testing.T) network {
		return network{stack: stack, hub: stack.Hub.With(t), news: news.With(t), city: city.With(t)}
	}, []step{
		{"a site that was down pairs by itself", testSelfPairing},
		{"the cost of an edit", testCost},
		{"the inbox, history, undo and alerts", testInboxUndoAndAlerts},
		{"new secrets reach processes that hold the old", testNewSecrets},
		{"a site is removed", func(_ *testing.T, n network) { n.hub.Run("site", "remove", "city") }},
	})
}

func testSelfPairing(t *testing.T, n network) {
	n.city.Down()
	applied := n.hub.Try("apply", "-f", n.hub.WriteFile("postferry.yaml", harness.Config(postsAndOffers, n.news, n.city)))
	harness.ExpectMention(t, "apply", []string{applied.Stdout}, "pairs it by itself")
	harness.Check(t, n.city.Up())
	harness.Eventually(t, "fanout to read the site's signing secret", func() bool {
		return slices.ContainsFunc(n.stack.Functions["fanout"].Calls(), func(call awsstack.Call) bool {
			return strings.HasSuffix(call.Needs[0].Resource, "/signing/city")
		})
	})
	harness.Eventually(t, "the pairing", func() bool { return n.hub.StatusOf(n.city).State == hubapi.SiteOK })
}

func testInboxUndoAndAlerts(t *testing.T, n network) {
	const token = "/a-step-that-is-long-enough-for-a-token"
	var told atomic.Bool
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); r.URL.Path == token && r.Header.Get("Webhook-Signature") != "" && strings.Contains(string(body), "Offered") {
			told.Store(true)
		}
	}))
	defer receiver.Close()
	notify := fmt.Sprintf("notify: [{webhook: %q, events: all}]\n", receiver.URL+token)
	n.hub.Run("apply", "-f", n.hub.WriteFile("postferry.yaml", harness.Config(postsAndOffers, n.news, n.city)+notify))
	n.hub.Run("notify", "test")

	image := n.news.CreateImage("pier.png", 40, 30)
	id := n.news.CreatePost(harness.Fields{"post_title": "Offered", "post_type": "page", "post_content": `<img src="` + image.URL + `">`})
	n.hub.Wait()
	harness.ExpectMention(t, "the inbox", []string{n.hub.Run("inbox", "city").Stdout}, "Offered")
	n.hub.Run("inbox", "take", "city", "news", strconv.Itoa(id))
	n.hub.Wait()
	harness.ExpectMention(t, "the picture", []string{n.city.PostBySlug("offered").Content}, n.city.URL)

	since := time.Now()
	n.news.UpdatePost(id, harness.Fields{"post_title": "A mistake"})
	n.hub.Wait()
	harness.ExpectMention(t, "the history", []string{n.hub.Run("history", "news", strconv.Itoa(id)).Stdout}, "mistake")
	n.hub.Run("undo", "--site", "news", "--since", since.Format(time.RFC3339Nano), "--yes", "--wait")
	harness.Expect(t, "the title after an undo", n.city.PostBySlug("offered").Title, "Offered")
	n.hub.Run("verify", "--repair")

	harness.Eventually(t, "an alert from the scheduler", func() bool {
		n.tick(t)
		return told.Load()
	})
}

// testNewSecrets has no tick and no wait, so only an accepted notice can bring the post.
func testNewSecrets(t *testing.T, n network) {
	old := n.signingSecret(t)
	n.hub.Run("site", "rotate", "news", "--overlap", "0s")
	n.news.AppPassword, n.city.AppPassword = n.news.ReplaceAppPassword(), n.city.ReplaceAppPassword()
	n.hub.Apply(postsAndOffers, n.news, n.city)
	n.news.CreatePost(harness.Fields{"post_title": "Rotated"})
	harness.Eventually(t, "a post under the new secrets", func() bool { return len(n.city.Posts("post_name = 'rotated'")) == 1 })
	expectStatus(t, n.stack.Functions["receiver"], sign(t, old, awsstack.Event(t, "receiver-notice.json")), http.StatusUnauthorized)
}
