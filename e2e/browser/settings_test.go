package browser_test

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

const formMessage = ".postferry-form .postferry-message"

func fillCredentials(page *chromium.Page, url, username, password string) {
	page.Fill("#postferry-url", url)
	page.Fill("#postferry-username", username)
	page.Fill("#postferry-password", password)
}

// typeInPicker gives a picker a value that its list lacks.
func typeInPicker(page *chromium.Page, name, value string) {
	page.Choose("#postferry-"+name, " other ")
	page.Fill("#postferry-"+name+"-typed", value)
	chromium.Eval[bool](page, `id => document.getElementById(id).focus()`, "postferry-"+name)
	page.Wait(`id => !document.getElementById(id)`, "postferry-"+name+"-typed")
}

func serve(t *testing.T, status int, body string) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func serveSelfSigned(t *testing.T) string {
	t.Helper()
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.URL
}

func TestTestConnectionNamesEachCause(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{Title: "City Desk"})
	bare := harness.NewSite(t, "bare", harness.Options{WithoutPlugin: true})
	hub.Apply(`[]`, news)
	page := asAdmin(t, chromium.Shared(t), news, settingsPath)
	page.Click("button", "Add a website")

	expect := func(url, password, cause, remedy string) {
		t.Helper()
		fillCredentials(page, url, city.Username, password)
		page.Click(".postferry-form button", "Test connection")
		page.WaitText(formMessage, cause)
		wantText(t, page.Text(formMessage), remedy)
	}
	expect(serve(t, http.StatusNotFound, "<h1>Not Found</h1>"), city.AppPassword, "no WordPress site at this address", "Site Address")
	expect(serveSelfSigned(t), city.AppPassword, "secure connection (TLS) failed", "certificate from a public authority")
	expect(serve(t, http.StatusForbidden, "<h1>Blocked</h1>"), city.AppPassword, "A firewall blocks the hub", "let the hub's POST requests")
	expect(city.URL, "abcd efgh ijkl mnop qrst uvwx", "user name or Application Password is wrong", "the login password does not work")
	page.Screenshot("connection-failed")
	expect(bare.URL, bare.AppPassword, "plugin", "Postferry")

	city.PHP(`Postferry\Pairing\Settings::set_enabled(false);`, nil, nil)
	expect(city.URL, city.AppPassword, "Postferry is switched off there", "Switch it on")
	city.PHP(`Postferry\Pairing\Settings::set_enabled(true);`, nil, nil)
	expect(city.URL+"/wp-admin/", city.AppPassword, "The connection to “City Desk” works.", "It runs WordPress")

	page.Click("summary", "More rules")
	typeInPicker(page, "type_map-post", "book")
	expect(city.URL, city.AppPassword, "Check these:", "book")

	city.MUPlugin("no-passwords", `add_filter('wp_is_application_passwords_available', '__return_false', 99);`)
	expect(city.URL, city.AppPassword, "Application Passwords are switched off", "HTTPS")

	var status hubapi.Status
	if hub.JSON(&status, "status"); len(status.Sites) != 1 {
		t.Errorf("testing connections left the hub with the sites %v", status.Sites)
	}
}

