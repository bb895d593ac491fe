// Package integrations_test runs each adapter against a stand-in from testdata,
// or against the real plugin if $WP_PLUGINS holds it.
package integrations_test

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestMain(m *testing.M) { harness.Main(m) }

type (
	hub    = harness.Hub
	site   = harness.Site
	fields = harness.Fields
)

func testdata(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("testdata", name))
	harness.Check(t, err)
	return path
}

func withPlugin(t *testing.T, slug string) harness.Options {
	t.Helper()
	dir, isReal := wpsite.RealPlugin(slug)
	if !isReal {
		dir = testdata(t, slug)
	}
	t.Log("running against", dir)
	return harness.Options{Plugins: []string{dir}}
}

// newBench gives the two sites IDs of different lengths, which serialized data must follow.
func newBench(t *testing.T, options harness.Options) harness.Bench {
	t.Helper()
	a, b := options, options
	a.FirstID, b.FirstID, b.TimeZone = 100, 70_000, "Asia/Tokyo"
	return harness.Bench{Hub: harness.StartHub(t), A: harness.NewSite(t, "a", a), B: harness.NewSite(t, "b", b)}
}

// addThings makes what things finds.
func addThings(a *site) {
	a.CreateImage("one.png", 40, 30)
	a.CreateImage("two.png", 30, 40)
	a.CreatePost(fields{"post_type": "page", "post_title": "About"})
	a.PHP(`wp_insert_term( 'Filler', 'post_tag' );
		wp_insert_term( 'Boats', 'category' );
		return wp_insert_user( array( 'user_login' => 'writer', 'user_email' => 'writer@example.test', 'user_pass' => wp_generate_password(), 'role' => 'author' ) );`, nil, nil)
}

// things starts PHP code with the site's own IDs for the items of addThings.
const things = `
	$named = fn( $slug ) => (int) $wpdb->get_var( $wpdb->prepare( "SELECT ID FROM $wpdb->posts WHERE post_name = %s AND post_type <> 'revision'", $slug ) );
	list( $one, $two, $page ) = array_map( $named, array( 'one', 'two', 'about' ) );
	$term = (int) $wpdb->get_var( "SELECT term_id FROM $wpdb->terms WHERE slug = 'boats'" );
	$user = (int) username_exists( 'writer' );
	$url  = 'wp_get_attachment_url';
`

// expectAsIfMadeThere has code fill a post, $id, on a. Its copy must equal the post that the same code then fills on b.
func expectAsIfMadeThere(t *testing.T, hub *hub, a, b *site, postType, slug, code string) (original, copied harness.Post) {
	t.Helper()
	fill := func(s *site, slug string) harness.Post {
		id := s.CreatePost(fields{"post_type": postType, "post_title": slug})
		s.PHP(things+`$id = $args;`+code, id, nil)
		return s.Post(id)
	}
	original = fill(a, slug)
	hub.Wait()
	copied, native := b.PostBySlug(slug), fill(b, slug+"-native")
	portable := func(post harness.Post) map[string][]string {
		meta := map[string][]string{}
		for key, rows := range post.Meta {
			if key != "_pingme" && key != "_encloseme" {
				meta[key] = rows
			}
		}
		return meta
	}
	if len(portable(native)) == 0 && native.Content == "" {
		t.Fatal("the code stored nothing")
	}
	harness.Expect(t, "meta", portable(copied), portable(native))
	harness.Expect(t, "content", copied.Content, native.Content)
	harness.Expect(t, "terms", copied.Terms, native.Terms)
	return original, copied
}

func warnings(hub *hub, from *site, id int, on *site) []string {
	return hub.CopyOf(from, id, on).Warnings
}

func testConnection(t *testing.T, hub *hub, s *site) []string {
	t.Helper()
	var answer struct{ Sites []hubapi.SiteReport }
	if result := hub.JSON(&answer, "site", "test", s.Name); len(answer.Sites) != 1 || !answer.Sites[0].OK {
		t.Fatalf("site test: %s", result)
	}
	return answer.Sites[0].Warnings
}

func view(t *testing.T, address string) string {
	t.Helper()
	status, body := harness.Get(t, address)
	if status != http.StatusOK {
		t.Fatalf("%s answers %d", address, status)
	}
	return string(body)
}

// submitTools logs in as the owner, submits a section of the page under Tools, and returns the answer.
func submitTools(t *testing.T, s *site, section string, form url.Values) string {
	t.Helper()
	jar, err := cookiejar.New(nil)
	harness.Check(t, err)
	post := func(path string, form url.Values) string {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+path, strings.NewReader(form.Encode()))
		harness.Check(t, err)
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		client := http.Client{Jar: jar, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
		response, err := client.Do(request)
		harness.Check(t, err)
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		harness.Check(t, err)
		return string(body)
	}
	const page = "/wp-admin/tools.php?page=postferry-integrations"
	post("/wp-login.php", url.Values{"log": {s.Username}, "pwd": {s.Password}})
	name := "postferry_" + section + "_nonce"
	shown := post(page, nil)
	nonce := regexp.MustCompile(`name="` + name + `" value="(\w+)"`).FindStringSubmatch(shown)
	if nonce == nil {
		t.Fatalf("the page has no section %q: %s", section, shown[max(0, len(shown)-2000):])
	}
	form.Set("section", section)
	form.Set(name, nonce[1])
	return post(page, form)
}
