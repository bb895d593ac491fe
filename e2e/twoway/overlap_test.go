package twoway_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestASaveDoesNotUndoAWriteThatOverlapsIt(t *testing.T) {
	hub, sites := network(t, pair, "a", "b")
	a := sites[0]
	const then = "2020-01-01 00:00:00"
	create := func(slug, status string) int {
		return a.CreatePost(fields{"post_name": slug, "post_status": status, "post_content": "100% `x` = 'y' 🙂"})
	}
	for _, c := range []struct {
		what string
		id   int
		// lands is written just before the save's own statement, as by a delivery.
		lands, saves, want fields
	}{
		{"a post's excerpt", create("a", "publish"), fields{"post_excerpt": `C:\new`, "menu_order": 3}, fields{}, fields{"post_excerpt": `C:\new`, "menu_order": "3"}},
		{"an attachment's caption", a.CreateImage("b.png", 8, 8).ID, fields{"post_excerpt": "Pier"}, fields{}, fields{"post_excerpt": "Pier"}},
		{"a column that the save changes too", create("c", "publish"), fields{"post_excerpt": "Theirs"}, fields{"post_excerpt": "Ours"}, fields{"post_excerpt": "Ours"}},
		{
			"a draft's publication", create("d", "draft"),
			fields{"post_status": "publish", "post_date": then, "post_date_gmt": then, "post_modified_gmt": then},
			fields{},
			fields{"post_status": "publish", "post_date": then, "post_date_gmt": then},
		},
		{
			"a status beside a new slug", create("f", "publish"),
			fields{"post_status": "private", "post_modified_gmt": then},
			fields{"post_name": "g"},
			fields{"post_status": "private", "post_name": "g"},
		},
		{
			"a date that the save gives a draft", create("h", "draft"),
			fields{"post_modified_gmt": then},
			fields{"post_date": "2031-05-06 07:08:09", "edit_date": true},
			fields{"post_date": "2031-05-06 07:08:09"},
		},
		{
			"a trashing", create("e", "publish"),
			fields{"post_status": "trash", "post_name": "e__trashed", "post_modified_gmt": then},
			fields{},
			fields{"post_status": "publish", "post_name": "e"},
		},
	} {
		c.saves["ID"], c.saves["post_title"], c.want["post_title"] = c.id, "Saved", "Saved"
		a.PHP(`add_action( 'pre_post_update', function ( $id ) use ( $wpdb, $args ) {
				$wpdb->update( $wpdb->posts, $args['lands'], array( 'ID' => $id ) );
				clean_post_cache( $id );
			} );
			wp_update_post( $args['saves'] );`, fields{"lands": c.lands, "saves": c.saves}, nil)
		row := a.Post(c.id).Row
		for column, want := range c.want {
			harness.Expect[any](t, c.what+": "+column, row[column], want)
		}
	}
	// Trashing reads the post again half-way, and saves what it read first.
	id := create("i", "publish")
	a.PHP(`get_post( $args );
		$wpdb->update( $wpdb->posts, array( 'post_excerpt' => 'Kept' ), array( 'ID' => $args ) );
		wp_trash_post( $args );`, id, nil)
	harness.Expect(t, "a post that the save trashes", []string{a.Post(id).Status, a.Post(id).Excerpt}, []string{"trash", "Kept"})

	kept, left, came, chosen := a.CreateTerm("category", "Kept", nil), a.CreateTerm("category", "Left", nil), a.CreateTerm("category", "Came", nil), a.CreateTerm("category", "Chosen", nil)
	a.MUPlugin("templates", `add_filter( 'theme_post_templates', fn() => array( 'old.php' => 'Old', 'new.php' => 'New' ) );`)
	for want, saves := range map[string]fields{"came kept": {}, "came chosen": {"post_category": []int{left, chosen}}} {
		id := a.CreatePost(fields{"post_title": want, "post_category": []int{kept, left}, "page_template": "old.php"})
		saves["ID"] = id
		a.PHP(`add_action( 'pre_post_update', function ( $id ) use ( $wpdb, $args ) {
				$relation = fn( $term ) => array( 'object_id' => $id, 'term_taxonomy_id' => get_term( $term )->term_taxonomy_id );
				$wpdb->update( $wpdb->term_relationships, $relation( $args['came'] ), $relation( $args['left'] ) );
				$wpdb->update( $wpdb->postmeta, array( 'meta_value' => 'new.php' ), array( 'post_id' => $id, 'meta_key' => '_wp_page_template' ) );
				wp_cache_set( 'last_changed', microtime(), 'terms' );
			} );
			wp_update_post( $args['saves'] );`, fields{"left": left, "came": came, "saves": saves}, nil)
		post := a.Post(id)
		harness.Expect(t, "categories", strings.Join(slices.Sorted(slices.Values(post.Terms["category"])), " "), want)
		harness.Expect(t, "template", post.Meta["_wp_page_template"], []string{"new.php"})
	}
	hub.Wait()
}