func TestOwnerAddsEditsAndRemovesAWebsite(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{Subfolder: "blog", PlainPermalinks: true}), harness.NewSite(t, "city", harness.Options{})
	page := asAdmin(t, chromium.Shared(t), news, settingsPath)
	wantText(t, page.Text("#postferry-unpaired"), "not connected to a hub", "postferry apply", news.URL)
	page.Screenshot("unpaired")

	hub.Apply(`[]`, news)
	visit(page, news, settingsPath)
	page.WaitText("#postferry-hub", "Connected to "+hub.URL)
	page.Click("button", "Add a website")
	fillCredentials(page, city.URL, city.Username, "wrong")
	page.Click("button", "Add website")
	page.WaitText(formMessage, "Application Password is wrong")

	page.Fill("#postferry-password", city.AppPassword)
	page.Click(`[name=post_types][value=page]`, "")
	page.Click(`[name=roles][value=administrator]`, "")
	page.Click("summary", "More rules")
	typeInPicker(page, "switch", "share")
	typeInPicker(page, "exclude_terms-post_tag", "internal")
	typeInPicker(page, "exclude_terms-post_tag", "embargoed")
	page.Choose("#postferry-arrival_status", "pending")
	page.Choose("#postferry-type_map-page", "post")
	page.Screenshot("add-website")
	page.Click("button", "Add website")
	page.WaitText(".postferry-websites", city.URL)
	wantText(t, page.Text(".postferry-websites"), "Posts, Pages", "by Administrator", "when “share” is on", "Working")
	if stored := news.Query("SELECT option_name FROM {prefix}options WHERE INSTR(option_value, ?)", city.AppPassword); len(stored) > 0 {
		t.Errorf("the sending site stores the website's password in %v", stored)
	}

	shared := harness.Fields{"share": "1"}
	news.CreatePost(harness.Fields{"post_title": "Shared", "meta_input": shared})
	news.CreatePost(harness.Fields{"post_title": "Switch off"})
	news.CreatePost(harness.Fields{"post_title": "Embargoed", "meta_input": shared, "tags_input": "embargoed"})
	hub.Wait()
	if got := city.FindPost("post_type = 'post'"); got.Title != "Shared" || got.Status != "pending" {
		t.Errorf("arrived: %q as %s", got.Title, got.Status)
	}

	page.Choose("#postferry-resync-type", "page")
	page.Click(".postferry-websites button", "Edit")
	// This also hides the row that maps the type, so the mapping has to go with it.
	page.Click(`[name=post_types][value=page]`, "")
	page.Click("summary", "More rules")
	page.Choose("#postferry-arrival_status", "")
	page.Click("button", "Save changes")
	page.WaitText("#postferry-websites .postferry-message", "is saved")
	news.CreatePost(harness.Fields{"post_title": "Direct", "meta_input": shared})
	hub.Wait()
	if got := city.PostBySlug("direct").Status; got != "publish" {
		t.Errorf("after the edit a copy arrives as %s", got)
	}

	// The type that was chosen for a re-sync is no longer on the route.
	page.Wait(`() => document.querySelector('#postferry-resync-type').options.length === 2`)
	page.Click("#postferry-resync button", "Re-sync posts")
	page.WaitText(".postferry-job", "finished")

	page.Click(".postferry-websites button", "Remove")
	page.WaitText("#postferry-websites", "no other website yet")
	news.CreatePost(harness.Fields{"post_title": "After removal", "meta_input": shared})
	hub.Wait()
	if got := city.Posts("post_type = 'post'"); len(got) != 2 {
		t.Errorf("the removed website holds %d posts, want the 2 that it had", len(got))
	}
}

