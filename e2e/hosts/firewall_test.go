package hosts_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

const blocks = "<!-- wp:paragraph -->\n<p>High water at <a href=\"https://example.org/\">noon</a>.</p>\n<!-- /wp:paragraph -->"

func startFirewall(t *testing.T, site *harness.Site) *wpsite.Firewall {
	t.Helper()
	firewall, err := site.StartFirewall(t.Context())
	harness.Check(t, err)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("Apache's log:\n%.9000s", firewall.Log())
		}
		harness.Check(t, firewall.Close())
	})
	return firewall
}

func TestPostsPassModSecurity(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	firewall := startFirewall(t, b)
	hub.Apply(harness.TwoWay, a, b)
	harness.Expect(t, "requests that it took to find the firewall", len(firewall.Refusals()), 1)
	// What was found outlasts the process.
	hub.Restart()
	hub.Run("site", "test", "b")
	harness.Expect(t, "posts left by the test", len(b.Posts("1")), 0)
	expectRoundTrip(t, hub, a, b)
	expectRoundTrip(t, hub, b, a)

	// The post is over PHP's limit for one file, and the file over its limit for one request.
	// Both have lines that look like a form's boundary.
	long := strings.Repeat(blocks+"\n--\n.\n<pre>SELECT * FROM tides; cat /etc/hosts</pre>\n", 15_000)
	file := make([]byte, 9<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(file)
	file = append([]byte("%PDF-1.4"+strings.Repeat("\n--\r\n--x\n.\n..-\n", 200_000)), file...)
	upload := a.Upload("tables.pdf", file, nil)
	a.CreatePost(harness.Fields{"post_title": "Long", "post_content": long, "meta_input": harness.Fields{"tables": upload.URL}})
	hub.Wait()
	copied := b.PostBySlug("long")
	harness.Expect(t, "the long post is whole", copied.Content == long, true)
	_, stored := harness.Get(t, harness.Eval[string](b, `return get_post_meta( $args, 'tables', true );`, copied.ID))
	harness.Expect(t, "the file is whole", bytes.Equal(stored, file), true)

	hub.Run("verify")
	harness.Expect(t, "refusals", len(firewall.Refusals()), 1)
	harness.Expect(t, "failed deliveries", hub.Messages(hubapi.EventRetrying), nil)
}

func TestAFirewallThatComesLaterCostsOneRetry(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	startFirewall(t, b)
	arrived := sendPicture(a, "later")
	hub.Wait()
	arrived(t, b)
	harness.Expect(t, "failed deliveries", len(hub.Messages(hubapi.EventRetrying)), 1)
}

func TestASiteWithoutThePluginBehindModSecurity(t *testing.T) {
	t.Parallel()
	hub, a, bare := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{WithoutPlugin: true})
	bare.Settings = "plugin: false"
	startFirewall(t, bare)
	hub.Apply(harness.OneWay, a, bare)
	hub.Run("site", "test", "b")
	harness.Expect(t, "posts left by the test", len(bare.Posts("1")), 0)
	first, second := sendPicture(a, "first"), sendPicture(a, "second")
	hub.Wait()
	first(t, bare)
	second(t, bare)
}

func TestSiteTestTriesARealisticWrite(t *testing.T) {
	t.Parallel()
	hub, a := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{})
	b, bare := harness.NewSite(t, "b", harness.Options{}), harness.NewSite(t, "bare", harness.Options{WithoutPlugin: true})
	bare.Settings = "plugin: false"
	for _, site := range []*harness.Site{b, bare} {
		// This firewall searches uploads too.
		site.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
			body, _ := io.ReadAll(r.Body)
			if r.Body = io.NopCloser(bytes.NewReader(body)); bytes.Contains(body, []byte("wp:paragraph")) {
				http.Error(w, "Blocked by rule 7", http.StatusForbidden)
				return
			}
			next.ServeHTTP(w, r)
		})
	}
	hub.Apply(`[{from: a, to: [b, bare], post_types: [post]}]`, a, b, bare)
	for _, name := range []string{"b", "bare"} {
		expectRefusal(t, hub.Try("site", "test", name), "a test post did not get through", "Blocked by rule 7")
	}
}

func TestTheReleasedPluginBehindALoginAndAFirewall(t *testing.T) {
	t.Parallel()
	hub, a, b := gatedHub(t), harness.NewSite(t, "a", harness.Options{}), harness.FirstRelease.NewSite(t, "b", harness.Options{})
	b.Settings = basicAuth + "\n" + headers
	b.Interpose(gate(b, false))
	hub.Apply(harness.OneWay, a, b)
	hub.Run("site", "test", "b")
	arrived := sendPicture(a, "let-in")
	hub.Wait()
	arrived(t, b)

	startFirewall(t, b)
	expectRefusal(t, hub.Try("site", "test", "b"), "a test post did not get through", "Update the Postferry plugin")
	b.UpgradePlugin()
	hub.Run("site", "test", "b")
}
