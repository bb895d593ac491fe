package integrations_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const everyACFField = `
	foreach ( array(
		'photo' => $one, 'brochure' => $two, 'album' => array( $two, $one ),
		'related' => array( $page ), 'main' => $page, 'links' => array( $page, 'https://example.org/archive/' ),
		'topics' => array( $term ), 'owners' => array( $user ),
		'more'  => array( 'title' => 'More', 'url' => get_permalink( $page ), 'target' => '' ),
		'icon'  => array( 'type' => 'media_library', 'value' => $one ),
		'glyph' => array( 'type' => 'dashicons', 'value' => '100' ),
		'body'  => '<img class="wp-image-' . $one . '" src="' . $url( $one ) . '">',
		'amount' => 100,
		'rows'  => array( array( 'cells' => array( array( 'cell' => $one ), array( 'cell' => $two ) ) ) ),
		'box'   => array( 'author' => $user ),
		'parts' => array( array( 'acf_fc_layout' => 'teaser', 'target' => $page ) ),
		'twin'  => array( 'photo' => $two, 'twin_photo' => $two ),
	) as $name => $value ) {
		update_field( "field_$name", $value, $id );
	}`

// The same block twice: "photo" is an image in one and a number in the other. Then one that ACF has not flattened.
const acfBlocks = `
	$block = fn( $data ) => '<!-- wp:acme/card ' . wp_json_encode( array( 'name' => 'acme/card', 'data' => $data ) ) . ' /-->';
	$content = '<!-- wp:group -->' . $block( array(
		'photo' => $one, '_photo' => 'field_photo', 'rows_0_cells_0_cell' => $two, '_rows_0_cells_0_cell' => 'field_cell',
		'related' => array( "$page" ), '_related' => 'field_related', 'icon' => array( 'type' => 'media_library', 'value' => $two ), '_icon' => 'field_icon',
	) ) . '<!-- /wp:group -->'
		. $block( array( 'photo' => 100, '_photo' => 'field_amount' ) )
		. $block( array( 'field_amount' => 100, 'field_topics' => array( $term ), 'field_rows' => array( 'row-0' => array( 'field_cells' => array( 'row-0' => array( 'field_cell' => $one ) ) ) ) ) );
	wp_update_post( wp_slash( array( 'ID' => $id, 'post_content' => $content ) ) );`

func TestACF(t *testing.T) {
	t.Parallel()
	options := withPlugin(t, "secure-custom-fields")
	options.MUPlugins = map[string]string{"fields": harness.ReadFile(t, "testdata/acf-fields.php")}
	bench := newBench(t, options)
	bench.Hub.Apply(harness.OneWay, bench.A, bench.B)
	addThings(bench.A)

	bench.Run(t, "every field type at any nesting", func(t *testing.T, hub *hub, a, b *site) {
		original, copied := expectAsIfMadeThere(t, hub, a, b, "post", "fields", everyACFField)
		harness.Expect(t, "warnings", warnings(hub, a, original.ID, b), nil)
		two := []string{b.FindPost("post_name = 'two'").Row["ID"]}
		harness.Expect(t, "a nested cell", copied.Meta["rows_0_cells_1_cell"], two)
		harness.Expect(t, "a clone", copied.Meta["twin_photo"], two)
	})

	bench.Run(t, "blocks", func(t *testing.T, hub *hub, a, b *site) {
		expectAsIfMadeThere(t, hub, a, b, "post", "blocks", acfBlocks)
	})

	bench.Run(t, "fields of terms", func(t *testing.T, hub *hub, a, b *site) {
		a.PHP(things+`update_field( 'field_photo', $one, "term_$term" );`, nil, nil)
		hub.Wait()
		harness.Expect(t, "the image", harness.Eval[string](b, things+`return get_post( get_term_meta( $term, 'photo', true ) )->post_name;`, nil), "one")
	})

	bench.Run(t, "a classic menu", func(t *testing.T, hub *hub, a, b *site) {
		const menu = `return (string) wp_create_nav_menu( $args );`
		theirs, id := harness.Eval[string](b, menu, "Main"), a.CreatePost(fields{"post_title": "Menus"})
		for _, c := range [][2]string{{"Main", theirs}, {"Only on A", ""}} {
			a.PHP(`update_field( 'field_menu', $args[1], $args[0] );`, []any{id, harness.Eval[string](a, menu, c[0])}, nil)
			hub.Wait()
			harness.Expect(t, c[0], b.PostBySlug("menus").Meta["menu"], []string{c[1]})
		}
		harness.ExpectMention(t, "warnings", warnings(hub, a, id, b), "only-on-a")
	})

	bench.Run(t, "a field that the target lacks", func(t *testing.T, hub *hub, a, b *site) {
		harness.Check(t, b.RemoveMUPlugin("fields"))
		id := a.CreatePost(fields{"post_title": "Lacking"})
		a.PHP(`update_field( 'field_amount', 3, $args );`, id, nil)
		hub.Wait()
		harness.Expect(t, "the value", b.PostBySlug("lacking").Meta["amount"], []string{"3"})
		harness.ExpectMention(t, "warnings", warnings(hub, a, id, b), "no definition", "amount")
	})
}
