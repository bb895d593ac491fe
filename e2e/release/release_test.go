// Package release_test tries the files of a release, and the server guide.
package release_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/wordpress"
)

func TestMain(m *testing.M) { harness.Main(m) }

func run(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return strings.TrimSpace(string(output))
}

func TestTheFilesOfARelease(t *testing.T) {
	t.Parallel()
	files, version := harness.BuildDownloads(t), wordpress.Version()
	harness.Expect(t, "the files with a right checksum", strings.Count(run(t, files.Dir, "sha256sum", "--check", "SHA256SUMS"), ": OK"), 3)

	cli, empty := files.Unpack(t), t.TempDir()
	harness.Expect(t, "the archive's version", run(t, empty, cli, "version"), "postferry "+version)
	run(t, empty, cli, "plugin")
	for _, dir := range []string{empty, filepath.Dir(cli)} {
		if harness.ReadFile(t, dir, "postferry.zip") != harness.ReadFile(t, files.Zip) {
			t.Errorf("the plugin in %s is not the release's", dir)
		}
	}

	root := t.TempDir()
	run(t, root, "dpkg-deb", "--raw-extract", files.Deb, "package")
	root = filepath.Join(root, "package")
	harness.Expect(t, "the package's version", run(t, root, "dpkg-deb", "--field", files.Deb, "Version"), version)
	harness.Expect(t, "its program's version", run(t, root, "usr/bin/postferry", "version"), "postferry "+version)

	install := func() string {
		run(t, root, "env", "DPKG_ROOT="+root, "DEBIAN/postinst", "configure")
		return harness.ReadFile(t, root, "etc/postferry/environment")
	}
	if first := install(); !regexp.MustCompile(`(?m)^POSTFERRY_TOKEN=[0-9a-f]{64}$`).MatchString(first) || install() != first {
		t.Errorf("the token is missing, or an upgrade replaced it:\n%s", first)
	}
	harness.Expect(t, "who may read the token", run(t, root, "stat", "-c", "%a", "etc/postferry/environment"), "600")

	// systemd wants the program to exist. It only warns of a key that it does not know.
	unit := filepath.Join(empty, "postferry.service")
	text := strings.ReplaceAll(harness.ReadFile(t, root, "usr/lib/systemd/system/postferry.service"), "/usr/bin/", root+"/usr/bin/")
	harness.Check(t, os.WriteFile(unit, []byte(text), 0o644))
	if complaints := run(t, empty, "systemd-analyze", "verify", "--man=no", unit); strings.Contains(complaints, "postferry") {
		t.Error(complaints)
	}
	// An exposure of at most 1.5, of 10.
	run(t, empty, "systemd-analyze", "security", "--offline=true", "--threshold=15", unit)
}
