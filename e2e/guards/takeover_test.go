package guards_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

const date = "2021-03-04 05:06:07"

// expectUntouched checks that a post of the target is as it was, and that the planted one arrived beside it.
func expectUntouched(t *testing.T, hub *harness.Hub, a, b *harness.Site, theirs harness.Post, planted int) {
	t.Helper()
	hub.Wait()
	harness.Expect(t, "the target's post", b.Post(theirs.ID).Row, theirs.Row)
	harness.Expect(t, "the separate copy", titled(b, a.Post(planted).Title).ID != theirs.ID, true)
	harness.ExpectMention(t, "warnings", hub.CopyOf(a, planted, b).Warnings, "may not replace")
}

func plantedSlugAndDate(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	// The route's fixed author wrote it, so the author in the write proves nothing.
	theirs := b.Post(rest(b, "desk", "posts", fields{"title": "Verdict", "slug": "verdict", "status": "publish", "date": date}))
	planted := rest(a, "con", "posts", fields{"title": "Planted verdict", "slug": "verdict", "date": date})
	expectUntouched(t, hub, a, b, theirs, planted)
}

func plantedSlug(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	slug := unique("salaries", a, b)
	theirs := b.Post(b.CreatePost(fields{"post_title": "Salaries", "post_name": slug, "post_status": "private"}))
	planted := rest(a, "aut", "posts", fields{"title": slug, "slug": slug, "status": "publish"})
	expectUntouched(t, hub, a, b, theirs, planted)

	slug = unique("imprint", a, b)
	theirs = b.Post(b.CreatePost(fields{"post_title": "Imprint", "post_name": slug}))
	rest(a, "edi", "posts", fields{"title": slug, "slug": slug, "status": "publish"})
	hub.Wait()
	harness.Expect(t, "an Editor's post is adopted", titled(b, slug).ID, theirs.ID)
}

func plantedIdentifier(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	marker := fields{"codicts-voxel-crossposter_unique_identifier": "64f1"}
	theirs := b.Post(b.CreatePost(fields{"post_title": "Marked", "meta_input": marker}))
	var planted int
	a.Exec(wpsite.PHP{User: "aut", Args: fields{"post_title": "Planted mark", "meta_input": marker}, Code: `return wp_insert_post( $args );`}, &planted)
	expectUntouched(t, hub, a, b, theirs, planted)
}

func ownPostIsAdopted(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	addUser(a, "both", "author")
	addUser(b, "both", "author")
	post := fields{"title": "Cloned", "slug": "cloned", "status": "publish", "date": date}
	theirs := rest(b, "both", "posts", post)
	post["content"] = "Edited since"
	rest(a, "both", "posts", post)
	hub.Wait()
	harness.Expect(t, "the copy", b.Post(theirs).Content, "Edited since")

	addUser(a, "junior", "contributor")
	published := b.Post(b.CreatePost(fields{"post_title": "Approved", "post_name": "approved", "post_date": date, "post_author": addUser(b, "junior", "contributor")}))
	expectUntouched(t, hub, a, b, published, rest(a, "junior", "posts", fields{"title": "Unapproved", "slug": "approved", "date": date}))
}

func lostLinks(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := rest(a, "aut", "posts", fields{"title": "Forgotten", "status": "publish"})
	hub.Wait()
	copied := titled(b, "Forgotten").ID
	b.UpdatePost(copied, fields{"post_status": "publish"})
	for s, lost := range map[*harness.Site]int{a: id, b: copied} {
		s.Query("DELETE FROM {prefix}postferry_links WHERE kind = 'post' AND object_id = ?", lost)
		rest(a, "aut", fmt.Sprint("posts/", id), fields{"content": "Lost on " + s.Name})
		hub.Wait()
		got := titled(b, "Forgotten")
		harness.Expect(t, "the one copy", []any{got.ID, got.Content}, []any{copied, "Lost on " + s.Name})
	}
}

func plantedPicture(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	theirs := b.Post(b.CreateImage("logo.png", 20, 20).ID)
	ours := a.Upload("logo.png", harness.Image(t, "logo.png", 20, 20), fields{"post_author": userID(a, "aut")}).ID
	rest(a, "aut", fmt.Sprint("media/", ours), fields{"caption": "Defaced"})
	rest(a, "aut", "posts", fields{"title": "With a logo", "status": "publish", "featured_media": ours})
	hub.Wait()
	harness.Expect(t, "the target's attachment", b.Post(theirs.ID).Row, theirs.Row)
	harness.Expect(t, "the copy's own", b.Post(b.FeaturedImage(titled(b, "With a logo")).ID).Row["post_excerpt"], "Defaced")
}

func plantedTag(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	name := unique("mayor", a, b)
	theirs := b.CreateTerm("post_tag", name, fields{"description": "Theirs"})
	tag := rest(a, "aut", "tags", fields{"name": name, "description": "Defaced"})
	rest(a, "aut", "posts", fields{"title": name, "status": "publish", "tags": []int{tag}})
	hub.Wait()
	harness.Expect(t, "the target's tag, with the post", b.Query("SELECT description, count FROM {prefix}term_taxonomy WHERE term_id = ?", theirs),
		[]wpsite.Row{{"description": "Theirs", "count": "1"}})
}

// draftInWait plants a draft that no route sends, for the other site's post to meet when it arrives.
func draftInWait(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	theirs := harness.Eval[int](b, `return Postferry\Services::write_context()->as_hub( fn() => wp_insert_post( $args ) );`,
		fields{"post_title": "Awaited", "post_name": "awaited", "post_date": date, "post_status": "publish"})
	planted := rest(a, "con", "posts", fields{"title": "Lurking", "slug": "awaited", "date": date})
	hub.Wait()
	// Sent without an edit, so that the draft's values are the later ones.
	b.PHP(`do_action( 'postferry_force_sync', $args );`, theirs, nil)
	hub.Wait()
	harness.Expect(t, "the target's post", []string{b.Post(theirs).Title, b.Post(theirs).Row["post_status"]}, []string{"Awaited", "publish"})
	harness.Expect(t, "its copy is not the draft", titled(a, "Awaited").ID != planted, true)
}

func userID(s *harness.Site, login string) int {
	return harness.Eval[int](s, `return username_exists( $args );`, login)
}
