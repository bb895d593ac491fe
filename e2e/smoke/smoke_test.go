package smoke_test

import (
	"bytes"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func TestPostArrivesAndFollowsEditsAcrossARestart(t *testing.T) {
	hub, a, b := harness.Pair(t)
	image := a.CreateImage("ferry.png", 400, 300)
	id := a.CreatePost(harness.Fields{"post_title": "Hello", "meta_input": harness.Fields{"_thumbnail_id": image.ID}})
	hub.Wait()

	first := b.PostBySlug("hello")
	if _, body := harness.Get(t, b.FeaturedImage(first).URL); !bytes.Equal(body, harness.Image(t, "ferry.png", 400, 300)) {
		t.Error("the copy's featured image differs from the source's")
	}

	hub.Restart()
	a.UpdatePost(id, harness.Fields{"post_title": "Hello again"})
	harness.Eventually(t, "the edit to arrive", func() bool { return b.Post(first.ID).Title == "Hello again" })
}
