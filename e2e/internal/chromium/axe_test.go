package chromium_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
)

func TestViolationsAreFoundWhereAsked(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'none'")
		_, _ = io.WriteString(w, `<!doctype html><main><p id="good"><label>Name <input></label></p><p id="bad"><input></p></main>`)
	}))
	defer server.Close()
	browser, err := chromium.Start(context.WithoutCancel(t.Context()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(browser.Close)
	page := browser.NewPage(t)
	page.Visit(server.URL)
	page.CheckAccessibility("#good")
	if found := page.Violations("#bad"); len(found) != 1 || !strings.HasPrefix(found[0], "label:") {
		t.Errorf("in a field without a label it found %q", found)
	}
}
