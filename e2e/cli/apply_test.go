package cli_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/noticetest"
)

func TestApply(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	file := harness.Config(harness.OneWay, a, b)
	apply := func(hub *harness.Hub, text string, flags ...string) harness.Result {
		return hub.Try(append([]string{"apply", "-f", hub.WriteFile("postferry.yaml", text)}, flags...)...)
	}

	t.Run("a dry run changes nothing", func(t *testing.T) {
		hub, a := hub.With(t), a.With(t)
		want(t, apply(hub, file, "--dry-run"), 0, "+ site a", "+ route a -> b")
		want(t, hub.Try("status"), 0, "no sites")
		if name := pairingOf(a, "site"); name != "" {
			t.Errorf("the site is paired as %q", name)
		}
	})

	t.Run("a hub refuses private sites by default", func(t *testing.T) {
		strict := harness.NewHub(t)
		strict.Start()
		want(t, apply(strict, file), 2, "postferry.yaml:3:", "--allow-private-sites")
	})

	t.Run("each site is reported", func(t *testing.T) {
		hub := hub.With(t)
		want(t, apply(hub, strings.Replace(file, b.AppPassword, "wrong", 1)), 1, "a: paired", "b: FAILED", "Application Password")
		want(t, hub.Try("site", "test"), 1, "a: ok", "b: FAILED")
	})

	t.Run("a file from Windows with pasted values works", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		spaced := regexp.MustCompile(`\w{4}`).ReplaceAllString(b.AppPassword, "$0 ")
		pasted := strings.NewReplacer(a.URL, a.URL+"/", b.URL, b.URL+"/wp-admin/", b.AppPassword, spaced, "\n", "\r\n").Replace(file)
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(pasted)
		harness.Check(t, err)
		want(t, apply(hub, wide), 0, "~ password of b", "Applied 1 change.")
		want(t, hub.Try("site", "test"), 0)
		publish(a, "first", nil)
		hub.Wait()
		b.PostBySlug("first")
	})

	t.Run("an export has no secret and applies to no change", func(t *testing.T) {
		hub := hub.With(t)
		exported := hub.Run("export").Stdout
		want(t, apply(hub, exported), 0, "No changes.", "b: paired")
		seen := exported + hub.Run("export", "--json").Stdout + hub.Log()
		for _, secret := range []string{a.AppPassword, b.AppPassword, pairingOf(a.With(t), "secret"), hub.Token} {
			if strings.Contains(seen, secret) {
				t.Errorf("%q is in the export or the log", secret)
			}
		}
	})

	t.Run("a missing post type warns, fails to arrive, and can be retried", func(t *testing.T) {
		hub, a, b := hub.With(t), a.With(t), b.With(t)
		const register = `<?php add_action( 'init', function () { register_post_type( 'event', array( 'public' => true ) ); } );`
		a.MUPlugin("event", register)
		want(t, hub.Apply(`[{from: a, to: b, post_types: [post, event]}]`, a, b), 0, `no post type "event"`)
		publish(a, "gala", harness.Fields{"post_type": "event"})
		want(t, hub.Try("wait"), 1, "Title of gala", "event")
		b.MUPlugin("event", register)
		want(t, hub.Try("retry"), 0, "Queued 1 copy")
		hub.Wait()
		b.PostBySlug("gala")
	})

	t.Run("a wrong token is told apart", func(t *testing.T) {
		want(t, harness.ConnectHub(t, hub.URL, "wrong").Try("status"), 4, "POSTFERRY_TOKEN")
		want(t, harness.ConnectHub(t, a.URL, "wrong").Try("status"), 3, "not a site's")
	})
}

func TestTheFileAndAnOwnerShareTheSettings(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	c := harness.NewSite(t, "c", harness.Options{})
	save := func(wantStatus int, format string, args ...any) {
		t.Helper()
		call := fmt.Sprintf(`{"call":"websites.save","args":{`+format+`}}`, args...)
		if status := noticetest.Post(t, hub.URL+"/v1/site/a", pairingOf(a, "secret"), call); status != wantStatus {
			t.Fatalf("%s: status %d, want %d", format, status, wantStatus)
		}
	}
	const adding = `"url":%q,"username":%q,"password":%q,"routes":[{"post_types":["post"]}]`
	save(424, adding, c.URL, c.Username, "wrong")
	save(200, adding, c.URL, c.Username, c.AppPassword)
	save(200, `"site":"b","routes":[{"post_types":["post"]}]`)

	want(t, hub.Apply(harness.OneWay, a, b), 0, "No changes.", "Changed in wp-admin", "and kept", c.URL)
	publish(a, "both", nil)
	hub.Wait()
	b.PostBySlug("both")
	c.PostBySlug("both")
	want(t, hub.Try("apply", "--dry-run", "-f", hub.WriteFile("exported.yaml", hub.Run("export").Stdout)), 0, "No changes.")

	clashing := hub.WriteFile("postferry.yaml", harness.Config(`[{from: a, to: b, post_types: page}]`, a, b))
	want(t, hub.Try("apply", "-f", clashing), 6, `post_types is ["page"] in the file and ["post"] in wp-admin`, "--force")
	want(t, hub.Try("apply", "-f", clashing, "--force"), 0, "~ route a -> b", c.URL)
	want(t, hub.Try("apply", "-f", clashing, "--prune"), 0, "- site")
	if name := pairingOf(c, "site"); name != "" {
		t.Errorf("the pruned site is still paired as %q", name)
	}
}
