package bench_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// measureBytes counts the bodies of the hub's requests and their replies, beside the first release's.
func measureBytes(b *testing.B, r *report) {
	release, today := harness.Options{PluginDir: harness.FirstRelease.Plugin(b)}, harness.Options{}
	newPair := func(hub *harness.Hub, options harness.Options, posts []post) pair {
		p := pair{hub, newSite(b, "source", options), harness.NewSite(b, "target", options), len(posts)}
		p.source.seed(posts)
		connect(p.hub, p.source.Site, p.target)
		p.resync()
		return p
	}
	add := func(what string, got, baseline, limit int64) {
		r.add(figure{what + " / the first release", kilobytes(got), kilobytes(baseline), fmt.Sprintf("%.3f x", float64(got)/float64(baseline)), "at most " + kilobytes(limit), got <= limit})
	}

	long := []post{longPost(290_000)}
	add("A new title on a post of 290 kB", newPair(harness.StartHub(b), today, long).retitle(b), newPair(harness.FirstRelease.StartHub(b), release, long).retitle(b), 10_000)

	posts := newPosts(0, sized(1000))
	moved, took := newPair(harness.StartHub(b), today, posts).resyncUnchanged(b)
	releaseMoved, releaseTook := newPair(harness.FirstRelease.StartHub(b), release, posts).resyncUnchanged(b)
	add(fmt.Sprintf("An unchanged resync of %d posts", len(posts)), moved, releaseMoved, 1_000_000)
	r.atMost("Its time / the first release's", took, releaseTook, 0)
}

func longPost(size int) post {
	long := newPost(0)
	for n := 1; len(long.Content) < size; n++ {
		long.Content += newPost(n).Content
	}
	return long
}

// retitle returns the bytes that a new title moves.
func (p pair) retitle(b *testing.B) int64 {
	id := p.source.PostBySlug("post-0").ID
	meter := harness.NewMeter(0, p.source.Site, p.target)
	p.source.UpdatePost(id, harness.Fields{"post_title": "A new title"})
	p.hub.Wait()
	// A collection may be what reads the edit, but wait's own questions are no part of it.
	traffic := meter.Take().Without("info")
	b.Logf("a new title:\n%s", traffic)
	p.finish(b)
	return traffic.Bytes()
}

// resyncUnchanged returns the bytes and the median time of a resync, and fails unless another finds a change made by SQL.
func (p pair) resyncUnchanged(b *testing.B) (moved int64, took time.Duration) {
	var times []time.Duration
	for range rounds {
		times = append(times, p.resync())
	}
	meter := harness.NewMeter(0, p.source.Site, p.target)
	p.resync()
	traffic := meter.Take()
	b.Logf("an unchanged resync:\n%s", traffic)

	p.source.Query(`UPDATE {prefix}posts SET post_content = REPLACE(post_content, '<em>', '<i >') WHERE post_name = 'post-7'`)
	p.resync()
	p.finish(b)
	return traffic.Bytes(), median(times)
}

func kilobytes(bytes int64) string { return fmt.Sprintf("%.1f kB", float64(bytes)/1e3) }
