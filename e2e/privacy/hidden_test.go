package privacy_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// isLocked starts a plugin that nothing marks as a membership plugin. It hides the posts whose slugs are in an option.
const isLocked = `<?php
	$is_locked = fn( $post = null ) => ! is_user_logged_in() && in_array( get_post( $post )->post_name ?? '', get_option( 'harbour_list', array() ), true );
`

var waysToHide = map[string]string{
	"replaced": `add_filter( 'the_content', fn( $text ) => $is_locked() ? 'Join us.' : $text );`,
	"teaser":   `add_filter( 'the_content', fn( $text ) => $is_locked() ? wp_trim_words( $text, 150 ) : $text, 99 );`,
	"redirect": `add_action( 'template_redirect', fn() => is_singular() && $is_locked() && wp_redirect( home_url( '/join/' ) ) && exit );`,
	"header":   `add_action( 'wp', function () use ( $is_locked ) { if ( is_singular() && $is_locked() ) { header( 'Location: /join/' ); exit; } } );`,
	"dies":     `add_action( 'template_redirect', fn() => is_singular() && $is_locked() && wp_die( 'Join us.' ) );`,
	"query":    `add_filter( 'the_posts', fn( $posts ) => array_values( array_filter( $posts, fn( $post ) => ! $is_locked( $post ) ) ) );`,
	"template": `add_filter( 'template_include', fn( $file ) => is_singular() && $is_locked() ? ABSPATH . 'wp-includes/version.php' : $file, 99 );`,
	"late":     `add_action( 'wp', fn() => is_singular() && $is_locked() && add_filter( 'the_content', '__return_empty_string' ) );`,
}

// ownTable stands in for Paid Memberships Pro: restrictions are rows of its own table, and not even an administrator is let in.
const ownTable = `<?php
/* Plugin Name: Harbour Memberships */
add_filter( 'the_content', function ( $text ) {
	global $wpdb;
	$ids = implode( ',', array_merge( array( (int) get_the_ID() ), get_post_ancestors( get_the_ID() ) ) );
	$is_hidden = $wpdb->get_var( "SELECT 1 FROM {$wpdb->prefix}harbour_pages WHERE page_id IN ($ids)" )
		|| array_filter( wp_get_post_categories( get_the_ID() ), fn( $term ) => get_term_meta( $term, 'harbour_only', true ) )
		|| get_option( 'harbour_closed' );
	return $is_hidden ? 'For members.' : $text;
}, 5 );
add_shortcode( 'harbour', fn() => '' );`

