// Package console_test uses the hub's console in Chromium. $SCREENSHOTS names a folder for pictures.
package console_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const desktop, phone = 1280, 375

func TestMain(m *testing.M) {
	harness.Main(m)
	chromium.CloseShared()
}

// tab is a page with a hub's console in it.
type tab struct {
	*chromium.Page
	t   *testing.T
	hub *harness.Hub
}

func newTab(t *testing.T, hub *harness.Hub) tab {
	t.Helper()
	return tab{chromium.Shared(t).NewPage(t), t, hub}
}

func logIn(t *testing.T, hub *harness.Hub) tab {
	t.Helper()
	page := newTab(t, hub)
	page.Visit(strings.TrimSpace(hub.Run("console").Stdout))
	page.WaitText("h1", "Overview")
	return page
}

func (p tab) open(address string) {
	p.t.Helper()
	p.Visit(p.hub.URL + "/console/" + address)
}

// press clicks a link or a button of the page's content, and waits for the page that it leads to.
func (p tab) press(text string) {
	p.t.Helper()
	p.Leaving(func() { p.Click("main a, main button", text) })
}

// inspect fails the test if the page has a fault of accessibility, or is wider than a desktop's or a phone's window.
func (p tab) inspect(name string) {
	p.t.Helper()
	p.CheckAccessibility("html")
	for _, view := range []struct {
		width  int64
		suffix string
	}{{phone, "-phone"}, {desktop, ""}} {
		p.Resize(view.width)
		// The map's lines follow the layout by a frame.
		over := chromium.Eval[int](p.Page, `async () => {
			await new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)));
			return document.documentElement.scrollWidth - innerWidth;
		}`)
		if over > 0 {
			p.t.Errorf("%s is %d pixels too wide for a window of %d", name, over, view.width)
		}
		p.Screenshot("console-" + name + view.suffix)
	}
}
