package awsstack

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func output(t testing.TB, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = harness.Root(t)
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

// buildNative builds the functions for this machine, once for all stacks. harness.Main removes the folder.
var buildNative = sync.OnceValues(func() (string, error) {
	root, err := wpsite.CheckoutRoot()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(os.Getenv("GOTMPDIR"), "functions")
	cmd := exec.Command("go", "build", "-tags=lambda.norpc", "-ldflags=-s", "-buildvcs=false", "-o", dir+"/", "./functions/...")
	cmd.Dir = root
	if printed, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the functions: %w\n%s", err, printed)
	}
	return dir, nil
})

// build returns the command line of each function, by logical ID.
func build(t testing.TB, template *Template, native bool) map[string][]string {
	commands := map[string][]string{}
	if native {
		dir, err := buildNative()
		harness.Check(t, err)
		for _, id := range template.Functions() {
			commands[id] = []string{filepath.Join(dir, filepath.Base(template.Function(id).CodeURI))}
		}
		return commands
	}
	dir := filepath.Join(t.TempDir(), "build")
	runMake(t, "aws-tools", "aws-build", "AWS_BUILD_DIR="+dir)
	for _, id := range template.Functions() {
		if runtime.GOARCH != "arm64" {
			commands[id] = []string{"qemu-aarch64"}
		}
		commands[id] = append(commands[id], filepath.Join(dir, id, "bootstrap"))
	}
	return commands
}
