package bench_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// fanOut is the traffic of one resync.
type fanOut struct {
	reads, fetches usage
	// files is their size on the source, and mostStored the most that one target was sent.
	files, mostStored int64
}

func measureTargets(b *testing.B, r *report) {
	const photos, posts = 3, 30
	original := newSite(b, "original", harness.Options{})
	addPhotos(b, original, photos, 1200, 800)
	original.seed(newPosts(photos, posts-photos))
	run := func(count int) (f fanOut) {
		hub, source, targets := harness.StartHub(b), original.Staging("source"), newTargets(b, count)
		connect(hub, source, targets...)
		ofSource := watchTraffic(source)
		var ofTargets []*traffic
		for _, target := range targets {
			ofTargets = append(ofTargets, watchTraffic(target))
		}
		hub.Resync(source)
		hub.Stop()
		expectCopies(b, posts, source, targets...)
		f.files = expectFiles(b, source, targets...)
		f.reads, f.fetches = ofSource.of("read", "describe", "resolve", "files/fetch"), ofSource.of("files/fetch")
		for _, t := range ofTargets {
			f.mostStored = max(f.mostStored, t.of("files/store").received)
		}
		return f
	}
	one, twenty := run(1), run(20)
	r.add(figure{
		"Reads from the source, 20 targets / 1", fmt.Sprint(twenty.reads.requests), fmt.Sprint(one.reads.requests),
		times(twenty.reads.requests, one.reads.requests), "the same", twenty.reads.requests == one.reads.requests,
	})
	// Framing adds far less than a hundredth.
	once := func(what string, moved int64) {
		r.add(figure{what, megabytes(moved), megabytes(twenty.files), times(moved, twenty.files), "once", moved >= twenty.files && moved < twenty.files*101/100})
	}
	once("Files fetched from the source for 20 / their size", twenty.fetches.sent)
	once("Most files sent to one of the 20 / their size", twenty.mostStored)
}