func TestSettingsOfARouteFromTheFile(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{Title: "Harbour News"}), harness.NewSite(t, "city", harness.Options{})
	sport := harness.NewSite(t, "sport", harness.Options{})
	// More than two full batches, so that some are left after a cancelled resync and after the next write.
	const posts = 520
	news.PHP(`for ($i = 0; $i < $args; $i++) wp_insert_post(['post_title' => "Story $i", 'post_status' => 'publish']);`, posts, nil)
	hub.Apply(`[
		{from: news, to: [city], post_types: [post], references: [{meta: hero_id, to: attachment}]},
		{from: news, to: [sport], post_types: [post, page], statuses: [publish], roles: [editor], switch: share}]`, news, city, sport)
	browser := chromium.Shared(t)

	t.Run("a resync outlives its tab and can be cancelled", func(t *testing.T) {
		hub, news, city := hub.With(t), news.With(t), city.With(t)
		release := holdWrites(t, city, 0)
		page := asAdmin(t, browser, news, settingsPath)
		page.Click("#postferry-resync button", "Re-sync posts")
		page.WaitText(".postferry-job", "Re-syncing")
		page.Close()

		page = asAdmin(t, browser, news, settingsPath)
		page.WaitText(".postferry-job progress", "")
		page.Click("#postferry-resync button", "Cancel")
		page.WaitText(".postferry-job", "was cancelled")
		release()
		hub.Wait()
		if arrived := len(city.Posts("post_type = 'post'")); arrived == posts {
			t.Errorf("all %d posts arrived after Cancel", arrived)
		}

		release = holdWrites(t, city, 1)
		page.Click("#postferry-resync button", "Re-sync posts")
		page.Wait(`() => document.querySelector('.postferry-job progress').value > 0`)
		page.Screenshot("settings")
		release()
		page.WaitText(".postferry-job", "finished")
		if arrived := len(city.Posts("post_type = 'post'")); arrived != posts {
			t.Errorf("%d of %d posts arrived", arrived, posts)
		}
	})

	t.Run("an edit keeps unseen rules, and widening needs credentials", func(t *testing.T) {
		page := asAdmin(t, browser, news, settingsPath)
		page.Click(`[data-site=city] button`, "Edit")
		page.Click(`[name=post_types][value=page]`, "")
		page.Click("button", "Save changes")
		page.WaitText(formMessage, "Permission is missing")

		page.Click(`[name=post_types][value=page]`, "")
		page.Click("summary", "More rules")
		typeInPicker(page, "switch", "for_city")
		page.Click("button", "Save changes")
		page.WaitText(`[data-site=city]`, "for_city")
		wantText(t, hub.With(t).Run("export").Stdout, "for_city", "hero_id")
	})

	t.Run("the switch holds changes back until it is on again", func(t *testing.T) {
		news, city := news.With(t), city.With(t)
		page := asAdmin(t, browser, news, settingsPath)
		flip := func() {
			page.Click("[name=postferry_enabled]", "")
			page.Leaving(func() { page.Click("#postferry-switch-form button", "Save") })
		}
		flip()
		page.WaitText(".updated, .notice-success", "Settings saved.")
		news.CreatePost(harness.Fields{"post_title": "Held", "meta_input": harness.Fields{"for_city": "1"}})
		visit(page, news, settingsPath)
		page.WaitText("#postferry-hub", "1 change is waiting")
		if len(city.Posts("post_name = 'held'")) > 0 {
			t.Error("a post was sent while the switch was off")
		}
		flip()
		harness.Eventually(t, "the held post", func() bool { return len(city.Posts("post_name = 'held'")) == 1 })
	})

	t.Run("a website that was switched off catches up", func(t *testing.T) {
		news, city := news.With(t), city.With(t)
		city.PHP(`Postferry\Pairing\Settings::set_enabled(false);`, nil, nil)
		news.CreatePost(harness.Fields{"post_title": "Refused", "meta_input": harness.Fields{"for_city": "1"}})
		page := asAdmin(t, browser, news, settingsPath)
		page.WaitText("[data-site=city]", "Postferry is switched off there")
		page.Screenshot("website-off")
		city.PHP(`Postferry\Pairing\Settings::set_enabled(true);`, nil, nil)
		harness.Eventually(t, "the refused post", func() bool { return len(city.Posts("post_name = 'refused'")) == 1 })
	})

	t.Run("PHP and JavaScript take translations", func(t *testing.T) {
		news.With(t).MUPlugin("french", `
			add_filter('gettext_postferry', fn($text) => 'Activity' === $text ? 'Historique' : $text);
			add_filter('gettext_with_context_postferry', fn($text, $english, $code) => 'hub: role_not_allowed' === $code ? 'Il faut le rôle %2$s, et non %1$s.' : $text, 10, 3);
			add_filter('pre_load_script_translations', fn($json, $file, $handle, $domain) => 'postferry-websites' === $handle
				? json_encode(['locale_data' => ['messages' => ['' => ['domain' => $domain], 'Add a website' => ['Ajouter un site']]]]) : $json, 10, 4);`)
		page := asAdmin(t, browser, news, settingsPath)
		page.WaitText(".nav-tab", "Historique")
		page.WaitText("button", "Ajouter un site")

		id := news.With(t).CreatePost(harness.Fields{"post_title": "Not by an editor"})
		hub.With(t).Wait()
		visit(page, news, "edit.php")
		page.Click(statusCell(id)+" button", "")
		page.WaitText(target("sport"), "Il faut le rôle editor, et non administrator.")
	})

	t.Run("a script's address changes with its file", func(t *testing.T) {
		modified := harness.Eval[string](news.With(t), `return (string) filemtime(WP_PLUGIN_DIR . '/postferry/assets/settings.js');`, nil)
		page := asAdmin(t, browser, news, settingsPath)
		wantText(t, chromium.Eval[string](page, `() => document.querySelector('#postferry-settings-js').src`), modified)
	})

	t.Run("a staging copy says why it is silent", func(t *testing.T) {
		page := asAdmin(t, browser, news.With(t).Staging("staging"), settingsPath)
		wantText(t, page.Text("#postferry-moved"), "sends nothing", strings.TrimPrefix(news.URL, "http://"), "postferry apply")
		if page.Count("#postferry-settings") > 0 {
			t.Error("the staging copy offers the live site's websites")
		}
	})
}
