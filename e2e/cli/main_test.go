// Package cli_test operates a hub and real sites from the terminal.
package cli_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func want(t *testing.T, got harness.Result, exitCode int, texts ...string) {
	t.Helper()
	if got.ExitCode != exitCode {
		t.Fatalf("want exit code %d, got %s", exitCode, got)
	}
	for _, text := range texts {
		if !strings.Contains(got.Stdout+got.Stderr, text) {
			t.Fatalf("want %q, got %s", text, got)
		}
	}
}

func publish(site *harness.Site, slug string, fields harness.Fields) int {
	all := harness.Fields{"post_title": "Title of " + slug, "post_name": slug, "post_status": "publish"}
	for name, value := range fields {
		all[name] = value
	}
	return site.CreatePost(all)
}

func has(site *harness.Site, slug string) bool {
	return len(site.Posts("post_name = ?", slug)) > 0
}

func pairingOf(site *harness.Site, key string) string {
	return harness.Eval[string](site, `return \Postferry\Settings::pairing()[$args];`, key)
}
