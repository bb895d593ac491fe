package plugindata_test

import (
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// ownIDs starts PHP code with a site's own IDs for what the test makes on a.
const ownIDs = `
	$photo = get_page_by_path( 'photo', OBJECT, 'attachment' )->ID;
	$page  = get_page_by_path( 'about' )->ID;
	$topic = get_term_by( 'slug', 'boats', 'category' )->term_id;
	$user  = username_exists( 'writer' );
	$meta  = array(
		'hero' => $photo, 'themes' => "$topic", 'amount' => $args, 'crew' => array( array( 'keeper' => "$user" ) ),
		'cover_id' => $photo, 'shots' => array( $photo => 'x' ), 'next' => $page, '_pods_next' => array( $page ),
	);`

func TestRegistriesAndBylines(t *testing.T) {
	t.Parallel()
	options := standIn(t, "registries.php", "co-authors-plus")
	bench := harness.NewBench(t, harness.OneWay, options, options)
	photo := bench.A.CreateImage("photo.png", 20, 20)
	create(bench.A, "page", "About", nil)
	bench.A.CreateTerm("category", "Boats", nil)
	bench.A.PHP(`wp_create_user( 'writer', wp_generate_password(), 'writer@example.test' );`, nil, nil)

	bench.Run(t, "fields of Meta Box, CMB2 and Pods", func(t *testing.T, hub *hub, a, b *site) {
		id := harness.Eval[int](a, ownIDs+`return wp_insert_post( array( 'post_title' => 'Fields', 'post_status' => 'publish', 'meta_input' => $meta ) );`, photo.ID)
		hub.Wait()
		copied := b.PostBySlug("fields")
		for key, want := range harness.Eval[map[string]string](b, ownIDs+`return array_map( fn( $value ) => (string) maybe_serialize( $value ), $meta );`, photo.ID) {
			harness.Expect(t, key, copied.Meta[key], []string{want})
		}
		harness.Expect(t, "Pods' table", harness.Eval[[]int](b, `return get_option( "podsrel_$args" );`, copied.ID), []int{b.PostBySlug("about").ID})
		harness.Expect(t, "warnings", hub.CopyOf(a, id, b).Warnings, nil)
	})

	bench.Run(t, "a byline keeps its people and their order", func(t *testing.T, hub *hub, a, b *site) {
		// The target knows the same person under another login.
		b.PHP(`wp_create_user( 'ivy', wp_generate_password(), 'second@example.test' );`, nil, nil)
		a.PHP(`wp_create_user( 'second', wp_generate_password(), 'second@example.test' );`, nil, nil)
		a.CreatePost(fields{"post_type": "guest-author", "post_title": "Guest", "post_name": "cap-guest"})
		id := create(a, "post", "Byline", nil)
		for _, c := range [][2][]string{
			{{"cap-second", "cap-guest", "cap-writer"}, {"cap-ivy", "cap-guest", "cap-writer"}},
			{{"cap-writer", "cap-second"}, {"cap-writer", "cap-ivy"}},
		} {
			a.PHP(`wp_set_object_terms( $args[0], $args[1], 'author' );`, []any{id, c[0]}, nil)
			hub.Wait()
			harness.Expect(t, "the byline", b.Column(`SELECT slug v FROM {prefix}terms JOIN {prefix}term_taxonomy USING (term_id) JOIN {prefix}term_relationships USING (term_taxonomy_id)
				WHERE object_id = ? AND taxonomy = 'author' ORDER BY term_order`, strconv.Itoa(b.PostBySlug("byline").ID)), c[1])
		}
		harness.Expect(t, "guests", titles(b, "guest-author"), []string{"Guest"})
	})
}
