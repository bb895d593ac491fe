package privacy_test

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// busyViews writes meta in every way that a page view can, under keys that say nothing.
const busyViews = `<?php
	$raise = fn( $id, $key ) => update_post_meta( $id, $key, 1 + (int) get_post_meta( $id, $key, true ) );
	add_filter( 'the_content', function ( $text ) {
		get_post_meta( get_the_ID(), 'kestrel', true ) || update_post_meta( get_the_ID(), 'kestrel', home_url() . microtime() );
		return $text;
	} );
	add_action( 'save_post', fn( $id ) => delete_post_meta( $id, 'kestrel' ) );
	add_action( 'template_redirect', function () use ( $raise ) {
		global $wpdb;
		if ( isset( $_GET['buy'] ) ) {
			update_post_meta( get_the_ID(), 'left', get_post_meta( get_the_ID(), 'left', true ) - 1 );
		} elseif ( isset( $_POST['reset'] ) ) {
			update_post_meta( get_the_ID(), 'plover', $_POST['reset'] );
		} elseif ( is_single() ) {
			$raise( get_the_ID(), 'plover' );
			$wpdb->query( "UPDATE $wpdb->postmeta SET meta_value = meta_value + 1 WHERE meta_key = 'tern' AND post_id = " . get_the_ID() );
			update_term_meta( wp_get_post_categories( get_the_ID() )[0], 'gull', microtime() );
		}
	} );
	// On a site's first view, WordPress makes such a post too.
	add_action( 'wp', fn() => wp_insert_post( array( 'post_type' => 'wp_navigation', 'post_title' => 'Navigation' ) ) );
	add_action( 'wp_footer', fn() => is_single() && $raise( get_the_ID(), 'day_' . hrtime( true ) ) );
	add_action( 'wp_ajax_nopriv_record_view', fn() => $raise( $_POST['id'], 'skua' ) && exit );
	add_action( 'wp_ajax_nopriv_review', fn() => $raise( $_POST['id'], 'stars' ) && exit );`

func submit(t *testing.T, address string, form url.Values) {
	t.Helper()
	response, err := http.PostForm(address, form) //nolint:noctx,gosec // A test site on loopback.
	harness.Check(t, err)
	response.Body.Close()
	harness.Expect(t, "the status of a submission", response.StatusCode, http.StatusOK)
}

func TestPageViewsAreNoEdits(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})
	bench.A.MUPlugin("views", busyViews)
	bench.B.MUPlugin("views", busyViews)
	id := publish(bench.A, "gale", fields{"meta_input": fields{"left": 10, "tern": 0}})
	bench.Hub.Wait()
	address := harness.Eval[string](bench.A, `return get_permalink( $args );`, id)
	meta := func(s *site, key string) []string { return s.PostBySlug("gale").Meta[key] }

	bench.Run(t, "views cause no write", func(t *testing.T, hub *hub, a, b *site) {
		onA, onB := a.CountWrites(), b.CountWrites()
		for _, s := range []*site{a, b, a, b, a, a} {
			expectReadable(t, "gale", true, s)
		}
		harness.Get(t, address+"?utm_source=mail")
		harness.Get(t, address+"?unheard_of=1")
		submit(t, a.URL+"/wp-admin/admin-ajax.php", url.Values{"action": {"record_view"}, "id": {fmt.Sprint(id)}})
		hub.Wait()
		hub.Resync(a)
		hub.Resync(b)
		harness.Expect(t, "writes", onA.Load()+onB.Load(), 0)
		harness.Expect(t, "counts on a", [][]string{meta(a, "plover"), meta(a, "tern"), meta(a, "skua")}, [][]string{{"6"}, {"6"}, {"1"}})
	})

	bench.Run(t, "an edit takes none of it along", func(t *testing.T, hub *hub, a, b *site) {
		a.UpdatePost(id, fields{"post_title": "Gale warning"})
		visit(t, a, "gale")
		hub.Wait()
		harness.Expect(t, "title", b.PostBySlug("gale").Title, "Gale warning")
		harness.Expect(t, "b's own", [][]string{meta(b, "plover"), meta(b, "tern"), meta(b, "kestrel"), meta(b, "skua")}, [][]string{{"2"}, {"2"}, nil, nil})
		harness.Expect(t, "conflicts", hub.Conflicts(), nil)
		hub.Run("verify")
		var answer struct{ Sites []hubapi.SiteReport }
		hub.JSON(&answer, "site", "test", "a")
		harness.ExpectMention(t, "limits", answer.Sites[0].Limits, "Page views write", "plover", "day_*")
	})

	bench.Run(t, "a sale and a submission are edits", func(t *testing.T, hub *hub, a, b *site) {
		harness.Get(t, address+"?buy=1")
		submit(t, a.URL+"/wp-admin/admin-ajax.php", url.Values{"action": {"review"}, "id": {fmt.Sprint(id)}})
		submit(t, address, url.Values{"reset": {"100"}})
		harness.Eventually(t, "the submission", func() bool { return meta(b, "plover")[0] == "100" })
		hub.Wait()
		harness.Expect(t, "on b", [][]string{meta(b, "left"), meta(b, "stars")}, [][]string{{"9"}, {"1"}})

		visit(t, a, "gale")
		a.UpdatePost(id, fields{"post_title": "Calm"})
		hub.Wait()
		harness.Expect(t, "b's count after a view of a", meta(b, "plover"), []string{"100"})
	})
}

