package console_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

var loginLink = regexp.MustCompile(`http\S+/console/login\S+`)

// The test knows the sites' login passwords, and gives the hub nothing but their addresses.
func TestFromTheDownloadsToAPostOnASecondSite(t *testing.T) {
	t.Parallel()
	downloads := harness.BuildDownloads(t)
	news := harness.NewSite(t, "news", harness.Options{Title: "News", WithoutPlugin: true})
	city := harness.NewSite(t, "city", harness.Options{Title: "City", WithoutPlugin: true, PlainPermalinks: true, Subfolder: "blog"})
	author := harness.Eval[int](news, `return wp_insert_user( $args );`, harness.Fields{"user_login": "tidedesk", "user_email": "tides@example.org", "user_pass": "unused", "role": "editor"})
	published := news.CreatePost(harness.Fields{"post_title": "High tide", "post_content": "At noon.", "post_author": author})
	news.CreatePost(harness.Fields{"post_title": "Unfinished", "post_status": "draft"})
	news.CreatePost(harness.Fields{"post_title": "Confidential", "post_status": "private"})

	hub := harness.NewHub(t, "--allow-private-sites")
	hub.Use(downloads.Unpack(t))
	hub.Token = ""
	hub.Start()
	harness.Eventually(t, "serve to print a link", func() bool { return loginLink.MatchString(hub.Log()) })
	hub.Token = regexp.MustCompile(`POSTFERRY_TOKEN=(\S+)`).FindStringSubmatch(hub.Log())[1]
	page := newTab(t, hub)
	page.Visit(loginLink.FindString(hub.Log()))
	page.WaitText("h2", "three steps")
	page.inspect("empty")

	for _, site := range []*harness.Site{news, city} {
		page.press("Add a site")
		page.Fill("[name=url]", site.URL+"/wp-admin/")
		page.Fill("[name=site]", site.Name)
		page.press("Continue to WordPress")
		page.WaitText("h2", "does not have the plugin yet")
		if site == news {
			page.inspect("plugin-missing")
			wantOffered(t, page, downloads.Zip)
		}
		harness.Check(t, site.InstallZip(t.Context(), downloads.Zip))
		page.Click("button", "Continue to WordPress")
		approve(page, site)
		page.WaitText(".notice", site.Name+" is connected.")
	}

	page.press("Add a route")
	page.Choose("[name=from]", "news")
	page.Click(".tick", "city")
	page.inspect("new-route")
	page.press("Add the route")
	page.press("Preview")
	page.WaitText("td", "High tide")
	page.WaitText(".forecast", "1 with the status Published")
	page.WaitText(".forecast", "1 account would be made")
	page.inspect("preview")
	page.press("Send these copies")
	page.WaitText("h1", "Done")

	arrived := city.PostBySlug("high-tide")
	harness.Expect(t, "the copy", []string{arrived.Status, arrived.Content}, []string{"publish", "At noon."})
	harness.Expect(t, "drafts and private posts on city", len(city.Query("SELECT ID FROM {prefix}posts WHERE post_title IN ('Unfinished', 'Confidential')")), 0)
	if _, body := harness.Get(t, fmt.Sprintf("%s/?p=%d", city.URL, arrived.ID)); !bytes.Contains(body, []byte(`rel="canonical" href="`+news.URL)) {
		t.Error("the copy does not name its original as canonical")
	}
	news.UpdatePost(published, harness.Fields{"post_content": "At one."})
	hub.Wait()
	harness.Expect(t, "the copy after an edit", city.PostBySlug("high-tide").Content, "At one.")
	harness.ExpectMention(t, "the export", []string{hub.Run("export").Stdout}, "local_edits: keep", "brake:")
	wantSeenPasswordsDead(t, page, news, city)

	hub.Restart()
	page.open("")
	page.WaitText(".node", "city")
	harness.Expect(t, "links that serve printed, once the hub has sites", len(loginLink.FindAllString(hub.Log(), -1)), 1)
}

func wantOffered(t *testing.T, page tab, zip string) {
	t.Helper()
	released, err := os.ReadFile(zip)
	harness.Check(t, err)
	offered := chromium.Eval[string](page.Page, `async () => {
		const zip = await fetch(document.querySelector('a[href$=".zip"]').href);
		const hash = await crypto.subtle.digest('SHA-256', await zip.arrayBuffer());
		return [...new Uint8Array(hash)].map(byte => byte.toString(16).padStart(2, '0')).join('');
	}`)
	harness.Expect(t, "the zip that the console offers", offered, fmt.Sprintf("%x", sha256.Sum256(released)))
}

// approve logs in to WordPress and agrees, on WordPress's own screens.
func approve(page tab, site *harness.Site) {
	// The login page moves the focus, and may clear the password, a moment after it has loaded.
	page.Wait(`() => document.activeElement.id === 'user_login'`)
	page.Fill("#user_login", site.Username)
	page.Fill("#user_pass", site.Password)
	page.Leaving(func() { page.Click("#wp-submit", "") })
	page.WaitText("h1", "Authorize Application")
	page.Click("#approve", "")
}

// wantSeenPasswordsDead checks each password that was in an address which the browser has loaded.
func wantSeenPasswordsDead(t *testing.T, page tab, sites ...*harness.Site) {
	t.Helper()
	if back := strings.Join(page.History(), " "); strings.Contains(back, "password=") {
		t.Errorf("the back button leads to a password: %s", back)
	}
	var seen []string
	for _, address := range page.Loaded() {
		sent, fragment, _ := strings.Cut(address, "#")
		if strings.Contains(sent, "password=") {
			t.Errorf("a password was in a request's address: %s", sent)
		}
		if result, _ := url.ParseQuery(fragment); result.Has("password") {
			seen = append(seen, result.Get("password"))
		}
	}
	harness.Expect(t, "passwords that passed through the browser", len(seen), len(sites))
	for i, password := range seen {
		works := harness.Eval[bool](sites[i], `add_filter( 'application_password_is_api_request', '__return_true' );
			return wp_authenticate_application_password( null, $args[0], $args[1] ) instanceof WP_User;`, []string{sites[i].Username, password})
		if works || strings.Contains(page.hub.Log(), password) {
			t.Errorf("the password that the browser saw for %s still works, or is in the hub's log", sites[i].Name)
		}
	}
}

func TestAServiceLogsNoLoginLink(t *testing.T) {
	t.Parallel()
	hub := harness.StartHub(t)
	harness.Eventually(t, "serve to say that it listens", func() bool { return strings.Contains(hub.Log(), "The hub is listening") })
	hub.Stop()
	harness.Expect(t, "the link in it", loginLink.FindString(hub.Log()), "")
}
