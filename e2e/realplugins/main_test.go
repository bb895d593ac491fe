// Package realplugins_test copies typical content of popular plugins, and compares
// what a visitor reads on both sites. Each plugin is skipped unless $WP_PLUGINS holds it.
package realplugins_test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestMain(m *testing.M) { harness.Main(m) }

// fixture is a PHP file of testdata, which is named after its plugin. See testdata/kit.php.
type fixture struct {
	slug, code string
}

func (f fixture) header(name string) string {
	found := regexp.MustCompile(`(?m)^ \* ` + name + `: (.*)$`).FindStringSubmatch(f.code)
	if found == nil {
		return ""
	}
	return found[1]
}

// folders returns the plugins to activate, and skips the test if one is absent.
func (f fixture) folders(t *testing.T) []string {
	t.Helper()
	var folders []string
	for _, slug := range append(strings.Fields(f.header("Requires")), f.slug) {
		folder, found := wpsite.RealPlugin(slug)
		if !found {
			t.Skipf("WP_PLUGINS does not hold %s", slug)
		}
		folders = append(folders, folder)
	}
	return folders
}

// Run one plugin with -run 'Plugins/^tablepress$'.
func TestPlugins(t *testing.T) { runFixtures(t, "fixtures") }

// These plugins have no rule file, and should get none: they show what the general mechanisms do.
func TestPluginsWithoutRules(t *testing.T) { runFixtures(t, "unlisted") }

func runFixtures(t *testing.T, folder string) {
	paths, err := filepath.Glob(filepath.Join("testdata", folder, "*.php"))
	harness.Check(t, err)
	for _, path := range paths {
		f := fixture{strings.TrimSuffix(filepath.Base(path), ".php"), harness.ReadFile(t, path)}
		t.Run(f.slug, func(t *testing.T) {
			result := newTrial(t, f).run()
			t.Logf("RESULT %s: %s", f.slug, result)
			harness.Expect(t, "how the copy differs", strings.Join(result.summary, ", "), f.header("Differs"))
			if len(result.differences) > 0 {
				if f.header("Warns of") == "" {
					t.Fatal("the fixture names no warning")
				}
				harness.ExpectMention(t, "warnings", result.warnings, f.header("Warns of"))
			}
		})
	}
}
