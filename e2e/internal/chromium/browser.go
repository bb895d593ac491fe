// Package chromium drives wp-admin in a headless browser that can reach only loopback.
package chromium

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/chromedp/chromedp"

	"github.com/postferry/postferry/internal/testutil/process"
)

// unusedFeatures would start renderers for each window's toolbar and address bar, and spare ones.
const unusedFeatures = "Translate,InitialWebUI,WebUIReloadButton,WebUIOmniboxPopup,WebUIOmniboxAimPopup," +
	"WebUIOmniboxFullPopup,PreloadTopChromeWebUI,SpareRendererForSitePerProcess"

// Browser is one Chromium process. Its pages share nothing but the process.
type Browser struct {
	ctx  context.Context // chromedp keeps the connection in a context.
	stop context.CancelFunc
}

// Start runs $CHROMIUM, or else the first Chromium or Chrome on the PATH.
func Start(ctx context.Context) (*Browser, error) {
	path, err := findProgram()
	if err != nil {
		return nil, err
	}
	// A Chromium that is killed leaves a folder with a socket among the temporary files.
	scratch, removeScratch, err := process.ScratchDir("chromium-")
	if err != nil {
		return nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.Env("TMPDIR="+scratch),
		chromedp.DisableGPU,
		chromedp.WindowSize(windowWidth, windowHeight),
		chromedp.Flag("disable-features", unusedFeatures),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("force-prefers-reduced-motion", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-proxy-server", true),
		// Chromium's sandbox does not start as root.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	allocator, stopAllocator := chromedp.NewExecAllocator(ctx, options...)
	browserCtx, stopBrowser := chromedp.NewContext(allocator)
	browser := &Browser{ctx: browserCtx, stop: func() { stopBrowser(); stopAllocator(); _ = removeScratch() }}
	if err := chromedp.Do(browserCtx); err != nil {
		browser.Close()
		return nil, fmt.Errorf("start %s: %w", path, err)
	}
	return browser, nil
}

// Close ends the browser and deletes its files.
func (b *Browser) Close() {
	b.stop()
}

func findProgram() (string, error) {
	if path := os.Getenv("CHROMIUM"); path != "" {
		return path, nil
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("no Chromium on the PATH: install it, or set CHROMIUM to its program")
}
