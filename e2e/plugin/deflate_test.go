package plugin_test

import (
	"bytes"
	"compress/flate"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func deflated(text string) object {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.BestSpeed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return object{"deflated": packed.Bytes()}
}

func TestACompressedRequestHasTheLimitOfAPlainOne(t *testing.T) {
	t.Parallel()
	s := newSite(t, harness.Options{PHPIni: map[string]string{"post_max_size": "1M"}}, "post")
	s.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		r.Header.Set("X-Postferry-Deflate", "1")
		next.ServeHTTP(w, r)
	})
	padded := func(size int) object { return deflated(`{"users":[1]` + strings.Repeat(" ", size) + `}`) }

	var reply struct{ Users map[string]any }
	s.call("describe", padded(1<<20-100), &reply)
	harness.Expect(t, "users described", len(reply.Users), 1)
	for _, body := range []object{padded(1 << 20), padded(20 << 20), deflated(`{"users":`), {"deflated": "////"}, {"deflated": 7}} {
		s.refused("describe", body, "bad_deflate")
	}
}
