package browser_test

import (
	"regexp"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
)

const (
	desktopWidth = 1280
	phoneWidth   = 375
)

// internalWords are those of the code, which no editor should meet.
var internalWords = regexp.MustCompile(`(?i)\b(ledger|life|gid|outbox)\b|\b(tax|meta|term):\w`)

// inspect checks a part of the page on a desktop and on a phone: it is accessible, fits the window, and speaks plainly.
func inspect(t *testing.T, page *chromium.Page, name, selector string) {
	t.Helper()
	if word := internalWords.FindString(page.Text(selector)); word != "" {
		t.Errorf("%s says %q", name, word)
	}
	for _, window := range []struct {
		width  int64
		suffix string
	}{{desktopWidth, ""}, {phoneWidth, "-phone"}} {
		page.Resize(window.width)
		page.CheckAccessibility(selector)
		wide := chromium.Eval[string](page, `selector => {
			const parts = [...document.querySelectorAll(selector)].flatMap(part => [part, ...part.querySelectorAll('*')]);
			return parts.find(e => e.checkVisibility() && e.getBoundingClientRect().right > innerWidth + 1)?.outerHTML.slice(0, 200) ?? '';
		}`, selector)
		if wide != "" {
			t.Errorf("at %d px, this reaches out of %s: %s", window.width, name, wide)
		}
		page.Screenshot(name + window.suffix)
	}
	page.Resize(desktopWidth)
}

type box struct{ Top, Bottom, Width, Height float64 }

func boxOf(page *chromium.Page, selector string) box {
	page.WaitText(selector, "")
	return chromium.Eval[box](page, `selector => document.querySelector(selector).getBoundingClientRect().toJSON()`, selector)
}

func wantAtMost(t *testing.T, what string, got, most float64) {
	t.Helper()
	t.Logf("%s: %.0f px", what, got)
	if got > most {
		t.Errorf("%s is %.0f px, want at most %.0f", what, got, most)
	}
}

// attributes lists an attribute of each element that matches a selector.
func attributes(page *chromium.Page, selector, name string) []string {
	return chromium.Eval[[]string](page, `(selector, name) => [...document.querySelectorAll(selector)].map(e => e.getAttribute(name))`, selector, name)
}
