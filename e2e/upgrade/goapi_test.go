package upgrade_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, stdout, &stderr)
	}
	return strings.TrimSpace(string(stdout))
}

// importable lists the packages that another module can import.
func importable(t *testing.T, root string) (packages []string) {
	for _, path := range strings.Fields(run(t, root, "go", "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...")) {
		if !strings.Contains(path+"/", "/internal/") {
			packages = append(packages, path)
		}
	}
	return packages
}

var (
	changedType = regexp.MustCompile(`^\w+: changed from (.*) to (.*)$`)
	removedName = regexp.MustCompile(`^\w+: removed$`)
)

// followAliases mends a blind spot of apidiff. It calls a type changed when it has moved and left
// an alias behind, and looks no further. So the package that it moved to is compared instead.
func followAliases(changes []string, compare func(path string) []string) (breaks []string) {
	homes := map[string]bool{}
	var readAlike []string
	for _, change := range changes {
		switch types := changedType.FindStringSubmatch(change); {
		case types != nil && strings.HasSuffix(types[2], "."+types[1]) && strings.HasPrefix(change, types[1]+":"):
			homes[strings.TrimSuffix(types[2], "."+types[1])] = true
		case types != nil && types[1] == types[2]:
			readAlike = append(readAlike, change) // A signature that names a moved type.
		default:
			breaks = append(breaks, change)
		}
	}
	if len(homes) == 0 {
		return append(breaks, readAlike...)
	}
	for home := range homes {
		// Whether a name is still there was seen in the released package's own place.
		breaks = append(breaks, slices.DeleteFunc(compare(home), removedName.MatchString)...)
	}
	return breaks
}

func TestGoAPIIsKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		root, source := harness.Root(t), release.Source(t)
		apidiff := run(t, root, "make", "--silent", "--no-print-directory", "apidiff-path")
		released := importable(t, source)
		expectKept(t, released, importable(t, root), "github.com/postferry/postferry/shared/store")
		for _, path := range released {
			exports := filepath.Join(t.TempDir(), "exports")
			run(t, source, apidiff, "-w", exports, path)
			compare := func(path string) []string {
				return findAll(`(?m)^- (.*)$`, run(t, root, apidiff, "-allow-internal", "-incompatible", exports, path))
			}
			for _, change := range followAliases(compare(path), compare) {
				t.Errorf("%s is incompatible with the release: %s", path, change)
			}
		}
	})
}