func TestHiddenPosts(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	bench.A.Query("CREATE TABLE {prefix}harbour_pages (page_id BIGINT)")
	restrict := func(s *site, id int) {
		s.PHP(`$wpdb->insert( "{$wpdb->prefix}harbour_pages", array( 'page_id' => $args ) );`, id, nil)
	}

	bench.Run(t, "a site with no such plugin is not visited", func(t *testing.T, hub *hub, a, b *site) {
		visits := interceptVisits(a, 0)
		publish(a, "plain", nil)
		hub.Wait()
		expectReadable(t, "plain", true, b)
		harness.Expect(t, "visits", visits.Load(), 0)
	})

	for way, code := range waysToHide {
		bench.Run(t, "an unknown plugin: "+way, func(t *testing.T, hub *hub, a, b *site) {
			a.MUPlugin("harbour", isLocked+code)
			a.PHP(`update_option( 'harbour_list', $args );`, []string{way}, nil)
			hub.Run("site", "pause", "a")
			publish(a, way+"-before", nil)
			id := publish(a, way, nil)
			publish(a, way+"-after", nil)
			hub.Run("site", "resume", "a")
			hub.Wait()
			expectReadable(t, way, false, a, b)
			harness.Expect(t, "copies", len(b.Posts("post_name LIKE ? AND post_status = 'publish'", way+"%")), 2)
			harness.ExpectMention(t, "the reason", explanation(hub.CopyOf(a, id, b)), "hides the post from visitors on a")
		})
	}

	bench.Run(t, "plugins that hide nothing", func(t *testing.T, hub *hub, a, b *site) {
		a.MUPlugin("harmless", `<?php
			add_filter( 'the_content', fn( $text ) => get_post_meta( get_the_ID(), 'layout', true ) ?: "<aside>Share</aside>$text" );
			add_action( 'template_redirect', fn() => is_single( 'moved' ) && wp_redirect( home_url( '/elsewhere/' ), 301 ) && exit );
			add_filter( 'template_include', fn( $file ) => is_single( 'canvas' ) ? ABSPATH . 'wp-includes/version.php' : $file );
			add_action( 'wp', fn() => is_singular() && update_option( 'views', get_option( 'views', 0 ) + 1 ) );
			add_shortcode( 'chart', fn() => '<canvas></canvas>' );`)
		publish(a, "built", fields{"meta_input": fields{"layout": "<h2>Drawn by a builder</h2>"}})
		publish(a, "moved", nil)
		publish(a, "canvas", nil)
		publish(a, "chart", fields{"post_content": "[chart]one two[/chart]"})
		hub.Wait()
		harness.Expect(t, "copies", len(b.Posts("post_name IN ('built', 'moved', 'canvas', 'chart') AND post_status = 'publish'")), 4)
		harness.Expect(t, "views counted", harness.Eval[int](a, `return (int) get_option( 'views' );`, nil), 0)
	})

	bench.Run(t, "names that only look like a refusal", func(t *testing.T, hub *hub, a, b *site) {
		a.MUPlugin("lookalikes", `<?php
			add_action( 'template_redirect', fn() => is_single( 'course' ) && wp_redirect( home_url( '/author/lessons/' ), 301 ) && exit );
			add_filter( 'template_include', fn( $file ) => is_single( 'strap' ) ? __DIR__ . '/single-accessory.php' : $file );`)
		publish(a, "course", nil)
		publish(a, "strap", nil)
		hub.Wait()
		harness.Expect(t, "copies", len(b.Posts("post_name IN ('course', 'strap') AND post_status = 'publish'")), 2)
	})

	bench.Run(t, "a part inside a synced pattern", func(t *testing.T, hub *hub, a, b *site) {
		a.MUPlugin("gate", `<?php add_shortcode( 'gate', fn( $attributes, $text ) => is_user_logged_in() ? $text : '' );`)
		pattern := a.CreatePost(fields{"post_type": "wp_block", "post_title": "Door", "post_content": "[gate]" + secretOf("patterned") + "[/gate]"})
		id := publish(a, "patterned", fields{"post_content": fmt.Sprintf(`<!-- wp:block {"ref":%d} /-->`, pattern)})
		hub.Wait()
		expectReadable(t, "patterned", false, a, b)
		harness.ExpectMention(t, "the reason", explanation(hub.CopyOf(a, id, b)), "hides")
	})

	bench.Run(t, "a hidden post that a public one embeds", func(t *testing.T, hub *hub, a, b *site) {
		a.MUPlugin("recipes", recipes+`add_filter( 'the_content', fn( $text ) => get_post_meta( get_the_ID(), 'locked', true ) && ! is_user_logged_in() ? 'Join us.' : $text );`)
		b.MUPlugin("recipes", recipes)
		stew, soup := publish(a, "stew", fields{"post_type": "recipe", "meta_input": fields{"locked": 1}}), publish(a, "soup", fields{"post_type": "recipe"})
		menu := publish(a, "menu", fields{"post_content": fmt.Sprintf(`[recipe id="%d"] [recipe id="%d"] %s`, stew, soup, secretOf("menu"))})
		hub.Wait()
		harness.Expect(t, "public recipes", len(b.Posts("post_name = 'soup' AND post_status = 'publish'")), 1)
		harness.Expect(t, "hidden recipes", len(b.Posts("post_name = 'stew' AND post_status = 'publish'")), 0)
		expectReadable(t, "menu", true, b)
		harness.ExpectMention(t, "the warning", explanation(hub.CopyOf(a, menu, b)), "open to visitors on a")

		a.UpdatePost(soup, fields{"post_excerpt": "For members", "meta_input": fields{"locked": 1}})
		hub.Wait()
		harness.Expect(t, "a copy that is hidden later", b.PostBySlug("soup").Status, "draft")
	})

	bench.A.PHP(`$wpdb->query( "DELETE FROM $wpdb->posts WHERE post_type = 'post'" );`, nil, nil)
	bench.A.MUPlugin("harbour-memberships", ownTable)

	bench.Run(t, "a row in the plugin's table, with no save", func(t *testing.T, hub *hub, a, b *site) {
		parent := publish(a, "club", fields{"post_type": "page"})
		publish(a, "minutes", fields{"post_type": "page", "post_parent": parent})
		hub.Wait()
		expectReadable(t, "minutes", true, a, b)

		restrict(a, parent)
		hub.Wait()
		expectReadable(t, "club", false, a, b)
		expectReadable(t, "minutes", false, a, b)
		harness.ExpectMention(t, "the reason", explanation(hub.CopyOf(a, parent, b)), "Harbour Memberships hides", `"restricted"`)
		a.UpdatePost(parent, fields{"post_title": "For members alone"})
		hub.Wait()
		harness.Expect(t, "the withdrawn copy's title", b.PostBySlug("club").Title, "club")

		a.PHP(`$wpdb->query( "DELETE FROM {$wpdb->prefix}harbour_pages" );`, nil, nil)
		hub.Wait()
		expectReadable(t, "minutes", true, b)
		harness.Expect(t, "the title once it is public", b.PostBySlug("club").Title, "For members alone")
	})

	bench.Run(t, "a term, and the whole site", func(t *testing.T, hub *hub, a, b *site) {
		term := a.CreateTerm("category", "Crew", nil)
		publish(a, "rota", fields{"post_category": []int{term}})
		publish(a, "news", nil)
		hub.Wait()
		a.PHP(`update_term_meta( $args, 'harbour_only', 1 );`, term, nil)
		hub.Wait()
		expectReadable(t, "rota", false, a, b)
		expectReadable(t, "news", true, b)

		for _, closed := range []bool{true, false} {
			a.PHP(`update_option( 'harbour_closed', (int) $args );`, closed, nil)
			hub.Wait()
			expectReadable(t, "news", !closed, a, b)
		}
	})

	bench.Run(t, "a scheduled post", func(t *testing.T, hub *hub, a, b *site) {
		id := publish(a, "launch", fields{"post_status": "draft"})
		restrict(a, id)
		a.UpdatePost(id, fields{"post_status": "future", "post_date": "2090-01-01 00:00:00", "post_date_gmt": "2090-01-01 00:00:00", "edit_date": true})
		hub.Wait()
		harness.Expect(t, "scheduled copies", b.Posts("post_title = 'launch' AND post_status <> 'draft'"), nil)
	})

	bench.Run(t, "a part of a post", func(t *testing.T, hub *hub, a, b *site) {
		id := publish(a, "code", fields{"post_content": "The door code is [harbour]" + secretOf("code") + "[/harbour]."})
		hub.Wait()
		expectReadable(t, "code", false, a, b)
		harness.ExpectMention(t, "the warning", explanation(hub.CopyOf(a, id, b)), "Harbour Memberships", "the copy is a draft")

		b.Query("CREATE TABLE {prefix}harbour_pages (page_id BIGINT)")
		b.MUPlugin("harbour-memberships", ownTable)
		a.UpdatePost(id, fields{"post_excerpt": "New"})
		hub.Wait()
		page := visit(t, b, "code")
		if !strings.Contains(page, "The door code is") || strings.Contains(page, secretOf("code")) {
			t.Errorf("with the plugin on both sites, the copy is not published with the part hidden: %q", b.PostBySlug("code").Status)
		}
	})

	bench.Run(t, "a site that cannot reach itself", func(t *testing.T, hub *hub, a, b *site) {
		id := publish(a, "tides", nil)
		hub.Wait()
		interceptVisits(a, http.StatusForbidden)
		a.UpdatePost(id, fields{"post_title": "Unchecked"})
		hub.Wait()
		copied := b.PostBySlug("tides")
		harness.Expect(t, "the copy", []string{copied.Title, copied.Status}, []string{"tides", "publish"})
		harness.ExpectMention(t, "the reason", explanation(hub.CopyOf(a, id, b)), "could not check", "403")

		interceptVisits(a, 0)
		a.PHP(`$state = get_option( 'postferry_access' ); $state['due'] -= 15 * MINUTE_IN_SECONDS; update_option( 'postferry_access', $state );`, nil, nil)
		hub.Wait()
		harness.Expect(t, "the title, a quarter of an hour later", b.PostBySlug("tides").Title, "Unchecked")
	})

	bench.Run(t, "a visit that the site did not sign", func(t *testing.T, _ *hub, a, _ *site) {
		response, err := http.PostForm(a.URL+"/index.php", url.Values{"postferry_visit": {"0.5b5d"}}) //nolint:noctx // A test site on loopback.
		harness.Check(t, err)
		defer response.Body.Close()
		harness.Expect(t, "the answer", response.Header.Get("Content-Type"), "text/html; charset=UTF-8")
	})

	bench.Run(t, "a route that says so", func(t *testing.T, hub *hub, a, b *site) {
		hub.Apply(`[{from: a, to: b, post_types: [post, page], include: [restricted]}]`, a, b)
		hub.Resync(a)
		expectReadable(t, "rota", true, b)
		expectReadable(t, "code", true, b)
	})
}

// interceptVisits counts a site's requests to itself, and refuses them with a status other than 0.
func interceptVisits(s *site, status int) *atomic.Int64 {
	var visits atomic.Int64
	s.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasPrefix(r.UserAgent(), "WordPress/") {
			if visits.Add(1); status != 0 {
				w.WriteHeader(status)
				return
			}
		}
		next.ServeHTTP(w, r)
	})
	return &visits
}
