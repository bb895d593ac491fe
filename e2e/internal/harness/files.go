package harness

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// Root returns the checkout's folder.
func Root(t testing.TB) string {
	t.Helper()
	root, err := wpsite.CheckoutRoot()
	Check(t, err)
	return root
}

// ReadFile returns the text of a file, whose path may come in parts.
func ReadFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	Check(t, err)
	return string(content)
}
