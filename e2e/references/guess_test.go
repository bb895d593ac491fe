package references_test

import (
	"bytes"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// deliveries returns the requests that bring posts to a site during an edit: "resolve", "write" or "guess".
func deliveries(hub *harness.Hub, site *harness.Site, knowsGuesses bool, edit func()) (requests []string) {
	var mu sync.Mutex
	site.Intercept(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			route := harness.Route(r)
			if bytes.HasPrefix(body, []byte(`{"guess"`)) {
				if route = "guess"; !knowsGuesses {
					body = bytes.Replace(body, []byte("guess"), []byte("other"), 1)
				}
			}
			if route == "resolve" || route == "write" || route == "guess" {
				mu.Lock()
				requests = append(requests, route)
				mu.Unlock()
			}
			r.Body = io.NopCloser(bytes.NewReader(body))
			next.ServeHTTP(w, r)
		})
	})
	defer site.Intercept(nil)
	edit()
	hub.Wait()
	mu.Lock()
	defer mu.Unlock()
	return requests
}

func TestAGuessSparesARequestAndIsNeverBelieved(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	const content = `<a href="<<link about>>">Us</a>`
	author := harness.Eval[int](a, `return wp_create_user( 'writer', wp_generate_password(), 'writer@example.org' );`, nil)
	a.CreatePost(harness.Fields{"post_title": "About"})
	hub.Wait()
	id := a.CreatePost(harness.Fields{"post_title": "Story", "post_author": author, "tags_input": "boats", "post_content": spellerFor(a).spell(content)})
	hub.Wait()

	edits := 0
	edit := func() {
		edits++
		a.UpdatePost(id, harness.Fields{"post_excerpt": strconv.Itoa(edits)})
	}
	expectExact := func(what, slug string) {
		t.Helper()
		copied := b.PostBySlug(slug)
		got := harness.Eval[[]string](b, `
			$post = get_post( $args );
			$link = get_permalink( get_posts( array( 'title' => 'About' ) )[0] );
			return array( $post->post_excerpt, str_replace( $link, 'LINK', $post->post_content ), get_userdata( $post->post_author )->user_login,
				implode( wp_get_post_tags( $args, array( 'fields' => 'slugs' ) ) ) );`, copied.ID)
		harness.Expect(t, what, got, []string{strconv.Itoa(edits), `<a href="LINK">Us</a>`, "writer", "boats"})
	}

	harness.Expect(t, "an edit", deliveries(hub, b, true, edit), []string{"guess"})
	expectExact("the edited post", "story")
	harness.Expect(t, "a new post", deliveries(hub, b, true, func() {
		a.CreatePost(harness.Fields{"post_title": "Next", "post_author": author, "tags_input": "boats", "post_content": a.Post(id).Content, "post_excerpt": "1"})
	}), []string{"guess"})
	expectExact("the new post", "next")

	for what, change := range map[string]string{
		"a term is gone":    `wp_delete_term( get_term_by( 'slug', 'boats', 'post_tag' )->term_id, 'post_tag' );`,
		"a link has moved":  `$wpdb->update( $wpdb->posts, array( 'post_name' => 'about-us' ), array( 'post_name' => 'about' ) );`,
		"an author is gone": `require_once ABSPATH . 'wp-admin/includes/user.php'; wp_delete_user( username_exists( 'writer' ), 1 );`,
	} {
		b.PHP(change, nil, nil)
		if requests := deliveries(hub, b, true, edit); len(requests) < 2 || requests[0] != "guess" {
			t.Errorf("%s: the requests were %q, want a guess and then more", what, requests)
		}
		expectExact(what, "story")
	}

	harness.Expect(t, "a plugin put back to an older one", deliveries(hub, b, false, edit), []string{"guess", "resolve", "write"})
	expectExact("the post on an older plugin", "story")
}

func TestAPostFollowsItsNewTermOnAGuess(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	a.CreatePost(harness.Fields{"post_title": "First"})
	hub.Wait()
	harness.Expect(t, "a new tag", deliveries(hub, b, true, func() {
		a.CreatePost(harness.Fields{"post_title": "Tagged", "tags_input": "boats"})
	}), []string{"resolve", "guess", "guess"})
	const tagsOf = `return wp_get_post_tags( $args, array( 'fields' => 'slugs' ) );`
	harness.Expect(t, "its tags", harness.Eval[[]string](b, tagsOf, b.PostBySlug("tagged").ID), []string{"boats"})

	const linkTo = `return get_term_link( $args, 'post_tag' );`
	a.PHP(`wp_insert_term( 'sails', 'post_tag' );`, nil, nil)
	a.CreatePost(harness.Fields{"post_title": "Linked", "post_content": harness.Eval[string](a, linkTo, "sails")})
	hub.Wait()
	harness.Expect(t, "a link to a new tag", b.PostBySlug("linked").Content, harness.Eval[string](b, linkTo, "sails"))

	const addWriter = `return wp_create_user( 'writer', wp_generate_password(), $args );`
	harness.Eval[int](b, addWriter, "other@example.org")
	id := a.CreatePost(harness.Fields{"post_title": "Signed", "tags_input": "ropes", "post_author": harness.Eval[int](a, addWriter, "writer@example.org")})
	hub.Wait()
	if said := hub.Run("explain", a.Name, strconv.Itoa(id)).Stdout; !strings.Contains(said, "writer-2") {
		t.Errorf("the warning about the author's account is missing:\n%s", said)
	}
}