// fillsInALead gives a post that has none a lead, when it is first viewed.
const fillsInALead = `<?php
	add_action( 'template_redirect', function () {
		if ( is_single() ) {
			get_post_meta( get_the_ID(), 'lead', true ) || update_post_meta( get_the_ID(), 'lead', 'None yet' );
			update_post_meta( get_the_ID(), 'views', 1 + (int) get_post_meta( get_the_ID(), 'views', true ) );
		}
	} );`

func TestAFirstReadWarnsOfWhatMayBeContent(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	hub, a, b := bench.Hub, bench.A, bench.B
	a.MUPlugin("leads", fillsInALead)
	// Posts from before the pairing, which the plugin has never seen.
	old := map[string]int{}
	for _, slug := range []string{"edited", "declared"} {
		old[slug] = harness.Eval[int](a, `
			$wpdb->insert( $wpdb->posts, array( 'post_name' => $args, 'post_title' => $args, 'post_author' => 1, 'post_date' => '2020-01-01', 'post_date_gmt' => '2020-01-01' ) );
			$id = $wpdb->insert_id;
			$wpdb->query( "INSERT INTO $wpdb->postmeta (post_id, meta_key, meta_value) VALUES ($id, 'lead', 'By hand'), ($id, 'views', 7)" );
			return $id;`, slug)
	}
	publish(a, "viewed", nil)
	visit(t, a, "viewed")
	hub.Resync(a)
	for slug, id := range old {
		warnings := hub.CopyOf(a, id, b).Warnings
		harness.Expect(t, "the lead of "+slug, b.PostBySlug(slug).Meta["lead"], nil)
		harness.Expect(t, "warnings, with none for the counter", len(warnings), 1)
		harness.ExpectMention(t, "the warning", warnings, `"lead" was left out`, "postferry_content_meta_keys")
	}

	expectSent := func(slug, lead string) {
		t.Helper()
		harness.Expect(t, "the lead of "+slug, b.PostBySlug(slug).Meta["lead"], []string{lead})
		harness.Expect(t, "warnings", hub.CopyOf(a, old[slug], b).Warnings, nil)
	}
	a.PHP(`update_post_meta( $args, 'lead', 'Anew' );`, old["edited"], nil)
	hub.Wait()
	expectSent("edited", "Anew")
	a.MUPlugin("content", `add_filter( 'postferry_content_meta_keys', fn() => array( 'lead' ) );`)
	hub.Resync(a)
	expectSent("declared", "By hand")
}

// copyToTranslations does what Polylang's synchronization of custom fields does.
const copyToTranslations = `<?php
	add_action( 'save_post', function ( $id, $post ) {
		foreach ( 'english' === $post->post_name ? get_posts( 'name=french' ) : array() as $other ) {
			update_post_meta( $other->ID, 'subtitle', get_post_meta( $id, 'subtitle', true ) );
			wp_set_post_tags( $other->ID, 'copied' );
			wp_update_post( array( 'ID' => $other->ID, 'menu_order' => 7 ) );
		}
	}, 10, 2 );`

func TestWhatAWriteSetsOffIsNoEdit(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})
	hub, a, b := bench.Hub, bench.A, bench.B
	english := publish(a, "english", fields{"meta_input": fields{"subtitle": "Hello"}})
	french := publish(a, "french", fields{"meta_input": fields{"subtitle": "Bonjour"}})
	hub.Wait()
	b.MUPlugin("translations", copyToTranslations)
	copied := b.PostBySlug("french").ID
	// No hook tells of this edit, which must survive.
	b.Query("UPDATE {prefix}posts SET post_excerpt = 'By hand' WHERE ID = ?", copied)
	a.UpdatePost(english, fields{"post_title": "Good day"})
	hub.Wait()
	harness.Expect(t, "what the plugin did on b", b.Post(copied).Meta["subtitle"], []string{"Hello"})

	b.UpdatePost(copied, fields{"post_title": "Salut"})
	hub.Wait()
	original := a.Post(french)
	harness.Expect(t, "a's French post", []any{original.Title, original.Excerpt, original.Meta["subtitle"], len(original.Terms["post_tag"]), original.Row["menu_order"]},
		[]any{"Salut", "By hand", []string{"Bonjour"}, 0, "0"})
}
