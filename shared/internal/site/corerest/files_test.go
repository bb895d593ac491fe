package corerest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/site/plugin"
)

func TestADownloadGoesOnFromAnOffset(t *testing.T) {
	const content = "0123456789"
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/no-ranges.mp4" {
			r.Header.Del("Range")
		}
		http.ServeContent(w, r, "video.mp4", time.Time{}, strings.NewReader(content))
	}))
	defer server.Close()
	s := New(Config{Client: server.Client()}, "news", plugin.Login{URL: server.URL}).(*site)
	for _, path := range []string{"/ranges.mp4", "/no-ranges.mp4"} {
		var rest []byte
		err := s.download(t.Context(), path, 4, func(body io.Reader) (err error) {
			rest, err = io.ReadAll(body)
			return err
		})
		if err != nil || string(rest) != content[4:] {
			t.Errorf("%s: got %q, %v", path, rest, err)
		}
	}
}
