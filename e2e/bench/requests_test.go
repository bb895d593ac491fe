package bench_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const networkDelay = 100 * time.Millisecond

// startAsShipped runs today's hub or the first release's, with no flag that changes its pace.
func startAsShipped(b *testing.B, isRelease bool) harness.Bench {
	var bench harness.Bench
	if release := harness.FirstRelease; isRelease {
		bench = harness.Bench{Hub: release.StartHub(b), A: release.NewSite(b, "a", harness.Options{}), B: release.NewSite(b, "b", harness.Options{})}
	} else {
		bench = harness.Bench{Hub: harness.NewHub(b, "--allow-private-sites"), A: harness.NewSite(b, "a", harness.Options{}), B: harness.NewSite(b, "b", harness.Options{})}
		bench.Hub.CollectEvery = ""
		bench.Hub.Start()
	}
	bench.Hub.Apply(harness.OneWay, bench.A, bench.B)
	bench.A.CreatePost(harness.Fields{"post_title": "First"})
	bench.Hub.Wait()
	return bench
}

// publishStory returns the time from the start of the save until the copy is whole, and the requests that the story caused.
func publishStory(b *testing.B, bench harness.Bench, slug string) (visible time.Duration, requests int) {
	id, fields := bench.A.DraftStory(slug, harness.Image(b, slug+".jpg", 1200, 800))
	meter, began := harness.NewMeter(networkDelay, bench.A, bench.B), time.Now()
	bench.A.UpdatePost(id, fields)
	for !bench.B.HasStory(slug) {
		if time.Sleep(5 * time.Millisecond); time.Since(began) > harness.Timeout {
			b.Fatalf("%s did not arrive", slug)
		}
	}
	visible = time.Since(began)
	harness.Eventually(b, "the photo's parent", func() bool { return bench.B.HasAttachedPhoto(slug) })
	bench.Hub.Wait()
	return visible, len(meter.Take().Without("info", "actions/exchange", harness.Collect))
}

func measureRequests(b *testing.B, r *report) {
	today, released := startAsShipped(b, false), startAsShipped(b, true)
	var took, tookReleased []time.Duration
	var requests, requestsReleased []int
	for i := range max(sized(21), 5) {
		visible, count := publishStory(b, today, fmt.Sprint("story", i))
		took, requests = append(took, visible), append(requests, count)
		visible, count = publishStory(b, released, fmt.Sprint("story", i))
		tookReleased, requestsReleased = append(tookReleased, visible), append(requestsReleased, count)
	}
	got, baseline := int64(median(requests)), int64(median(requestsReleased))
	r.add(figure{"Requests for a post with a new photo and tag / first release", fmt.Sprint(got), fmt.Sprint(baseline), times(got, baseline), "at most 7", got <= 7})
	r.paired("The same, save to visible, 100 ms a request / first release", took, tookReleased, 0.5)
}

func measureIdle(b *testing.B, r *report) {
	today, released := startAsShipped(b, false), startAsShipped(b, true)
	// The sites first have to prove that their notices arrive.
	time.Sleep(20 * time.Second)
	minutes := max(sized(5), 2)
	ofToday, ofReleased := harness.NewMeter(0, today.A, today.B), harness.NewMeter(0, released.A, released.B)
	time.Sleep(time.Duration(minutes) * time.Minute)
	got, baseline := int64(len(ofToday.Take())), int64(len(ofReleased.Take()))
	perMinute := func(requests int64) string { return fmt.Sprintf("%.1f", float64(requests)/float64(minutes)) }
	r.add(figure{"Requests a minute to two idle sites / first release", perMinute(got), perMinute(baseline), times(got, baseline), "at most 2", got <= 2*int64(minutes)})
}
