// Package aws_test runs the AWS adapters, the template and the built functions against emulators.
package aws_test

import (
	"flag"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) {
	// Most of these tests wait, for a schedule or a timeout, so more may run at once than there are cores.
	_ = flag.Set("test.parallel", "9") // The flag exists, and the command line overrides it.
	harness.Main(m)
}
