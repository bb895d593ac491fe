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

// cloneWithHiddenAddresses gives sites the same Author and post. The first one's sync user is an Editor, who sees no addresses, until the test ends.
func cloneWithHiddenAddresses(t *testing.T, id int, login, title string, sites ...*harness.Site) {
	setRole := func(role string) {
		sites[0].PHP(`get_user_by( 'login', $args[0] )->set_role( $args[1] );`, []string{sites[0].Username, role}, nil)
	}
	setRole("editor")
	t.Cleanup(func() { setRole("administrator") })
	for _, s := range sites {
		s.Query("INSERT INTO {prefix}users (ID, user_login, user_nicename, user_email) VALUES (?, ?, ?, ?)", id, login, fmt.Sprint("author-", id), fmt.Sprint(id, "@example.test"))
		s.PHP(`get_userdata( $args )->set_role( 'author' );`, id, nil)
		s.Query(`INSERT INTO {prefix}posts (ID, post_author, post_name, post_title, post_date, post_date_gmt, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
			VALUES (?, ?, LOWER(?), ?, ?, ?, '', '', '', '', '')`, id, id, title, title, date, date)
	}
}

func clonesThatBothSend(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	const cloned = 8000
	cloneWithHiddenAddresses(t, cloned, "Older Hand", "Keepsake", a, b)
	for _, s := range []*harness.Site{a, b} {
		hub.Run("site", "pause", s.Name)
	}
	for _, s := range []*harness.Site{a, b} {
		rest(s, "Older Hand", fmt.Sprint("posts/", cloned), fields{"content": "Edited on " + s.Name})
	}
	for _, s := range []*harness.Site{a, b} {
		hub.Run("site", "resume", s.Name)
	}
	hub.Wait()
	harness.Expect(t, "the one post on each site", []int{titled(a, "Keepsake").ID, titled(b, "Keepsake").ID}, []int{cloned, cloned})
	harness.Expect(t, "its text", a.Post(cloned).Content, b.Post(cloned).Content)
}

func clonesWithHiddenAddresses(t *testing.T, hub *harness.Hub, a *harness.Site, targets ...*harness.Site) {
	const author, cloned, lookalike = 7000, 7000, 7050
	cloneWithHiddenAddresses(t, cloned, "Old Hand", "Heirloom", append([]*harness.Site{a}, targets...)...)
	rest(a, "Old Hand", fmt.Sprint("posts/", cloned), fields{"content": "Edited since"})
	hub.Wait()
	for _, b := range targets {
		harness.Expect(t, "the one copy on "+b.Name, []any{titled(b, "Heirloom").ID, b.Post(cloned).Content}, []any{cloned, "Edited since"})
	}

	// The author's ID and slug are not enough for a post that was never cloned.
	b := targets[0]
	theirs := b.Post(b.CreatePost(fields{"import_id": lookalike, "post_title": "Theirs alone", "post_name": "alone", "post_date": date, "post_author": author}))
	expectUntouched(t, hub, a, b, theirs, rest(a, "Old Hand", "posts", fields{"title": "Planted alone", "slug": "alone", "status": "publish", "date": date}))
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
