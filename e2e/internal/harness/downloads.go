package harness

import (
	"path/filepath"
	"runtime"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
	"github.com/postferry/postferry/wordpress"
)

// Downloads are the files of a release for this machine, in a folder outside the checkout.
type Downloads struct {
	Dir, Archive, Zip, Deb string
}

// BuildDownloads packs the checkout as `make release` does, but with the usual compiler flags, so that Go's cache serves.
func BuildDownloads(t testing.TB) Downloads {
	t.Helper()
	root, err := wpsite.CheckoutRoot()
	Check(t, err)
	dir := t.TempDir()
	Check(t, runIn(root, "go", "run", "./tools/release", "-platforms", "here", "-out", dir))
	prefix := filepath.Join(dir, "postferry_"+wordpress.Version()+"_")
	return Downloads{Dir: dir, Archive: prefix + runtime.GOOS + "_" + runtime.GOARCH + ".tar.gz", Zip: filepath.Join(dir, "postferry.zip"), Deb: prefix + runtime.GOARCH + ".deb"}
}

// Unpack unpacks the archive into a new folder, and returns the path of its CLI.
func (d Downloads) Unpack(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	Check(t, runIn(dir, "tar", "-xzf", d.Archive))
	return filepath.Join(dir, "postferry")
}
