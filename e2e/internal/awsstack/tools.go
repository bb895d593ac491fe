package awsstack

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func output(t testing.TB, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = Root(t)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, stdout, &stderr)
	}
	return strings.TrimSpace(string(stdout))
}

func runMake(t testing.TB, args ...string) string {
	t.Helper()
	return output(t, "make", append([]string{"--silent", "--no-print-directory"}, args...)...)
}

// Tool returns the path of a pinned tool, and installs it if it is missing.
func Tool(t testing.TB, name string) string {
	lines := strings.Split(runMake(t, "aws-path"), "\n")
	for _, dir := range filepath.SplitList(lines[len(lines)-1]) {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			return filepath.Join(dir, name)
		}
	}
	t.Fatalf("make aws-tools does not install %s", name)
	return ""
}

// build returns the command line of each function, by logical ID.
func build(t testing.TB, template *Template, native bool) map[string][]string {
	dir := filepath.Join(t.TempDir(), "build")
	var prefix []string
	if !native {
		runMake(t, "aws-tools", "aws-build", "AWS_BUILD_DIR="+dir)
		if runtime.GOARCH != "arm64" {
			qemu, err := exec.LookPath("qemu-aarch64")
			harness.Check(t, err)
			prefix = []string{qemu}
		}
	}
	commands := map[string][]string{}
	for _, id := range template.Functions() {
		binary := filepath.Join(dir, id, "bootstrap")
		if native {
			output(t, "go", "build", "-tags=lambda.norpc", "-ldflags=-s", "-buildvcs=false", "-o", binary, "./"+template.Function(id).CodeURI)
		}
		commands[id] = append(append([]string{}, prefix...), binary)
	}
	return commands
}
