// Package corerest_test syncs with real sites that have no plugin.
package corerest_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// registrations gives both sites the same type and meta keys.
const registrations = `<?php
add_action( 'init', function () {
	register_post_type( 'event', array( 'public' => true, 'show_in_rest' => true, 'rest_base' => 'happenings', 'supports' => array( 'title', 'editor' ) ) );
	register_post_meta( 'post', 'subtitle', array( 'type' => 'string', 'single' => true, 'show_in_rest' => true ) );
	register_post_meta( 'post', 'seats', array( 'type' => 'integer', 'single' => false, 'show_in_rest' => true ) );
	register_post_meta( 'post', 'venue', array( 'type' => 'object', 'single' => true, 'show_in_rest' => array( 'schema' => array( 'additionalProperties' => true ) ) ) );
} );`

func bareSite(t *testing.T, name string, options harness.Options) *harness.Site {
	t.Helper()
	options.WithoutPlugin = true
	site := harness.NewSite(t, name, options)
	site.Settings = "plugin: false"
	site.MUPlugin("registrations", registrations)
	return site
}

func pluginSite(t *testing.T, name string) *harness.Site {
	t.Helper()
	site := harness.NewSite(t, name, harness.Options{})
	site.MUPlugin("registrations", registrations)
	return site
}

// changesSite tells the hub's writes from its reads, which are all POST.
func changesSite(r *http.Request) bool {
	method := r.URL.Query().Get("_method")
	return r.Method == http.MethodPost && r.URL.Query().Has("rest_route") && method != "GET" && method != "OPTIONS"
}

func countWrites(t *testing.T, site *harness.Site) *atomic.Int64 {
	var writes atomic.Int64
	site.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if changesSite(r) {
			writes.Add(1)
		}
		if r.Method == http.MethodGet && (r.URL.Query().Has("rest_route") || r.Header.Get("Authorization") != "") {
			t.Errorf("GET %s could be cached, or carries credentials", r.URL)
		}
		next.ServeHTTP(w, r)
	})
	return &writes
}

// loseReplies lets WordPress carry out the first write that holds each word, and answers with a status in its place.
func loseReplies(t *testing.T, site *harness.Site, status int, words ...string) {
	lost := make([]atomic.Bool, len(words))
	site.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		for i, word := range words {
			if changesSite(r) && strings.Contains(r.Header.Get("Content-Disposition")+string(body), word) && !lost[i].Swap(true) {
				next.ServeHTTP(httptest.NewRecorder(), r)
				w.WriteHeader(status)
				return
			}
		}
		next.ServeHTTP(w, r)
	})
	t.Cleanup(func() {
		for i, word := range words {
			if !lost[i].Load() {
				t.Errorf("no write held %q", word)
			}
		}
	})
}

// richPost has one of each part that can travel.
func richPost(site *harness.Site) (id int) {
	image := site.CreateImage("harbour.jpg", 400, 300)
	page := site.CreatePost(harness.Fields{"post_type": "page", "post_name": "about", "post_title": "About"})
	site.PHP(`
		update_post_meta( $args['image'], '_wp_attachment_image_alt', 'Boats' );
		$parent = wp_insert_term( 'Town', 'category' )['term_id'];
		$child  = wp_insert_term( 'Quay & docks', 'category', array( 'parent' => $parent, 'slug' => 'quay' ) )['term_id'];
		$author = wp_insert_user( array( 'user_login' => 'writer', 'user_email' => 'writer@example.test', 'user_pass' => 'x', 'role' => 'editor' ) );
		$id     = wp_insert_post( wp_slash( array(
			'post_title' => 'Über \ "all"', 'post_name' => 'rich', 'post_status' => 'publish', 'post_author' => $author, 'post_excerpt' => 'Short',
			'post_date' => '2020-05-06 07:08:09', 'post_category' => array( $child ), 'tags_input' => array( 'sea' ),
			'post_content' => '<img class="wp-image-' . $args['image'] . '" src="' . $args['size'] . '"><a href="' . get_permalink( $args['page'] ) . '">C:\dir</a><script>1<2</script>',
			'meta_input' => array( '_thumbnail_id' => $args['image'], 'subtitle' => 'a\b', 'venue' => array( 'z' => 'ü', 'a' => array( 1, true ) ), 'private_note' => 'x' ),
		) ) );
		add_post_meta( $id, 'seats', 7 );
		add_post_meta( $id, 'seats', 3 );
		return $id;`, map[string]any{"image": image.ID, "size": image.Sizes["medium"], "page": page}, &id)
	return id
}

func expectRichCopy(t *testing.T, from, to *harness.Site) {
	t.Helper()
	original, got := from.PostBySlug("rich"), to.PostBySlug("rich")
	image := to.FeaturedImage(got)
	link := harness.Eval[string](to, `return get_permalink( $args );`, to.PostBySlug("about").ID)
	content := fmt.Sprintf(`<img class="wp-image-%d" src="%s"><a href="%s">C:\dir</a><script>1<2</script>`, image.ID, image.Sizes["medium"], link)
	harness.Expect(t, "content", got.Content, content)
	for _, column := range []string{"post_title", "post_excerpt", "post_status", "post_date_gmt"} {
		harness.Expect(t, column, got.Row[column], original.Row[column])
	}
	for _, key := range []string{"subtitle", "venue", "seats"} {
		harness.Expect(t, key, got.Meta[key], original.Meta[key])
	}
	harness.Expect(t, "terms", got.Terms, original.Terms)
	harness.Expect(t, "category", harness.Eval[string](to, `$t = get_term_by( 'slug', 'quay', 'category' ); return get_term( $t->parent )->name . '/' . $t->name;`, nil), "Town/Quay &amp; docks")
	harness.Expect(t, "author", harness.Eval[string](to, `return get_userdata( $args )->user_email;`, got.Author), "writer@example.test")
	harness.Expect(t, "alt text", to.Post(image.ID).Meta["_wp_attachment_image_alt"], []string{"Boats"})
	_, want := harness.Get(t, from.FeaturedImage(original).URL)
	if _, file := harness.Get(t, image.URL); !bytes.Equal(file, want) {
		t.Error("the image differs")
	}
}
