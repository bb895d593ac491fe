package aws_test

import (
	"bytes"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
)

// shortTurn leaves three seconds for work, once the hub has kept its time for wrapping up.
const shortTurn = 9 * time.Second

// throttled passes on some bytes of an answer, and then hangs.
type throttled struct {
	http.ResponseWriter
	request *http.Request
	left    int
	sent    *atomic.Int64
}

func (w *throttled) Write(content []byte) (int, error) {
	n, err := w.ResponseWriter.Write(content[:min(len(content), w.left)])
	w.sent.Add(int64(n))
	if w.left -= n; n < len(content) && err == nil {
		_ = http.NewResponseController(w.ResponseWriter).Flush()
		<-w.request.Context().Done()
		err = w.request.Context().Err()
	}
	return n, err
}

// throttleFiles has a site give only some bytes to each request for files. It returns their running total.
func throttleFiles(site *modelsite.Site, each int) *atomic.Int64 {
	sent := new(atomic.Int64)
	site.Intercept(func(route string, next http.Handler) http.Handler {
		if route != "files/fetch" {
			return next
		}
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(&throttled{w, r, each, sent}, r) })
	})
	return sent
}

func (m *model) until(what string, holds func() bool) {
	m.t.Helper()
	for minutes := 0; !holds(); minutes++ {
		if minutes == 10 {
			m.t.Fatalf("waited ten ticks for %s; the failures are %q", what, m.failures())
		}
		m.minute()
		m.work()
	}
}

func TestAFileThatOutlastsATurnGoesOnFromWhereItWas(t *testing.T) {
	t.Parallel()
	m, video := newModel(t), noise(9<<20)
	m.turn = shortTurn
	sent := throttleFiles(m.news, 5<<20+1000)
	m.news.Upload("ferry.mp4", video)
	m.until("the file", func() bool { return bytes.Equal(m.city.File(video), video) })
	if sent.Load() > 12<<20 {
		t.Errorf("the source sent %d bytes for a file of %d", sent.Load(), len(video))
	}
	harness.Expect(t, "the failures", m.failures(), nil)
	harness.Expect(t, "the blobs left", len(m.memory.Blobs.Keys()), 1)
}

func TestAFileThatGetsNoFurtherFailsAndFreesItsSite(t *testing.T) {
	t.Parallel()
	m, video := newModel(t), noise(1<<20)
	m.turn = shortTurn
	throttleFiles(m.news, 1000)
	m.news.Upload("ferry.mp4", video)
	m.until("a failure", func() bool { return len(m.failures()) > 0 })
	harness.ExpectMention(t, "the failure", m.failures(), "ferry.mp4", "stopped getting further")

	m.turn = time.Minute
	m.news.Publish("Later", "Text")
	m.until("a later post", func() bool { return m.city.Posts()["Later"].Content == "Text" })
	m.news.Intercept(nil)
	harness.Check(t, m.Do(t.Context(), http.MethodPost, "/v1/retry", struct{}{}, &struct{}{}))
	m.until("the file after a retry", func() bool { return bytes.Equal(m.city.File(video), video) })
}

func TestAWriteThatNeverEndsFailsAndFreesItsSite(t *testing.T) {
	t.Parallel()
	m := newModel(t)
	m.turn = shortTurn
	var tries atomic.Int64
	m.city.Intercept(func(route string, next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			if r.Body = io.NopCloser(bytes.NewReader(body)); route == "write" && bytes.Contains(body, []byte("Endless")) {
				// An ordinary failure comes first, which must not count as a stall.
				if tries.Add(1) > 1 {
					<-r.Context().Done()
				}
				w.WriteHeader(http.StatusBadGateway)
				return
			}
			next.ServeHTTP(w, r)
		})
	})
	m.news.Publish("Endless", "Text")
	m.until("a failure", func() bool {
		return slices.ContainsFunc(m.failures(), func(message string) bool { return strings.Contains(message, "got no further") })
	})
	harness.Expect(t, "the tries", tries.Load(), 3)
	m.news.Publish("Later", "Text")
	m.until("a later post", func() bool { return m.city.Posts()["Later"].Content == "Text" })
}
