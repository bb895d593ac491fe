// Package aws_test runs the AWS adapters, the template and the built functions against emulators.
package aws_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }
