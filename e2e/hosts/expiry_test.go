package hosts_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// queryLog lists the queries of the last page view.
const queryLog = `
	if ( '/' !== $_SERVER['REQUEST_URI'] && ! $_GET ) {
		file_put_contents( WP_CONTENT_DIR . '/queries', '' );
		add_filter( 'query', function ( $sql ) {
			file_put_contents( WP_CONTENT_DIR . '/queries', "$sql\n", FILE_APPEND );
			return $sql;
		} );
	}`

func TestAnOverdueExpiryDoesNotWaitForTheHub(t *testing.T) {
	t.Parallel()
	options := harness.Options{MUPlugins: map[string]string{"queries": queryLog}}
	bench := harness.NewBench(t, harness.TwoWay, options, options)
	hub, a, b := bench.Hub, bench.A, bench.B
	expectPage := func(site *harness.Site, slug string, want int) (pluginQueries []string) {
		t.Helper()
		status, _ := harness.Get(t, site.URL+"/"+slug+"/")
		harness.Expect(t, "status of "+slug+" on "+site.Name, status, want)
		return harness.Eval[[]string](site, `return array_values( preg_grep( '/postferry/', file( WP_CONTENT_DIR . '/queries' ) ) );`, nil)
	}
	offer, lasting := a.CreatePost(harness.Fields{"post_title": "Offer"}), a.CreatePost(harness.Fields{"post_title": "Lasting"})
	for _, site := range []*harness.Site{a, b} {
		// The theme saves a menu at the first view.
		harness.Get(t, site.URL+"/")
	}
	harness.Expect(t, "queries with no expiry", expectPage(a, "offer", http.StatusOK), nil)
	a.PHP(`return postferry_set_expiry( $args, time() + DAY_IN_SECONDS );`, lasting, nil)
	hub.Wait()

	// The hub must be gone before the time comes, so a busy machine gets more time.
	var due time.Time
	for lead := 3 * time.Second; ; lead *= 3 {
		due = time.Now().Add(lead)
		a.PHP(`wp_publish_post( $args[0] ); return postferry_set_expiry( ...$args );`, []int64{int64(offer), due.Unix()}, nil)
		hub.Wait()
		hub.Kill()
		if time.Until(due) > time.Second {
			break
		}
		hub.Start()
	}
	harness.Eventually(t, "the time to pass", func() bool { return time.Now().After(due) })
	for _, site := range []*harness.Site{b, a} {
		harness.Expect(t, "status before a visitor comes", site.PostBySlug("offer").Status, "publish")
		harness.Expect(t, "queries that carry it out", len(expectPage(site, "offer", http.StatusNotFound)) > 0, true)
		harness.Expect(t, "queries while one is to come", expectPage(site, "lasting", http.StatusOK), nil)
	}

	hub.Start()
	hub.Wait()
	hub.Run("verify")
	harness.Expect(t, "statuses", []string{a.Post(offer).Status, b.PostBySlug("offer").Status}, []string{"draft", "draft"})
	harness.Expect(t, "conflicts", hub.Conflicts(), nil)
}
