package integrations_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// Elements' own IDs, and the size, look like the source's IDs and must stay.
const elementorReferences = `
	$media  = fn( $id ) => array( 'id' => $id, 'url' => $url( $id ), 'size' => '' );
	$typed  = fn( $type, $value ) => array( '$$type' => $type, 'value' => $value );
	$widget = fn( $type, $settings ) => array( 'id' => '100', 'elType' => 'widget', 'widgetType' => $type, 'settings' => $settings, 'elements' => array() );
	$tag    = '[elementor-tag id="100" name="internal-url" settings="' . urlencode( wp_json_encode( array( 'type' => 'post', 'post_id' => "$page" ) ) ) . '"]';
	$data   = array( array( 'id' => '101', 'elType' => 'container', 'settings' => array( 'background_image' => $media( $one ) ), 'elements' => array(
		$widget( 'image-gallery', array( 'wp_gallery' => array( $media( $two ), $media( $one ) ), 'space' => array( 'size' => 100 ) ) ),
		$widget( 'icon', array( 'selected_icon' => array( 'library' => 'svg', 'value' => $media( $two ) ), 'link' => array( 'url' => get_permalink( $page ), 'is_external' => '' ) ) ),
		$widget( 'text-editor', array( 'editor' => '<p>"Grüße" <img class="wp-image-' . $one . '" src="' . $url( $one ) . '"></p>' ) ),
		$widget( 'button', array( '__dynamic__' => array( 'link' => $tag ) ) ),
		$widget( 'template', array( 'template_id' => (string) $named( 'footer' ) ) ),
		$widget( 'e-image', array(
			'image' => $typed( 'image', array( 'src' => $typed( 'image-src', array( 'id' => $typed( 'image-attachment-id', $two ), 'url' => null ) ) ) ),
			'link'  => $typed( 'link', array( 'destination' => $typed( 'query', array( 'id' => $typed( 'number', $page ) ) ) ) ),
		) ),
	) ) );
	update_post_meta( $id, '_elementor_data', wp_slash( wp_json_encode( $data ) ) );
	update_post_meta( $id, '_elementor_page_settings', array( 'background_image' => $media( $two ) ) );`

func heading(text, colour string) fields {
	return fields{
		"_elementor_edit_mode": "builder", "_elementor_template_type": "wp-page",
		"_elementor_data": fmt.Sprintf(`[{"id":"c1","elType":"container","settings":{},"elements":[
			{"id":"h1","elType":"widget","widgetType":"heading","settings":{"title":%q,"title_color":%q},"elements":[]}]}]`, text, colour),
	}
}

// atomicHeading is an element of version 4, whose styles stand beside its settings.
func atomicHeading(colour string) fields {
	return fields{
		"_elementor_edit_mode": "builder", "_elementor_template_type": "wp-page",
		"_elementor_data": fmt.Sprintf(`[{"id":"a1","elType":"widget","widgetType":"e-heading","elements":[],"settings":{"classes":{"$$type":"classes","value":["e-a1"]}},
			"styles":{"e-a1":{"id":"e-a1","label":"local","type":"class","variants":[{"meta":{"breakpoint":"desktop","state":null},"props":{"color":{"$$type":"color","value":%q}}}]}}}]`, colour),
	}
}

func TestElementor(t *testing.T) {
	t.Parallel()
	options := withPlugin(t, "elementor")
	options.MUPlugins = map[string]string{"library": `<?php add_action( 'init', fn() => post_type_exists( 'elementor_library' ) || register_post_type( 'elementor_library' ), 99 );`}
	bench := newBench(t, options)
	bench.Hub.Apply(harness.OneWay, bench.A, bench.B)
	addThings(bench.A)

	bench.Run(t, "references", func(t *testing.T, hub *hub, a, b *site) {
		a.CreatePost(fields{"post_type": "elementor_library", "post_title": "Footer"})
		expectAsIfMadeThere(t, hub, a, b, "page", "built", elementorReferences)
		harness.Expect(t, "the template", b.PostBySlug("footer").Type, "elementor_library")
	})

	bench.Run(t, "the styles of version 4", func(t *testing.T, hub *hub, a, b *site) {
		id := a.CreatePost(fields{"post_type": "page", "post_title": "Atomic"})
		for _, colour := range []string{"#ff0000", "#0000ff"} {
			a.UpdatePost(id, fields{"meta_input": atomicHeading(colour)})
			hub.Wait()
			view(t, b.URL+"/atomic/")
			if css := view(t, fmt.Sprintf("%s/wp-content/uploads/elementor/css/local-%d-frontend-desktop.css", b.URL, b.PostBySlug("atomic").ID)); !strings.Contains(css, colour) {
				t.Errorf("the element's CSS lacks %s: %s", colour, css)
			}
		}
	})

	bench.Run(t, "caches", func(t *testing.T, hub *hub, a, b *site) {
		id := a.CreatePost(fields{"post_type": "page", "post_title": "Cached", "meta_input": heading("Morning boat", "#111111")})
		view(t, a.URL+"/cached/")
		hub.Wait()
		copied := b.PostBySlug("cached")
		harness.Expect(t, "the source's cache", copied.Meta["_elementor_css"], nil)
		expectShown := func(text, colour string) {
			t.Helper()
			if !strings.Contains(view(t, b.URL+"/cached/"), text) {
				t.Errorf("the page does not show %q", text)
			}
			if css := view(t, fmt.Sprintf("%s/wp-content/uploads/elementor/css/post-%d.css", b.URL, copied.ID)); !strings.Contains(css, colour) {
				t.Errorf("the page's CSS lacks %s: %s", colour, css)
			}
		}
		expectShown("Morning boat", "#111111")
		a.UpdatePost(id, fields{"meta_input": heading("Evening boat", "#222222")})
		hub.Wait()
		expectShown("Evening boat", "#222222")
		harness.Expect(t, "warnings", warnings(hub, a, id, b), nil)
	})
}
