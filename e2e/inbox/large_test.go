package inbox_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

var offers = flag.Int("offers", 100_000, "how many offers BenchmarkALargeInbox makes")

// BenchmarkALargeInbox times the requests of the inbox's page, against postferry serve.
func BenchmarkALargeInbox(b *testing.B) {
	h, news, city := harness.StartHub(b), modelsite.New(b, "news"), modelsite.New(b, "city")
	for i := range *offers {
		news.Publish(fmt.Sprintf("Council report %s no%d", []string{"north", "south"}[i%2], i), strings.Repeat("Words. ", 100))
	}
	client, request := hubapi.NewClient(h.URL, h.Token), modelsite.Star(h.URL, news, city)
	request.Config.Routes[0].Arrival = route.Offer
	_, err := client.Apply(b.Context(), request)
	harness.Check(b, err)
	started := time.Now()
	for _, name := range []string{"city", "news"} {
		_, err := client.Pair(b.Context(), name)
		harness.Check(b, err)
	}
	h.Run("wait", "--timeout", "9m")
	b.Logf("%d offers were listed in %s", *offers, time.Since(started).Round(time.Second))

	median := func(name string, act func(round int) error) {
		var times []time.Duration
		for round := range 21 {
			started := time.Now()
			harness.Check(b, act(round))
			times = append(times, time.Since(started))
		}
		slices.Sort(times)
		b.Logf("%s: %s", name, times[len(times)/2].Round(100*time.Microsecond))
	}
	for search, want := range map[string]int{"": 20, "council": 20, fmt.Sprint("council no", *offers-1): 1, "north south": 0} {
		median(fmt.Sprintf("search %q", search), func(int) error {
			page, err := client.Inbox(b.Context(), "city", hubapi.InboxQuery{State: hubapi.CopyOffered, Search: search})
			if err == nil && len(page.Entries) != want {
				err = fmt.Errorf("%q lists %d entries, want %d", search, len(page.Entries), want)
			}
			return err
		})
	}
	median("take one", func(round int) error {
		_, err := client.DecideInbox(b.Context(), "city", "take", hubapi.InboxDecision{Posts: []hubapi.InboxPost{{From: "news", ID: int64(round + 1)}}})
		return err
	})
	h.Wait()
	harness.Expect(b, "the posts that arrived", len(city.Posts()), 21)
}
