package integrations_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// addLanguages takes "slug locale" pairs, the default language first.
func addLanguages(t *testing.T, s *site, languages ...string) {
	t.Helper()
	// With no language yet, Polylang loads its API only for some kinds of request.
	harness.Check(t, s.AddMUPlugin("context", `<?php add_filter( 'pll_context', fn() => 'PLL_REST_Request' );`))
	for _, language := range languages {
		slug, locale, _ := strings.Cut(language, " ")
		s.PHP(`$added = PLL()->model->languages->add( $args ); return is_wp_error( $added ) ? $added : null;`, fields{"slug": slug, "locale": locale, "name": locale, "rtl": false, "term_group": 0}, nil)
	}
	harness.Check(t, s.RemoveMUPlugin("context"))
	s.PHP(`pll_set_term_language( (int) get_option( 'default_category' ), pll_languages_list()[0] ); delete_option( 'rewrite_rules' );`, nil, nil)
	// For 30 s after its activation, Polylang sends every page of wp-admin to its wizard.
	s.PHP(`delete_transient( 'pll_activation_redirect' );`, nil, nil)
	view(t, s.URL+"/wp-json/")
}

// postIn makes a post, with a new category if one is named, in one request as the editor does.
func postIn(s *site, language, title, category string) int {
	return harness.Eval[int](s, `
		list( $language, $title, $category ) = $args;
		$id = wp_insert_post( array( 'post_title' => $title, 'post_status' => 'publish', 'post_type' => $category ? 'post' : 'page' ) );
		pll_set_post_language( $id, $language );
		if ( $category ) {
			$term = wp_insert_term( $category, 'category' )['term_id'];
			pll_set_term_language( $term, $language );
			wp_set_post_categories( $id, array( $term ) );
		}
		return $id;`, []string{language, title, category})
}

// translations gives the slugs in a post's group, by language.
func translations(s *site, slug string) map[string]string {
	return harness.Eval[map[string]string](s, `return (object) array_map( fn( $id ) => get_post( $id )->post_name, pll_get_post_translations( $args ) );`, s.PostBySlug(slug).ID)
}

type group = map[string]string

