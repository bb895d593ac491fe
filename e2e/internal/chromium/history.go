package chromium

import (
	"slices"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// Loaded lists the addresses of all the documents that the tab has loaded, with their fragments.
func (p *Page) Loaded() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.loaded)
}

// History lists the addresses that the back and forward buttons lead to.
func (p *Page) History() (addresses []string) {
	p.t.Helper()
	history, err := chromedp.Call(p.ctx, page.GetNavigationHistory, cdp.Empty{})
	if err != nil {
		p.t.Fatalf("read the tab's history: %v", err)
	}
	for _, entry := range history.Entries {
		addresses = append(addresses, entry.URL)
	}
	return addresses
}
