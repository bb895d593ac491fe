package hosts_test

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	gatePassword = "open: s€same"
	accessKey    = "key-0123456789"
	basicAuth    = `basic_auth: {username: gate, password: "${GATE}"}`
	headers      = `headers: {X-Access-Key: "${KEY}"}`
)

func gatedHub(t *testing.T) *harness.Hub {
	t.Helper()
	hub := harness.StartHub(t)
	hub.Env = append(hub.Env, "GATE="+gatePassword, "KEY="+accessKey)
	return hub
}

// gate guards a site as a web server does. Its error pages echo what was sent, as a debugging proxy's do.
// It also knows the sync user, if the site has no plugin.
func gate(site *harness.Site, knowsSyncUser bool) func(http.ResponseWriter, *http.Request, http.Handler) {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		user, password, _ := r.BasicAuth()
		switch {
		case (user != "gate" || password != gatePassword) && (!knowsSyncUser || user != site.Username || password != site.AppPassword):
			w.Header().Set("WWW-Authenticate", `Basic realm="Staging"`)
			http.Error(w, "Unknown: "+password+" "+r.Header.Get("X-Access-Key"), http.StatusUnauthorized)
		case r.Header.Get("X-Access-Key") != accessKey:
			http.Error(w, "No key", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	}
}

func tryApply(hub *harness.Hub, routes string, sites ...*harness.Site) harness.Result {
	return hub.Try("apply", "-f", hub.WriteFile("postferry.yaml", harness.Config(routes, sites...)))
}

func expectRefusal(t *testing.T, result harness.Result, words ...string) {
	t.Helper()
	harness.Expect(t, "failed", result.ExitCode != 0, true)
	harness.ExpectMention(t, "the refusal", []string{result.String()}, words...)
}

// sendPicture publishes a post with a featured image, and returns a check that both have arrived.
func sendPicture(from *harness.Site, slug string) func(*testing.T, *harness.Site) {
	image := from.CreateImage(slug+".png", 30, 20)
	from.CreatePost(harness.Fields{"post_title": slug, "post_content": blocks, "meta_input": harness.Fields{"_thumbnail_id": image.ID}})
	return func(t *testing.T, to *harness.Site) {
		t.Helper()
		copied := to.PostBySlug(slug)
		harness.Expect(t, "content", copied.Content, blocks)
		stored := harness.Eval[[]byte](to, `return base64_encode( file_get_contents( get_attached_file( $args ) ) );`, to.FeaturedImage(copied).ID)
		harness.Expect(t, "image", stored, harness.Image(t, slug+".png", 30, 20))
	}
}

func TestASiteBehindAServersOwnLogin(t *testing.T) {
	t.Parallel()
	hub, a, b := gatedHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	var cronRuns atomic.Int64
	b.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		gate(b, false)(w, r, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/wp-cron.php" {
				cronRuns.Add(1)
			}
			next.ServeHTTP(w, r)
		}))
	})
	a.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if user, _, _ := r.BasicAuth(); user == "gate" || r.Header.Get("X-Access-Key") != "" {
			t.Error("another site was sent the secrets")
		}
		next.ServeHTTP(w, r)
	})
	expectRefusal(t, tryApply(hub, harness.TwoWay, a, b), "password of its own", "as basic_auth")
	b.Settings = "basic_auth: {username: gate, password: wrong-guess}\n" + headers
	wrong := tryApply(hub, harness.TwoWay, a, b)
	expectRefusal(t, wrong, "did not accept the login", "+ basic_auth of b", "+ headers of b")

	b.Settings = basicAuth + "\n" + headers
	shown := wrong.String() + hub.Apply(harness.TwoWay, a, b).String() + hub.Run("site", "test", "b").String()
	there, back := sendPicture(a, "there"), sendPicture(b, "back")
	hub.Wait()
	there(t, b)
	back(t, a)

	// To see what visitors may read, the site must get past its own web server.
	b.MUPlugin("members", `add_action( 'template_redirect', fn () => is_single( 'rota' ) && wp_redirect( wp_login_url() ) && exit );`)
	b.CreatePost(harness.Fields{"post_title": "Rota"})
	b.CreatePost(harness.Fields{"post_title": "Open"})
	hub.Wait()
	harness.Expect(t, "copies of the hidden and the open post", []int{len(a.Posts("post_name = 'rota'")), len(a.Posts("post_name = 'open'"))}, []int{0, 1})

	b.PHP(`update_option( 'postferry_wp_cron', 'yes' ); wp_schedule_single_event( time(), 'sweep' );`, nil, nil)
	harness.Eventually(t, "wp-cron.php to be requested", func() bool { return cronRuns.Load() > 0 })

	exported := hub.Run("export").Stdout
	harness.ExpectMention(t, "applying the export", []string{hub.Run("apply", "-f", hub.WriteFile("exported.yaml", exported)).Stdout}, "No changes")
	shown += exported + hub.Log() + hub.Run("log").Stdout + hub.Run("status", "--json").Stdout
	for _, secret := range []string{gatePassword, accessKey, "wrong-guess"} {
		harness.Expect(t, secret+" is shown", strings.Contains(shown, secret), false)
	}

	b.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; deactivate_plugins( 'postferry/postferry.php' );`, nil, nil)
	expectRefusal(t, hub.Try("site", "test", "b"), "the Postferry plugin does not")
	b.Settings = basicAuth
	expectRefusal(t, tryApply(hub, harness.TwoWay, a, b), "- headers of b", "No key")
}

func TestASiteWithoutThePluginBehindAServersOwnLogin(t *testing.T) {
	t.Parallel()
	hub, a, bare := gatedHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{WithoutPlugin: true})
	bare.Settings = "plugin: false\n" + basicAuth + "\n" + headers
	bare.Interpose(gate(bare, false))
	expectRefusal(t, tryApply(hub, harness.TwoWay, a, bare), "read the same login", "password file")

	// The site serves one image itself, and redirects the other to a CDN.
	cdn := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization")+r.Header.Get("X-Access-Key") != "" {
			t.Error("the CDN was sent the secrets")
		}
		http.ServeFile(w, r, bare.ContentDir+strings.TrimPrefix(r.URL.Path, "/wp-content"))
	}))
	defer cdn.Close()
	bare.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.HasSuffix(r.URL.Path, "/offloaded.png") {
			next = http.RedirectHandler(cdn.URL+r.URL.Path, http.StatusFound)
		}
		gate(bare, true)(w, r, next)
	})
	hub.Apply(harness.TwoWay, a, bare)
	there, own, offloaded := sendPicture(a, "there"), sendPicture(bare, "own"), sendPicture(bare, "offloaded")
	hub.Wait()
	there(t, bare)
	own(t, a)
	offloaded(t, a)

	t.Run("and a plugin that limits the REST API", func(t *testing.T) {
		throughPluginsLimit(t, hub.With(t), a.With(t), bare.With(t))
	})
}

func TestACertificateFromAPrivateAuthority(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	origin, err := url.Parse(b.URL)
	harness.Check(t, err)
	secure := httptest.NewTLSServer(httputil.NewSingleHostReverseProxy(origin))
	defer secure.Close()
	b.Query("UPDATE wp_options SET option_value = ? WHERE option_name IN ('siteurl', 'home')", secure.URL)
	b.URL = secure.URL
	expectRefusal(t, tryApply(hub, harness.OneWay, a, b), "private authority", "SSL_CERT_FILE")

	authority := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw})
	hub.Env = append(hub.Env, fmt.Sprint("SSL_CERT_FILE=", hub.WriteFile("authority.pem", string(authority))))
	hub.Restart()
	hub.Apply(harness.OneWay, a, b)
	arrived := sendPicture(a, "trusted")
	hub.Wait()
	arrived(t, b)
}
