package harness

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// Release is a released commit, which tests build from the clone's history.
type Release string

// Releases are what today's code must stay compatible with, oldest first. Add each new one here.
var Releases = []Release{
	"105da8bc38c8671f20844db65b9b1cbf7e55b934",
}

// FirstRelease has none of the abilities that were added later.
var FirstRelease = Releases[0]

// String returns the short form of the commit.
func (r Release) String() string { return fmt.Sprintf("%.7s", string(r)) }

// NewSite installs a site with the release's plugin; see Site.UpgradePlugin.
func (r Release) NewSite(t testing.TB, name string, options Options) *Site {
	t.Helper()
	options.PluginDir = r.Plugin(t)
	return NewSite(t, name, options)
}

// StartHub runs the release's hub, and points the release's CLI at it; see Hub.Upgrade.
func (r Release) StartHub(t testing.TB, flags ...string) *Hub {
	t.Helper()
	h := NewHub(t, append([]string{"--allow-private-sites"}, flags...)...)
	h.program = r.Binary(t)
	h.Start()
	return h
}

// CLI returns a handle that runs the release's CLI against any hub.
func (r Release) CLI(t testing.TB, hub *Hub) *Hub {
	t.Helper()
	other := hub.With(t)
	other.program = r.Binary(t)
	return other
}

// Upgrade kills serve, and starts today's on the same data. Commands are today's from then on.
func (h *Hub) Upgrade() {
	h.t.Helper()
	h.program = ""
	h.Restart()
}

// UpgradePlugin puts today's files in place of the plugin's. As in WordPress's own
// updates, no activation hook runs.
func (s *Site) UpgradePlugin() {
	s.t.Helper()
	Check(s.t, s.ReplacePlugin())
}

// Plugin returns the folder of the release's plugin.
func (r Release) Plugin(t testing.TB) string {
	t.Helper()
	return filepath.Join(r.Source(t), "wordpress", "postferry")
}

// Binary returns the path of the release's CLI.
func (r Release) Binary(t testing.TB) string {
	t.Helper()
	return r.Build(t, "cmd/postferry")
}

// Build returns the path of one of the release's programs, such as "functions/deliver", built for this machine.
func (r Release) Build(t testing.TB, folder string) string {
	t.Helper()
	source := r.Source(t)
	binary, err := cached(filepath.Join(filepath.Dir(source), filepath.Base(folder)), func(output string) error {
		// -trimpath is left out so that the libraries come from the build cache that today's code fills.
		return runIn(source, "go", "build", "-tags=lambda.norpc", "-buildvcs=false", "-ldflags=-s -w", "-o", output, "./"+folder)
	})
	Check(t, err)
	return binary
}

// Source returns a folder with the release's files. It is shared, so change nothing in it.
func (r Release) Source(t testing.TB) string {
	t.Helper()
	tools, err := toolsDir()
	Check(t, err)
	source, err := cached(filepath.Join(tools, "release-"+string(r), "source"), r.extract)
	Check(t, err)
	return source
}

func (r Release) extract(dir string) error {
	root, err := wpsite.CheckoutRoot()
	if err != nil {
		return err
	}
	if err := runIn(root, "git", "cat-file", "-e", string(r)+"^{commit}"); err != nil {
		return fmt.Errorf("these tests build the release %s from git history, and this checkout lacks that commit. "+
			"Use a full clone, or run `git fetch --unshallow` in a shallow one: %w", r, err)
	}
	archive := dir + ".tar"
	defer os.Remove(archive)
	if err := runIn(root, "git", "archive", "--output", archive, string(r)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	return runIn(dir, "tar", "-xf", archive)
}

// toolsDir is the Makefile's TOOLS.
func toolsDir() (string, error) {
	if tools := os.Getenv("TOOLS"); tools != "" {
		return filepath.Abs(tools)
	}
	home, err := os.UserHomeDir()
	return filepath.Join(cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(home, ".cache")), "postferry", "tools"), err
}

// cached returns path, and first has create make it if it is missing. Packages are tested
// side by side, so one process creates it under a lock, and it appears whole or not at all.
func cached(path string, create func(draft string) error) (string, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	lock, err := os.Create(path + ".lock")
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return path, err
	}
	draft := path + ".draft"
	if err := os.RemoveAll(draft); err != nil {
		return "", err
	}
	if err := create(draft); err != nil {
		return "", err
	}
	return path, os.Rename(draft, path)
}

func runIn(dir, name string, args ...string) error {
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, output)
	}
	return nil
}
