package bench_test

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// traffic counts the hub's requests to a site, by route.
type traffic struct {
	mu     sync.Mutex
	routes map[string]usage
}

// usage has the bytes of bodies, as the site sees them.
type usage struct{ requests, received, sent int64 }

type countingWriter struct {
	http.ResponseWriter
	bytes int64
}

func (w *countingWriter) Write(data []byte) (int, error) {
	w.bytes += int64(len(data))
	return w.ResponseWriter.Write(data)
}

func watchTraffic(s *harness.Site) *traffic {
	t := &traffic{routes: map[string]usage{}}
	s.Intercept(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
			_, route, _ := strings.Cut(r.URL.Path+r.URL.Query().Get("rest_route"), "/postferry/v1/")
			// The outbox is collected by the clock, whatever is being measured.
			if route == "read" && bytes.Contains(body, []byte(`"outbox"`)) {
				route = "collect"
			}
			counter := &countingWriter{ResponseWriter: w}
			next.ServeHTTP(counter, r)
			t.mu.Lock()
			defer t.mu.Unlock()
			t.routes[route] = t.routes[route].plus(usage{1, int64(len(body)), counter.bytes})
		})
	})
	return t
}

func (u usage) plus(other usage) usage {
	return usage{u.requests + other.requests, u.received + other.received, u.sent + other.sent}
}

func (t *traffic) of(routes ...string) (total usage) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, route := range routes {
		total = total.plus(t.routes[route])
	}
	return total
}