func TestPolylang(t *testing.T) {
	t.Parallel()
	bench := newBench(t, withPlugin(t, "polylang"))
	addLanguages(t, bench.A, "en en_US", "de de_DE", "it it_IT")
	addLanguages(t, bench.B, "english en_US", "german de_DE", "french fr_FR")
	apply := func(hub *hub, more string) {
		hub.Apply(`[{from: a, to: b, post_types: [post, page]`+more+`}]`, bench.A, bench.B)
	}
	link := func(s *site, ids fields) { s.PHP(`pll_save_post_translations( $args );`, ids, nil) }
	apply(bench.Hub, "")

	bench.Run(t, "languages and translations of posts and terms", func(t *testing.T, hub *hub, a, b *site) {
		english, german := postIn(a, "en", "Harbour", "News"), postIn(a, "de", "Hafen", "Nachrichten")
		hub.Wait()
		harness.Expect(t, "before they are linked", translations(b, "hafen"), group{"german": "hafen"})
		link(a, fields{"en": english, "de": german})
		a.PHP(`pll_save_term_translations( array_map( fn( $id ) => wp_get_post_categories( $id )[0], $args ) );`, fields{"en": english, "de": german}, nil)
		hub.Wait()
		harness.Expect(t, "posts", translations(b, "hafen"), group{"english": "harbour", "german": "hafen"})
		harness.Expect(t, "the category", b.PostBySlug("hafen").Terms["category"], []string{"nachrichten"})
		harness.Expect(t, "terms", harness.Eval[group](b, `return array_map( fn( $id ) => get_term( $id )->slug, pll_get_term_translations( wp_get_post_categories( $args )[0] ) );`, b.PostBySlug("hafen").ID),
			group{"english": "news", "german": "nachrichten"})
		harness.Expect(t, "warnings", warnings(hub, a, german, b), nil)

		link(b, fields{"english": b.PostBySlug("harbour").ID, "german": b.PostBySlug("hafen").ID, "french": postIn(b, "french", "Port", "Nouvelles")})
		link(a, fields{"en": english})
		hub.Wait()
		harness.Expect(t, "still linked", translations(b, "harbour")["german"], "")
		harness.Expect(t, "the target's own translation", len(translations(b, "port")), 2)
	})

	bench.Run(t, "Polylang's own terms cannot be read", func(t *testing.T, _ *hub, a, _ *site) {
		id := harness.Eval[int](a, `return get_term_by( 'slug', 'de', 'language' )->term_id;`, nil)
		var reply struct {
			Data struct {
				Items []struct{ Fields map[string][]string }
			}
		}
		a.Call(http.MethodPost, "/postferry/v1/read", fields{"items": []fields{{"kind": "term", "id": id}}}, &reply)
		if len(reply.Data.Items) != 1 {
			t.Fatalf("the reading has %d items", len(reply.Data.Items))
		}
		harness.Expect(t, "the fields", reply.Data.Items[0].Fields, map[string][]string{"type": {"term:language"}, "life": {"live"}})
	})

	bench.Run(t, "a link to a page in another language", func(t *testing.T, hub *hub, a, b *site) {
		permalink := func(s *site, id int) string { return harness.Eval[string](s, `return get_permalink( $args );`, id) }
		page := postIn(a, "de", "Fahrplan", "")
		a.CreatePost(fields{"post_title": "Linking", "post_content": permalink(a, page)})
		hub.Wait()
		harness.Expect(t, "the link", b.PostBySlug("linking").Content, permalink(b, b.PostBySlug("fahrplan").ID))
	})

	bench.Run(t, "a language that the target lacks", func(t *testing.T, hub *hub, a, b *site) {
		harness.ExpectMention(t, "site test", testConnection(t, hub, b), "no language for it_IT")
		id := postIn(a, "it", "Porto", "")
		hub.Wait()
		harness.ExpectMention(t, "warnings", warnings(hub, a, id, b), `no language "it_IT"`)
	})

	bench.Run(t, "only some languages", func(t *testing.T, hub *hub, a, b *site) {
		apply(hub, ", languages: [de]")
		english, german := postIn(a, "en", "Boat", "Craft"), postIn(a, "de", "Boot", "Fahrzeug")
		link(a, fields{"en": english, "de": german})
		a.PHP(`pll_save_term_translations( array_map( fn( $id ) => wp_get_post_categories( $id )[0], $args ) );`, fields{"en": english, "de": german}, nil)
		hub.Wait()
		harness.Expect(t, "the post", translations(b, "boot"), group{"german": "boot"})
		harness.Expect(t, "other languages", b.Column("SELECT ID AS v FROM {prefix}posts WHERE post_name = 'boat' UNION SELECT slug FROM {prefix}terms WHERE slug = 'craft'"), nil)
	})

	bench.Run(t, "copies in other languages", func(t *testing.T, hub *hub, a, b *site) {
		hub.Apply(`[{from: a, to: b, post_types: [post], options: {polylang_copies: "de_DE, fr_FR"}}, {from: b, to: a, post_types: [post]}]`, a, b)
		// The translation is the older post, so it is written first once they are linked. Its own copy is the newer.
		hub.Stop()
		german := postIn(a, "de", "Flut", "Meer")
		a.UpdatePost(german, fields{"post_status": "draft"})
		hub.Start()
		id := postIn(a, "en", "Tide", "Sea")
		a.CreatePost(fields{"post_title": "Unfinished", "post_status": "draft"})
		hub.Wait()
		harness.Expect(t, "the group", translations(b, "tide"), group{"english": "tide", "german": "tide-german", "french": "tide-french"})
		a.UpdatePost(id, fields{"post_content": `High \ low`, "meta_input": fields{"depth": "4"}})
		hub.Wait()
		french := b.PostBySlug("tide-french")
		harness.Expect(t, "a copy", []any{french.Content, french.Meta["depth"], french.Terms["category"]}, []any{`High \ low`, []string{"4"}, []string{"sea-french"}})
		harness.Expect(t, "copies of a draft", len(b.Posts("post_title = 'Unfinished'")), 1)
		b.UpdatePost(french.ID, fields{"post_excerpt": "Stays here"})
		hub.Wait()
		harness.Expect(t, "posts on the source", len(a.Posts("post_title = 'Tide'")), 1)

		a.UpdatePost(german, fields{"post_status": "publish"})
		hub.Wait()
		hub.Stop()
		link(a, fields{"en": id, "de": german})
		hub.Start()
		hub.Wait()
		harness.Expect(t, "with a real translation", translations(b, "tide"), group{"english": "tide", "german": "flut", "french": "tide-french"})
		harness.Expect(t, "published", b.Column("SELECT post_name AS v FROM {prefix}posts WHERE post_title IN ('Tide', 'Flut') AND post_status = 'publish' ORDER BY v"), []string{"flut", "tide", "tide-french"})
		a.PHP(`wp_trash_post( $args );`, id, nil)
		hub.Wait()
		harness.Expect(t, "after trashing", b.Post(french.ID).Status, "trash")
	})

	bench.Run(t, "copies of a site's own posts", func(t *testing.T, _ *hub, _, b *site) {
		submitTools(t, b, "polylang", url.Values{"languages[]": {"de_DE"}, "post_types[]": {"page"}})
		id := postIn(b, "english", "Timetable", "")
		b.PHP(`update_post_meta( $args, 'first', '06:00' );`, id, nil)
		harness.Expect(t, "the group", translations(b, "timetable"), group{"english": "timetable", "german": "timetable-german"})
		harness.Expect(t, "meta", b.PostBySlug("timetable-german").Meta["first"], []string{"06:00"})
		b.PHP(`wp_delete_post( $args, true );`, id, nil)
		harness.Expect(t, "what is left", b.Column("SELECT post_status AS v FROM {prefix}posts WHERE post_title = 'Timetable' AND post_type = 'page'"), []string{"trash"})
	})

	bench.Run(t, "a copy whose save is cut short stays home", func(t *testing.T, hub *hub, a, b *site) {
		hub.Apply(`[{from: b, to: a, post_types: [page]}]`, a, b)
		b.PHP(`update_option( 'postferry_polylang_copies', $args );`, fields{"languages": []string{"de_DE"}, "post_types": []string{"page"}}, nil)
		b.MUPlugin("cut-short", `add_action( 'save_post', fn( $id ) => get_post_meta( $id, '_postferry_copy_of', true ) && throw new Exception( 'Cut short' ) );`)
		postIn(b, "english", "Fares", "")
		hub.Wait()
		const titled = "post_title = 'Fares' AND post_type = 'page'"
		harness.Expect(t, "pages at home and on the target", []int{len(b.Posts(titled)), len(a.Posts(titled))}, []int{2, 1})
		harness.Check(t, b.ClearErrorLog())
	})

	bench.Run(t, "arrivals from a site with one language", func(t *testing.T, hub *hub, a, b *site) {
		plain := harness.NewSite(t, "plain", harness.Options{})
		hub.Apply(`[{from: plain, to: b, post_types: [post], arrival_language: fr_FR}, {from: a, to: plain, post_types: [page]}]`, a, b, plain)
		plain.CreatePost(fields{"post_title": "Quai", "tags_input": "eau"})
		id := postIn(a, "de", "Steg", "")
		hub.Wait()
		harness.Expect(t, "the language", translations(b, "quai"), group{"french": "quai"})
		harness.Expect(t, "its tag's", harness.Eval[string](b, `return pll_get_term_language( wp_get_post_tags( $args )[0]->term_id );`, b.PostBySlug("quai").ID), "french")
		harness.ExpectMention(t, "warnings", warnings(hub, a, id, plain), "Polylang is not active")
	})
}
