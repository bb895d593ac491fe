package cli

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/plural"
)

// siteProgress says on standard error how many sites have answered, and which are awaited.
type siteProgress struct {
	mu          sync.Mutex
	done, total int
	awaited     []string
	// stop ends the showing, and returns once nothing more will be printed.
	stop func()
}

func (a *app) newSiteProgress(total int) *siteProgress {
	p := &siteProgress{total: total}
	quit, finished := make(chan struct{}), make(chan struct{})
	p.stop = func() { close(quit); <-finished }
	go func() {
		defer close(finished)
		ticker := time.NewTicker(time.Second)
		defer ticker.Stop()
		for shown := ""; ; {
			select {
			case <-quit:
				return
			case <-ticker.C:
			}
			if text := p.text(); text != shown {
				shown = text
				a.note("%s", text)
			}
		}
	}()
	return p
}

func (p *siteProgress) begin(site string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.awaited = append(p.awaited, site)
}

func (p *siteProgress) end(site string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done++
	p.awaited = slices.DeleteFunc(p.awaited, func(other string) bool { return other == site })
}

func (p *siteProgress) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return fmt.Sprintf("%d of %s done; waiting for %s", p.done, plural.Count(p.total, "site", "sites"), strings.Join(p.awaited, ", "))
}
