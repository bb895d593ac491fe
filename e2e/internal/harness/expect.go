package harness

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// Expect reports how a value differs from the wanted one. Nil and empty are alike.
func Expect[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if difference := cmp.Diff(want, got, cmpopts.EquateEmpty()); difference != "" {
		t.Errorf("%s (-want +got):\n%s", what, tail(difference))
	}
}

// ExpectMention reports unless one of the messages holds all the words.
func ExpectMention(t testing.TB, what string, messages []string, words ...string) {
	t.Helper()
	for _, message := range messages {
		found := true
		for _, word := range words {
			found = found && strings.Contains(message, word)
		}
		if found {
			return
		}
	}
	t.Errorf("%s: nothing mentions %q in %q", what, words, messages)
}

// Route returns the plugin's route that a request calls, such as "write", or "".
func Route(r *http.Request) string {
	if route, ours := strings.CutPrefix(r.URL.Query().Get("rest_route"), "/postferry/v1/"); ours {
		return route
	}
	return ""
}

// CountWrites counts the hub's requests that write posts or files to the site. It replaces any other interception.
func (s *Site) CountWrites() *atomic.Int64 {
	var writes atomic.Int64
	s.Intercept(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if route := Route(r); route == "write" || route == "files/store" {
				writes.Add(1)
			}
			next.ServeHTTP(w, r)
		})
	})
	s.t.Cleanup(func() { s.Intercept(nil) })
	return &writes
}

// Bench is a hub with two sites, which the subtests of one test share.
type Bench struct {
	Hub  *Hub
	A, B *Site
}

// Run runs a subtest with handles that report to it.
func (bench Bench) Run(t *testing.T, name string, test func(t *testing.T, hub *Hub, a, b *Site)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { test(t, bench.Hub.With(t), bench.A.With(t), bench.B.With(t)) })
}

// NewBench starts a hub and two sites, a and b, and applies the routes.
func NewBench(t testing.TB, routes string, a, b Options) Bench {
	t.Helper()
	bench := Bench{StartHub(t), NewSite(t, "a", a), NewSite(t, "b", b)}
	bench.Hub.Apply(routes, bench.A, bench.B)
	return bench
}

// OneWay and TwoWay route posts and pages between a Bench's sites.
const (
	OneWay = `[{from: a, to: [b], post_types: [post, page]}]`
	TwoWay = `[{from: a, to: [b], post_types: [post, page]}, {from: b, to: [a], post_types: [post, page]}]`
)
