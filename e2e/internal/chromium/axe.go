package chromium

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"

	"github.com/chromedp/chromedp"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// axeSource returns the pinned axe-core, which make installs if it is missing.
var axeSource = sync.OnceValues(func() (string, error) {
	root, err := wpsite.CheckoutRoot()
	if err != nil {
		return "", fmt.Errorf("find the checkout: %w", err)
	}
	install := exec.CommandContext(context.Background(), "make", "--silent", "--no-print-directory", "axe-path")
	install.Dir, install.Stderr = root, os.Stderr
	output, err := install.Output()
	if err != nil {
		return "", fmt.Errorf("make axe-path: %w", err)
	}
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	source, err := os.ReadFile(lines[len(lines)-1])
	return string(source), err
})

// CheckAccessibility fails the test for each fault that axe-core finds in the elements that match a selector.
func (p *Page) CheckAccessibility(selector string) {
	p.t.Helper()
	for _, violation := range p.Violations(selector) {
		p.t.Errorf("axe-core, in %s: %s", selector, violation)
	}
}

// Violations waits for an element that matches a selector, and lists what axe-core's default rules find in all that do.
func (p *Page) Violations(selector string) []string {
	p.t.Helper()
	p.WaitText(selector, "")
	if !Eval[bool](p, `() => 'axe' in window`) {
		source, err := axeSource()
		if err != nil {
			p.t.Fatalf("load axe-core: %v", err)
		}
		// The debugger's scripts pass a page's content security policy.
		ctx, cancel := context.WithTimeout(p.ctx, patience)
		defer cancel()
		if _, err := chromedp.Run(ctx, chromedp.Evaluate[[]byte](source+"\n;true")); err != nil {
			p.t.Fatalf("load axe-core: %v", err)
		}
	}
	return Eval[[]string](p, `async selector => {
		const {violations} = await axe.run(selector, {resultTypes: ['violations'], iframes: false, preload: false});
		return violations.flatMap(rule => rule.nodes.map(node => rule.id + ': ' + node.html.slice(0, 300) + '\n' + node.failureSummary));
	}`, selector)
}
