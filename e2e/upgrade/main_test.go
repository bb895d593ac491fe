// Package upgrade_test holds today's code to the promises of each release in harness.Releases:
// what a release stored opens whole, and what was written against it keeps working.
package upgrade_test

import (
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

type fields = harness.Fields

func forEachRelease(t *testing.T, test func(*testing.T, harness.Release)) {
	t.Parallel()
	for _, release := range harness.Releases {
		t.Run(release.String(), func(t *testing.T) { test(t, release) })
	}
}

// expectKept reports each of the release's names that today lacks. The samples are names
// that every release has: they show that the listing itself still works.
func expectKept(t *testing.T, released, today []string, samples ...string) {
	t.Helper()
	for _, sample := range samples {
		if !slices.Contains(released, sample) {
			t.Errorf("%q was not found in the release, so this check sees too little of it: %q", sample, released)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(released))) {
		if !slices.Contains(today, name) {
			t.Errorf("removed or changed since the release: %s", name)
		}
	}
}

// manualPage returns a page of a release's manual. The first release had no folders in it.
func manualPage(t *testing.T, release harness.Release, name string) string {
	t.Helper()
	docs := filepath.Join(release.Source(t), "docs")
	if found, _ := filepath.Glob(filepath.Join(docs, "*", name)); len(found) > 0 {
		return harness.ReadFile(t, found[0])
	}
	return harness.ReadFile(t, docs, name)
}

// findAll returns the first group of each match.
func findAll(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}
