package bench_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// fanOut is the traffic of one resync.
type fanOut struct {
	reads int64
	// files is their size on the source, and mostStored the most that one target was sent.
	files, fetched, mostStored int64
}

func measureTargets(b *testing.B, r *report) {
	const photos, posts = 3, 30
	original := newSite(b, "original", harness.Options{})
	addPhotos(b, original, photos, 1200, 800)
	original.seed(newPosts(photos, posts-photos))
	run := func(count int) (f fanOut) {
		hub, source, targets := harness.StartHub(b), original.Staging("source"), newTargets(b, count)
		connect(hub, source, targets...)
		meter := harness.NewMeter(0, append(targets, source)...)
		hub.Resync(source)
		hub.Stop()
		expectCopies(b, posts, source, targets...)
		f.files = expectFiles(b, source, targets...)
		traffic := meter.Take()
		f.reads = int64(len(traffic.To(source).Of("read", "describe", "resolve", "files/fetch")))
		f.fetched = traffic.To(source).Of("files/fetch").ReplyBytes()
		for _, target := range targets {
			f.mostStored = max(f.mostStored, traffic.To(target).Of("files/store").RequestBytes())
		}
		return f
	}
	one, twenty := run(1), run(20)
	r.add(figure{
		"Reads from the source, 20 targets / 1", fmt.Sprint(twenty.reads), fmt.Sprint(one.reads),
		times(twenty.reads, one.reads), "the same", twenty.reads == one.reads,
	})
	// Framing adds far less than a hundredth.
	once := func(what string, moved int64) {
		r.add(figure{what, megabytes(moved), megabytes(twenty.files), times(moved, twenty.files), "once", moved >= twenty.files && moved < twenty.files*101/100})
	}
	once("Files fetched from the source for 20 / their size", twenty.fetched)
	once("Most files sent to one of the 20 / their size", twenty.mostStored)
}
