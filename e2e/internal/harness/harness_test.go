package harness_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// Other tests trust these helpers to store and read back exactly what they are given.
func TestContentIsReadBackExactly(t *testing.T) {
	site := harness.NewSite(t, "a", harness.Options{WithoutPlugin: true})
	const text = "C:\\tmp \"A & B\" 😀\r\n<iframe></iframe>"
	image := site.CreateImage("logo.png", 400, 300)
	id := site.CreatePost(harness.Fields{
		"post_name": "hello", "post_content": text, "tags_input": []string{"b", "a"},
		"meta_input": harness.Fields{"note": text, "_thumbnail_id": image.ID},
	})
	site.UpdatePost(id, harness.Fields{"post_title": `a\b`})

	post := site.PostBySlug("hello")
	if post.ID != id || post.Title != `a\b` || post.Content != text || !slices.Equal(post.Meta["note"], []string{text}) || !slices.Equal(post.Terms["post_tag"], []string{"a", "b"}) {
		t.Errorf("stored %+v", post)
	}
	if _, body := harness.Get(t, site.FeaturedImage(post).URL); !bytes.Equal(body, harness.Image(t, "logo.png", 400, 300)) {
		t.Error("the featured image is not the uploaded file")
	}
	if status, _ := harness.Get(t, image.Sizes["medium"]); status != 200 {
		t.Errorf("the medium size answered %d", status)
	}
}
