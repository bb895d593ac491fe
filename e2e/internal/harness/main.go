// Package harness drives the built CLI and real WordPress sites from tests.
//
// Its helpers fail the test instead of returning errors, so call them from the test's
// own goroutine. Elsewhere, use Site.Site's methods and Hub.Command.
package harness

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/process"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// Timeout bounds every wait. It is generous because it matters only to a failing test.
const Timeout = 2 * time.Minute

var (
	server   *wpsite.Server
	buildCLI func() (string, error)
)

// Main is the whole of a package's TestMain. It runs the tests against one shared server.
func Main(m *testing.M) {
	if err := run(m); err != nil {
		fmt.Fprintln(os.Stderr, "harness:", err)
		os.Exit(1)
	}
}

func run(m *testing.M) error {
	dir, removeDir, err := process.ScratchDir("postferry-e2e-")
	if err != nil {
		return err
	}
	defer func() { _ = removeDir() }()
	// t.TempDir then lies in there, and so goes even when the tests are killed or time out.
	if err := os.Setenv("GOTMPDIR", dir); err != nil {
		return err
	}
	buildCLI = sync.OnceValues(func() (string, error) { return build(dir) })
	if server, err = wpsite.Start(context.Background(), wpsite.Config{}); err != nil {
		return err
	}
	m.Run() // The testing package exits with its result once TestMain returns.
	return server.Close()
}

func build(dir string) (string, error) {
	if prebuilt := os.Getenv("POSTFERRY_BIN"); prebuilt != "" {
		return prebuilt, nil
	}
	root, err := wpsite.CheckoutRoot()
	if err != nil {
		return "", err
	}
	binary := filepath.Join(dir, "postferry")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", binary, "./cmd/postferry")
	cmd.Dir = root
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the CLI: %w\n%s", err, output)
	}
	return binary, nil
}

// Binary returns the path of the CLI, which is built on first use unless $POSTFERRY_BIN names it.
func Binary(t testing.TB) string {
	t.Helper()
	binary, err := buildCLI()
	Check(t, err)
	return binary
}
