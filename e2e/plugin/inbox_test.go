package plugin_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const signingKey = "a key that only these tests use"

// inbox stands in for the hub's receiver, and keeps the notices whose signature is right.
type inbox struct {
	url     string
	mutex   sync.Mutex
	notices [][]local
	hold    sync.RWMutex

	takesCatchUps atomic.Bool
}

func newInbox(t *testing.T) *inbox {
	box := &inbox{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mac := hmac.New(sha256.New, []byte(signingKey))
		fmt.Fprintf(mac, "%s.%s.%s", r.Header.Get("Webhook-Id"), r.Header.Get("Webhook-Timestamp"), body)
		var notice struct{ Items []local }
		isCall := strings.HasPrefix(r.URL.Path, "/v1/site/")
		if r.Header.Get("Webhook-Signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) ||
			!isCall && !strings.HasPrefix(r.URL.Path, "/v1/notices/") || json.Unmarshal(body, &notice) != nil {
			t.Errorf("bad notice to %s: %s", r.URL, body)
		}
		if isCall {
			// Relinking a copy asks for what it missed. No other call is expected, unless a test moves something.
			isCatchUp := strings.HasPrefix(string(body), `{"call":"catch_up",`) && box.takesCatchUps.Load()
			if !strings.HasPrefix(string(body), `{"call":"retry",`) && !isCatchUp {
				t.Errorf("unexpected call: %s", body)
			}
			_, _ = io.WriteString(w, "{}")
			return
		}
		box.hold.RLock()
		defer box.hold.RUnlock()
		box.mutex.Lock()
		defer box.mutex.Unlock()
		box.notices = append(box.notices, notice.Items)
		w.WriteHeader(http.StatusAccepted)
	}))
	t.Cleanup(server.Close)
	box.url = server.URL
	return box
}

func (b *inbox) all() [][]local {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.notices)
}

// noticesUntil returns the notices after the first few, up to one for a post that it makes.
func (s site) noticesUntil(first int) [][]local {
	s.t.Helper()
	last := []local{{"post", s.CreatePost(object{"post_title": "Last"})}}
	isLast := func(notice []local) bool { return slices.Equal(notice, last) }
	harness.Eventually(s.t, "the last notice", func() bool { return slices.ContainsFunc(s.inbox.all(), isLast) })
	s.collect()
	return slices.DeleteFunc(s.inbox.all()[first:], isLast)
}

func (s site) noticeCount() int {
	s.noticesUntil(0)
	return len(s.inbox.all())
}
