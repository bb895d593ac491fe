package hosts_test

import (
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// rateLimit admits one request a second, in bursts of three.
type rateLimit struct {
	status int

	mutex   sync.Mutex
	tokens  float64
	last    time.Time
	refused int
	// admitted counts by the plugin's route.
	admitted map[string]int
}

func (l *rateLimit) admits(r *http.Request) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.tokens, l.last = min(3, l.tokens+time.Since(l.last).Seconds()), time.Now()
	if l.tokens < 1 {
		l.refused++
		return false
	}
	l.tokens--
	l.admitted[harness.Route(r)]++
	return true
}

func (l *rateLimit) serve(w http.ResponseWriter, r *http.Request, next http.Handler) {
	if l.admits(r) {
		next.ServeHTTP(w, r)
	} else {
		http.Error(w, "Slow down", l.status)
	}
}

func (l *rateLimit) counts() (refused, uploads int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.refused, l.admitted["files/store"]
}

func TestADeliveryGoesOnThroughARateLimit(t *testing.T) {
	t.Parallel()
	// nginx refuses with 503 unless it is told otherwise.
	for _, status := range []int{http.StatusTooManyRequests, http.StatusServiceUnavailable} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			t.Parallel()
			hub, a, b := harness.Pair(t)
			hub.Run("site", "pause", "b")
			arrived := sendPicture(a, "patient")
			harness.Eventually(t, "the post to be queued", func() bool { return hub.StatusOf(b).Pending > 0 })
			limit := &rateLimit{status: status, admitted: map[string]int{}}
			b.Interpose(limit.serve)
			hub.Run("site", "resume", "b")
			hub.Wait()
			arrived(t, b)
			refused, uploads := limit.counts()
			harness.Expect(t, "times that the delivery got to its files", uploads, 1)
			harness.Expect(t, "failed deliveries", hub.Messages(hubapi.EventRetrying), nil)
			t.Logf("%d requests were refused", refused)
		})
	}
}

// restLimit refuses every third REST call from inside WordPress, where the calls of a batch count one by one.
const restLimit = `
	add_filter( 'rest_pre_dispatch', function ( $result ) {
		$file = WP_CONTENT_DIR . '/calls';
		file_put_contents( $file, '.', FILE_APPEND );
		$refusal = rest_convert_error_to_response( new WP_Error( 'slow_down', 'Slow down.', array( 'status' => 429 ) ) );
		return strlen( file_get_contents( $file ) ) % 3 ? $result : $refusal;
	} );`

// throughPluginsLimit sends to a site without the plugin, which wraps the refusals in replies of status 200.
func throughPluginsLimit(t *testing.T, hub *harness.Hub, a, bare *harness.Site) {
	hub.Apply(harness.OneWay, a, bare)
	hub.Run("site", "pause", bare.Name)
	slugs := []string{"limited-1", "limited-2", "limited-3"}
	for _, slug := range slugs {
		a.CreatePost(harness.Fields{"post_title": slug})
	}
	harness.Eventually(t, "the posts to be queued", func() bool { return hub.StatusOf(bare).Pending >= len(slugs) })
	retries := len(hub.Messages(hubapi.EventRetrying))
	bare.MUPlugin("limit", restLimit)
	hub.Run("site", "resume", bare.Name)
	harness.Eventually(t, "the delivery to end", func() bool { return hub.StatusOf(bare).Pending == 0 || hub.StatusOf(bare).State != hubapi.SiteOK })
	for _, slug := range slugs {
		harness.Expect(t, "copies of "+slug, len(bare.Posts("post_title = ? AND post_status = 'publish'", slug)), 1)
	}
	harness.Expect(t, "failed deliveries", hub.Messages(hubapi.EventRetrying)[retries:], nil)
}
