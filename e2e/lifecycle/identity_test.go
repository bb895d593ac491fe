package lifecycle_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

const sharedIdentifier = "codicts-voxel-crossposter_unique_identifier"

func revisionsWith(site *harness.Site, id int, content string) int {
	return len(site.Query("SELECT 1 FROM {prefix}posts WHERE post_type = 'revision' AND post_parent = ? AND post_content = ?", id, content))
}

func TestIdentity(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	bench.Run(t, "survives a new title, slug and date", renamed)
	bench.Run(t, "is not inherited by a duplicate", duplicated)
	bench.Run(t, "is found again by slug and date, and a revision keeps the rest", adoptedByDate)
	bench.Run(t, "is found by another plugin's identifier", adoptedByIdentifier)
	bench.Run(t, "is found by slug alone if the route says so", adoptedBySlug)
}

func renamed(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(harness.Fields{"post_title": "Before"})
	hub.Wait()
	copyID := b.PostBySlug("before").ID
	b.UpdatePost(copyID, harness.Fields{"post_name": "renamed-there"})
	a.UpdatePost(id, harness.Fields{"post_title": "After", "post_name": "after", "post_date": "2001-02-03 04:05:06", "post_date_gmt": "2001-02-03 04:05:06"})
	hub.Wait()
	harness.Expect(t, "the copy", b.FindPost("post_title IN ('Before', 'After')").ID, copyID)
	harness.Expect(t, "slug", b.Post(copyID).Slug, "after")
}

// duplicate copies a post's row and all its meta, as duplicator plugins do.
func duplicate(site *harness.Site, id int, title string) int {
	return harness.Eval[int](site, `
		$post = array( 'ID' => 0, 'guid' => '', 'post_title' => $args[1], 'post_status' => 'draft' ) + get_post( $args[0], ARRAY_A );
		$id   = wp_insert_post( wp_slash( $post ) );
		$wpdb->query( "INSERT INTO $wpdb->postmeta (post_id, meta_key, meta_value) SELECT $id, meta_key, meta_value FROM $wpdb->postmeta WHERE post_id = $args[0]" );
		return $id;`, []any{id, title})
}

func duplicated(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(harness.Fields{"post_title": "Model", "meta_input": harness.Fields{sharedIdentifier: "model-1"}})
	hub.Wait()
	copyID := b.PostBySlug("model").ID
	theirs := duplicate(b, copyID, "Their variant")
	b.UpdatePost(theirs, harness.Fields{"post_name": "their-variant", "meta_input": harness.Fields{sharedIdentifier: ""}})
	duplicate(a, id, "Our variant")
	a.UpdatePost(id, harness.Fields{"post_content": "Edited"})
	hub.Wait()
	harness.Expect(t, "the copy", []string{b.Post(copyID).Title, b.Post(copyID).Content}, []string{"Model", "Edited"})
	harness.Expect(t, "the duplicate's copy", b.FindPost("post_title = 'Our variant'").Content, "")
	harness.Expect(t, "the target's duplicate", []string{b.Post(theirs).Title, b.Post(theirs).Content}, []string{"Their variant", ""})
}

func adoptedByDate(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	const date = "2021-03-04 05:06:07"
	page := b.CreatePost(harness.Fields{"post_title": "Twin", "post_content": "A page", "post_date": date, "post_type": "page"})
	theirs := b.CreatePost(harness.Fields{"post_title": "Twin", "post_content": "Theirs", "post_date": date, "meta_input": harness.Fields{"views": 7}})
	a.CreatePost(harness.Fields{"post_title": "Twin", "post_content": "Ours", "post_date": date})
	hub.Wait()
	copied := b.FindPost("post_title = 'Twin' AND post_type = 'post'")
	harness.Expect(t, "the copy", []any{copied.ID, copied.Content, copied.Meta["views"]}, []any{theirs, "Ours", []string{"7"}})
	harness.Expect(t, "revisions of the old text", revisionsWith(b, theirs, "Theirs"), 1)
	harness.Expect(t, "the page", b.Post(page).Content, "A page")
}

func adoptedByIdentifier(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	marker := harness.Fields{sharedIdentifier: "64f1c0ffee"}
	theirs := b.CreatePost(harness.Fields{"post_title": "Sent long ago", "post_content": "Theirs", "post_date": "2018-01-01 00:00:00", "meta_input": marker})
	a.CreatePost(harness.Fields{"post_title": "Moved over", "meta_input": marker})
	hub.Wait()
	harness.Expect(t, "the copy", b.PostBySlug("moved-over").ID, theirs)
	harness.Expect(t, "revisions of the old text", revisionsWith(b, theirs, "Theirs"), 1)
}

func adoptedBySlug(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	hub.Apply(`[{from: a, to: [b], post_types: [page], match: slug}]`, a, b)
	theirs := b.CreatePost(harness.Fields{"post_type": "page", "post_title": "Imprint", "post_content": "Theirs", "post_date": "2018-01-01 00:00:00"})
	a.CreatePost(harness.Fields{"post_type": "page", "post_title": "Imprint", "post_content": "Ours"})
	hub.Wait()
	copied := b.FindPost("post_title = 'Imprint'")
	harness.Expect(t, "the copy", []any{copied.ID, copied.Content}, []any{theirs, "Ours"})
	harness.Expect(t, "revisions of the old text", revisionsWith(b, theirs, "Theirs"), 1)
}

