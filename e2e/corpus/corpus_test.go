// Package corpus_test sends whole sites to two others, and compares all that they hold.
package corpus_test

import (
	"os"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// The Theme Unit Test data is the WordPress project's, and is not kept in this repository.
func TestThemeUnitTestDataArrivesOnTwoSites(t *testing.T) {
	t.Parallel()
	if !harness.HasCorpus(t) {
		t.Skip(harness.NoCorpus)
	}
	source := harness.NewSite(t, "a", harness.Options{FirstID: 2000})
	source.LoadCorpus()
	expectArrival(t, source, 79, 37, "template-sticky", "markup-image-alignment")
}

func TestGeneratedSiteArrivesOnTwoSites(t *testing.T) {
	t.Parallel()
	generator, err := os.ReadFile("testdata/generate.php")
	harness.Check(t, err)
	source := harness.NewSite(t, "a", harness.Options{FirstID: 100})
	source.PHP(string(generator), nil, nil)
	expectArrival(t, source, 60, 6, "story-1", "story-2")
}

// expectArrival sends a loaded site to two others, and then edits one post and trashes another.
func expectArrival(t *testing.T, source *harness.Site, posts, attachments int, edited, trashed string) {
	t.Helper()
	hub := harness.StartHub(t)
	targets := []*harness.Site{
		harness.NewSite(t, "b", harness.Options{FirstID: 50_000}),
		harness.NewSite(t, "c", harness.Options{FirstID: 700_000, Subfolder: "blog", PlainPermalinks: true}),
	}
	for _, target := range targets {
		// Every ID that the source could mention is taken, so one left unchanged points at a decoy.
		target.Query(`INSERT INTO {prefix}posts (ID, post_type, post_name, post_title, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
			SELECT seq, 'decoy', CONCAT('decoy-', seq), '', '', '', '', '', '' FROM seq_1_to_3000 WHERE seq NOT IN (SELECT ID FROM {prefix}posts)`)
	}
	hub.Apply(`[{from: a, to: [b, c], post_types: [post, page]}]`, source, targets[0], targets[1])
	hub.Resync(source)

	original := takeInventory(t, source)
	for _, target := range targets {
		copied := takeInventory(t, target)
		harness.Expect(t, "equal posts", expectEqual(t, target.Name, copied.records("post", "page"), original.records("post", "page")), posts)
		harness.Expect(t, "equal attachments", expectEqual(t, target.Name, copied.records("attachment"), original.records("attachment")), attachments)
		expectEqual(t, target.Name, copied.records("wp_block", "wp_navigation"), original.records("wp_block", "wp_navigation"))
		expectEqual(t, target.Name, copied.terms(), original.terms())
		expectNothingOfTheSource(t, copied, source)
	}

	b, c := targets[0].CountWrites(), targets[1].CountWrites()
	harness.Expect(t, "copies written by a second resync", hub.ResyncJob(source).Written, 0)
	harness.Expect(t, "write requests of a second resync", b.Load()+c.Load(), 0)

	post := source.PostBySlug(edited)
	source.UpdatePost(post.ID, harness.Fields{"post_content": post.Content + "<p>A later edit.</p>"})
	source.PHP(`wp_trash_post( $args );`, source.PostBySlug(trashed).ID, nil)
	for _, target := range targets {
		harness.Eventually(t, "the edit and the trashing to reach "+target.Name, func() bool {
			return strings.HasSuffix(target.PostBySlug(edited).Content, "<p>A later edit.</p>") && target.PostBySlug(trashed).Status == "trash"
		})
	}
}

func expectNothingOfTheSource(t *testing.T, copied *inventory, source *harness.Site) {
	t.Helper()
	uploads := strings.TrimPrefix(source.URL, "http:") + "/wp-content/uploads"
	for _, post := range copied.posts {
		texts := []string{post.Content, post.Excerpt, post.Row["guid"]}
		for key, rows := range post.Meta {
			if texts = append(texts, rows...); homeKeys.MatchString(key) {
				t.Errorf("%s on site %s has the meta %s", post.Slug, copied.site.Name, key)
			}
		}
		if strings.Contains(strings.ReplaceAll(strings.Join(texts, "\n"), `\/`, "/"), uploads) {
			t.Errorf("%s on site %s points at the source's uploads", post.Slug, copied.site.Name)
		}
	}
}
