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
