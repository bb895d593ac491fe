package bench_test

import (
	"fmt"
	"testing"
	"time"
)

// measureUndo blanks every post on the source, and takes that back on both sites.
func measureUndo(b *testing.B, r *report) {
	p := newPair(b, newPosts(0, sized(1000)))
	first := p.resync()
	const texts = "SELECT MD5(GROUP_CONCAT(MD5(post_content) ORDER BY post_name)) AS digest FROM {prefix}posts WHERE post_type = 'post'"
	before, since := p.source.Query(texts)[0]["digest"], time.Now().UTC().Format(time.RFC3339Nano)
	p.source.Query("UPDATE {prefix}posts SET post_content = '' WHERE post_type = 'post'")
	p.resync()

	took := timedFromRest(func() { p.hub.Run("undo", "--site", p.source.Name, "--since", since, "--yes", "--wait") })
	if p.source.Query(texts)[0]["digest"] != before {
		b.Error("the source's posts did not get their text back")
	}
	p.finish(b)
	r.atMost(fmt.Sprintf("Undoing %d posts on two sites / their first resync", p.posts), took, first, 2)
}