// furnish gives a site a page tree, drafts, trash, and a post with an image and terms, whose ID it returns.
func furnish(site *harness.Site) int {
	image := site.CreateImage("photo.png", 40, 30)
	return harness.Eval[int](site, `
		$page = array( 'post_type' => 'page', 'post_status' => 'publish' );
		wp_insert_post( array( 'post_title' => 'Child', 'post_parent' => wp_insert_post( array( 'post_title' => 'Parent' ) + $page ) ) + $page );
		wp_insert_post( array( 'post_title' => 'Unfinished' ) );
		wp_insert_post( array( 'post_title' => 'Named', 'post_name' => 'named', 'post_status' => 'pending' ) );
		wp_trash_post( wp_insert_post( array( 'post_title' => 'Binned', 'post_status' => 'publish' ) ) );
		wp_trash_post( wp_insert_post( array( 'post_title' => 'Binned draft' ) ) );
		$leaf = wp_insert_term( 'Leaf', 'category', array( 'parent' => wp_insert_term( 'Root', 'category' )['term_id'] ) )['term_id'];
		return wp_insert_post( array(
			'post_title' => 'Story', 'post_status' => 'publish', 'post_category' => array( $leaf ), 'tags_input' => 'news',
			'meta_input' => array( '_thumbnail_id' => $args ),
		) );`, image.ID)
}

// holdings lists the posts and terms of a site, with their IDs.
func holdings(site *harness.Site) (lines []string) {
	for _, row := range site.Query(`
		SELECT CONCAT_WS(' ', ID, post_type, post_status, post_name, post_parent) AS line FROM {prefix}posts WHERE post_type <> 'revision'
		UNION SELECT CONCAT_WS(' ', term_id, slug) FROM {prefix}terms ORDER BY line`) {
		lines = append(lines, row["line"])
	}
	return lines
}

// expectLinked resyncs, checks that nothing doubled, and then that edits travel.
func expectLinked(t *testing.T, hub *harness.Hub, a, b *harness.Site, senders ...*harness.Site) {
	t.Helper()
	onA, onB := holdings(a), holdings(b)
	for _, site := range senders {
		hub.Run("resync", "--from", site.Name)
	}
	hub.Wait()
	for _, site := range senders {
		text := fmt.Sprintf("Edited on %s in %s", site.Name, t.Name())
		site.UpdatePost(site.PostBySlug("story").ID, harness.Fields{"post_content": text})
		hub.Wait()
		harness.Expect(t, "the story on both sites", []string{a.PostBySlug("story").Content, b.PostBySlug("story").Content}, []string{text, text})
	}
	harness.Expect(t, "what site a holds", holdings(a), onA)
	harness.Expect(t, "what site b holds", holdings(b), onB)
}

func TestNothingDoublesWhenLinksAreLost(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	furnish(bench.A)
	bench.Hub.Wait()
	forget := func(site *harness.Site) { site.Query("DELETE FROM {prefix}postferry_links") }

	bench.Run(t, "on the target", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		forget(b)
		expectLinked(t, hub, a, b, a)
	})
	bench.Run(t, "on the source", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		forget(a)
		expectLinked(t, hub, a, b, a)
	})
	bench.Run(t, "in the hub", func(t *testing.T, _ *harness.Hub, a, b *harness.Site) {
		fresh := harness.StartHub(t)
		fresh.Apply(harness.TwoWay, a, b)
		expectLinked(t, fresh, a, b, a, b)
		forget(a)
		expectLinked(t, fresh, a, b, b, a)
	})
}

func TestSitesThatBeganAsClonesShareTheirPosts(t *testing.T) {
	t.Parallel()
	for name, routes := range map[string]string{"one-way": harness.OneWay, "two-way": harness.TwoWay} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			hub, a := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{})
			furnish(a)
			b := a.Staging("b")
			// From here the two sites give the same IDs to different posts.
			theirs := b.CreatePost(harness.Fields{"post_title": "Theirs", "post_type": "memo"})
			hub.Apply(routes, a, b)
			senders := []*harness.Site{a}
			if routes == harness.TwoWay {
				senders = append(senders, b)
			}
			expectLinked(t, hub, a, b, senders...)
			harness.Expect(t, "the clone's own post", b.Post(theirs).Title, "Theirs")
		})
	}
}

func TestAStagingCopySendsNothingAndSaysWhy(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	id := a.CreatePost(harness.Fields{"post_title": "Live"})
	hub.Wait()
	staging := a.Staging("staging")
	notices := strings.Count(hub.Log(), "notice queued")
	staging.UpdatePost(id, harness.Fields{"post_title": "Trial"})
	staging.CreatePost(harness.Fields{"post_title": "Trial too"})
	hub.Wait()
	harness.Expect(t, "notices", strings.Count(hub.Log(), "notice queued"), notices)
	harness.Expect(t, "trials on the target", len(b.Posts("post_title LIKE 'Trial%'")), 0)
	var health []string
	staging.Exec(wpsite.PHP{User: staging.Username, Constants: map[string]any{"WP_ADMIN": true}, Code: `
		$tests = apply_filters( 'site_status_tests', array( 'direct' => array(), 'async' => array() ) );
		return array( $tests['async']['postferry']['async_direct_test']()['description'] );`}, &health)
	harness.ExpectMention(t, "Site Health", health, strings.TrimPrefix(a.URL, "http://"), strings.TrimPrefix(staging.URL, "http://"), "sends nothing")

	a.UpdatePost(id, harness.Fields{"post_title": "Still live"})
	hub.Wait()
	harness.Expect(t, "the live site's edit", b.PostBySlug("live").Title, "Still live")
}
