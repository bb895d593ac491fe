package chromium

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

const (
	patience     = 60 * time.Second
	pollInterval = 100 * time.Millisecond
	windowWidth  = 1280
	windowHeight = 860
)

// Page is a tab with cookies of its own. Its methods wait for what they need, and fail the test.
type Page struct {
	t     testing.TB
	ctx   context.Context // chromedp keeps the tab in a context.
	close context.CancelFunc

	mu     sync.Mutex
	faults []string
	loaded []string
}

// NewPage opens a tab that accepts every dialog, and closes it after the test. An alert,
// or an exception thrown through one of the plugin's or the console's scripts, fails the test.
func (b *Browser) NewPage(t testing.TB) *Page {
	t.Helper()
	p := &Page{t: t}
	p.ctx, p.close = chromedp.NewContext(b.ctx, chromedp.WithNewBrowserContext())
	t.Cleanup(p.finish)
	if err := chromedp.Listen(p.ctx, p.observe); err != nil {
		t.Fatalf("open a tab: %v", err)
	}
	p.do("size the window", chromedp.EmulateViewport(windowWidth, windowHeight))
	return p
}

func (p *Page) observe(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch event := event.(type) {
	case *page.EventJavascriptDialogOpening:
		if event.Type == page.DialogTypeAlert {
			p.faults = append(p.faults, "alert: "+event.Message)
		}
		go func() {
			// It fails only when the tab has gone.
			_, _ = chromedp.Call(p.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: true})
		}()
	case *page.EventFrameNavigated:
		p.loaded = append(p.loaded, event.Frame.URL+event.Frame.URLFragment)
	case *runtime.EventExceptionThrown:
		if details, _ := json.Marshal(event.ExceptionDetails); strings.Contains(string(details), "postferry/assets/") || strings.Contains(string(details), "console/assets/") {
			p.faults = append(p.faults, "exception: "+string(details))
		}
	}
}

func (p *Page) finish() {
	p.mu.Lock()
	for _, fault := range p.faults {
		p.t.Errorf("in the browser: %s", fault)
	}
	p.mu.Unlock()
	if p.t.Failed() && p.ctx.Err() == nil {
		p.Screenshot("failed-" + strings.ReplaceAll(p.t.Name(), "/", "-"))
	}
	p.close()
}

// Close closes the tab before the test ends.
func (p *Page) Close() {
	p.close()
}

func (p *Page) do(what string, steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
}

// Resize gives the window another width, such as a phone's 375 pixels.
func (p *Page) Resize(width int64) {
	p.t.Helper()
	p.do("size the window", chromedp.EmulateViewport(width, windowHeight))
}

// Visit loads an address.
func (p *Page) Visit(url string) {
	p.t.Helper()
	p.do("visit "+url, chromedp.Navigate(url))
}

// try calls a JavaScript function, and waits for the promise that it may return.
func try[T any](p *Page, function string, args []any) (T, error) {
	encoded, err := json.Marshal(append([]any{}, args...))
	if err != nil {
		var none T
		return none, err
	}
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	raw, err := chromedp.Run(ctx, chromedp.Evaluate[[]byte](fmt.Sprintf("(async () => await (%s)(...%s) ?? null)()", function, encoded), chromedp.EvalAwaitPromise))
	var result T
	if err == nil && len(raw) > 0 {
		err = json.Unmarshal(raw, &result)
	}
	return result, err
}

// Eval calls a JavaScript function in the page, and returns its result.
func Eval[T any](p *Page, function string, args ...any) T {
	p.t.Helper()
	result, err := try[T](p, function, args)
	if err != nil {
		p.t.Fatalf("run %s: %v", function, err)
	}
	return result
}

// Wait returns once a JavaScript function returns true. It carries on across page loads.
func (p *Page) Wait(function string, args ...any) {
	p.t.Helper()
	deadline := time.Now().Add(patience)
	for {
		done, err := try[bool](p, function, args)
		if done {
			return
		}
		if time.Now().After(deadline) {
			text, _ := try[string](p, `() => (document.querySelector('#wpbody') ?? document.body).innerText.slice(0, 3000)`, nil)
			p.t.Fatalf("waited in vain for %s with %q (last error: %v). The page says:\n%s", function, args, err, text)
		}
		time.Sleep(pollInterval)
	}
}

// WaitText returns once an element that matches a selector shows a text.
func (p *Page) WaitText(selector, text string) {
	p.t.Helper()
	p.Wait(`(selector, text) => [...document.querySelectorAll(selector)].some(e => e.checkVisibility() && e.innerText.includes(text))`, selector, text)
}

// Text returns what the first element that matches a selector shows.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	p.WaitText(selector, "")
	return Eval[string](p, `selector => document.querySelector(selector).innerText`, selector)
}

// Count returns how many elements match a selector now.
func (p *Page) Count(selector string) int {
	p.t.Helper()
	return Eval[int](p, `selector => document.querySelectorAll(selector).length`, selector)
}

// Click clicks the first element that matches a selector and shows a text, once it is
// enabled and nothing covers it.
func (p *Page) Click(selector, text string) {
	p.t.Helper()
	p.Wait(`(selector, text) => {
		const element = [...document.querySelectorAll(selector)].find(e => e.checkVisibility() && e.innerText.includes(text));
		if (!element || element.disabled || element.ariaDisabled === 'true') return false;
		element.scrollIntoView({block: 'center'});
		const box = element.getClientRects()[0];
		if (!element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2))) return false;
		element.focus();
		element.click();
		return true;
	}`, selector, text)
}

// Fill replaces the text of a field.
func (p *Page) Fill(selector, text string) {
	p.t.Helper()
	p.Wait(`selector => {
		const field = document.querySelector(selector);
		field.focus();
		field.select();
		return document.activeElement === field;
	}`, selector)
	if _, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text}); err != nil {
		p.t.Fatalf("fill %s: %v", selector, err)
	}
}

// Choose picks an option of a select element.
func (p *Page) Choose(selector, value string) {
	p.t.Helper()
	p.Wait(`(selector, value) => {
		const select = document.querySelector(selector);
		select.value = value;
		return select.value === value && select.dispatchEvent(new Event('change', {bubbles: true}));
	}`, selector, value)
}

// Leaving runs an action that loads another page, and waits for that page.
func (p *Page) Leaving(action func()) {
	p.t.Helper()
	Eval[bool](p, `() => window.leftByTest = true`)
	action()
	p.Wait(`() => !window.leftByTest && document.readyState === 'complete'`)
}

// Screenshot saves the page as name.png in the folder $SCREENSHOTS, if that is set.
func (p *Page) Screenshot(name string) {
	p.t.Helper()
	dir := os.Getenv("SCREENSHOTS")
	if dir == "" {
		return
	}
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	_, _ = try[bool](p, `() => { scrollTo(0, 0); }`, nil)
	const lossless = 100
	image, err := chromedp.Run(ctx, chromedp.FullScreenshot(lossless))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), image, 0o600)
	}
	if err != nil {
		p.t.Errorf("screenshot %s: %v", name, err)
	}
}
