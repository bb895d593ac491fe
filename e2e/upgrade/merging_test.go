package upgrade_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestEditsMergeOnReleasedPluginsAndHeads(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		hub := release.StartHub(t)
		a, b := release.NewSite(t, "a", harness.Options{}), release.NewSite(t, "b", harness.Options{})
		hub.Apply(`[{from: a, to: b, post_types: [post]}, {from: b, to: a, post_types: [post]}]`, a, b)
		onA := a.CreatePost(fields{"post_title": "Tides", "post_content": "One\n\nTwo"})
		hub.Wait()
		onB := b.PostBySlug("tides").ID

		hub.Stop()
		a.UpdatePost(onA, fields{"post_content": "First\n\nTwo", "tags_input": []string{"from-a"}})
		b.UpdatePost(onB, fields{"post_content": "One\n\nSecond", "tags_input": []string{"from-b"}})
		hub.Upgrade()
		hub.Wait()
		for _, post := range []harness.Post{a.Post(onA), b.Post(onB)} {
			harness.Expect(t, "the content", post.Content, "First\n\nSecond")
			harness.Expect(t, "the tags", post.Terms["post_tag"], []string{"from-a", "from-b"})
		}
		harness.Expect(t, "conflicts", len(hub.Conflicts()), 0)
	})
}
