package values_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestEveryWayOfSavingIsNoticed(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	bench.Run(t, "the block editor and then its meta boxes", blockEditor)
	bench.Run(t, "meta and terms alone, with no user", withNoUser)
	bench.Run(t, "bulk edit", bulkEdit)
	bench.Run(t, "but not auto-drafts, autosaves, revisions or locks", noise)
}

func blockEditor(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	a.MUPlugin("box", `add_action( 'save_post_post', function ( $id ) {
		if ( isset( $_POST['venue'] ) ) {
			update_post_meta( $id, 'venue', $_POST['venue'] );
		}
	} );`)
	id := a.CreatePost(harness.Fields{"post_title": "Auto Draft", "post_status": "auto-draft"})
	for _, word := range []string{"harbour", "pier"} {
		var tag struct{ ID int }
		a.Call("POST", "/wp/v2/tags", harness.Fields{"name": word}, &tag)
		a.Call("POST", fmt.Sprint("/wp/v2/posts/", id), harness.Fields{"title": word, "slug": "concert", "status": "publish", "tags": []int{tag.ID}}, nil)
		submit(a, "WP_ADMIN", harness.Fields{"post_ID": id, "post_type": "post", "venue": word})
		hub.Wait()
		copied := b.PostBySlug("concert")
		harness.Expect(t, "title, tag and field", [][]string{{copied.Title}, copied.Terms["post_tag"], copied.Meta["venue"]}, [][]string{{word}, {word}, {word}})
	}
}

func withNoUser(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	const content = `<iframe src="https://video.example.test/1"></iframe>`
	id := a.CreatePost(harness.Fields{"post_title": "Prices", "post_content": content, "meta_input": harness.Fields{"stale": 1}})
	hub.Wait()
	cron := map[string]any{"DOING_CRON": true}
	for _, change := range []wpsite.PHP{
		{Code: `update_post_meta( $args, 'price', 1 );`, Constants: cron},
		{Code: `update_post_meta( $args, 'price', 2 );`, CLI: true},
		{Code: `wp_set_object_terms( $args, array( 'cheap', 'dear' ), 'post_tag' );`, CLI: true},
		{Code: `wp_remove_object_terms( $args, 'dear', 'post_tag' );`, Constants: cron},
		{Code: `wp_delete_term( get_term_by( 'slug', 'cheap', 'post_tag' )->term_id, 'post_tag' );`},
		{Code: `delete_post_meta_by_key( 'stale' );`},
	} {
		change.Args = id
		a.Exec(change, nil)
		hub.Wait()
		harness.Expect(t, "terms after "+change.Code, expectSameText(t, a, b, id).Terms, a.Post(id).Terms)
	}
	harness.Expect(t, "meta", b.PostBySlug("prices").Meta, map[string][]string{"price": {"2"}})
}

func bulkEdit(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	a.PHP(`
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		$ids = array_map( fn ( $n ) => wp_insert_post( array( 'post_title' => "Bulk $n" ) ), range( 1, 5 ) );
		bulk_edit_posts( array( 'post_type' => 'post', 'post' => $ids, '_status' => 'publish', 'comment_status' => 'closed' ) );`, nil, nil)
	hub.Wait()
	harness.Expect(t, "copies", len(b.Posts("post_title LIKE 'Bulk _' AND post_status = 'publish' AND comment_status = 'closed'")), 5)
}

func noise(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	id := a.CreatePost(harness.Fields{"post_title": "Quiet"})
	hub.Wait()
	writes, notices := b.CountWrites(), strings.Count(hub.Log(), "notice queued")
	a.Call("POST", fmt.Sprintf("/wp/v2/posts/%d/autosaves", id), harness.Fields{"title": "Half a thought"}, nil)
	a.PHP(`
		require_once ABSPATH . 'wp-admin/includes/admin.php';
		get_default_post_to_edit( 'post', true );
		wp_set_post_lock( $args );
		_wp_put_post_revision( $args );`, id, nil)
	hub.Wait()
	harness.Expect(t, "writes", writes.Load(), 0)
	harness.Expect(t, "notices", strings.Count(hub.Log(), "notice queued"), notices)
	harness.Expect(t, "auto-drafts", len(b.Query("SELECT 1 FROM {prefix}posts WHERE post_status = 'auto-draft'")), 0)
}
