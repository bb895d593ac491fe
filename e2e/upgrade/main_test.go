// Package upgrade_test holds today's code to the promises of each release in harness.Releases:
// what a release stored opens whole, and what was written against it keeps working.
package upgrade_test

import (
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
