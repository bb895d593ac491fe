// Package demo_test runs the demo from its start to Ctrl-C.
package demo_test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/process"
)

func TestMain(m *testing.M) { harness.Main(m) }

func TestDemoShowsAPostArrivingAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	binary := filepath.Join(dir, "demo")
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", binary, "../../tools/demo").CombinedOutput(); err != nil {
		t.Fatalf("build: %v\n%s", err, output)
	}
	scratch, removeScratch, err := process.ScratchDir("demo-") // t.TempDir is too long for socket paths.
	harness.Check(t, err)
	defer func() { harness.Check(t, removeScratch()) }()

	cmd := exec.Command(binary, "-postferry", harness.Binary(t))
	cmd.Env = append(os.Environ(), "TMPDIR="+scratch)
	demo, err := process.Start(cmd, filepath.Join(dir, "output"))
	harness.Check(t, err)
	defer demo.Kill()
	harness.Eventually(t, "the demo to be ready", func() bool {
		select {
		case <-demo.Done():
			t.Fatalf("the demo ended:\n%s", demo.Log())
		default:
		}
		return strings.Contains(demo.Log(), "Press Ctrl-C")
	})

	copies := regexp.MustCompile(`arrived on \w+ +(\S+).*\n +(\S+)`).FindAllStringSubmatch(demo.Log(), -1)
	if len(copies) != 2 {
		t.Fatalf("want two copies in:\n%s", demo.Log())
	}
	for _, urls := range copies {
		for _, url := range urls[1:] {
			if status, _ := harness.Get(t, url); status != 200 {
				t.Errorf("%s answered %d", url, status)
			}
		}
	}

	if status, _ := harness.Get(t, regexp.MustCompile(`http\S+/console/login\S+`).FindString(demo.Log())); status != 303 {
		t.Errorf("the console's link answered %d", status)
	}

	harness.Check(t, cmd.Process.Signal(os.Interrupt))
	if code := demo.ExitCode(); code != 0 {
		t.Errorf("exit code %d:\n%s", code, demo.Log())
	}
	for _, address := range regexp.MustCompile(`127\.0\.0\.1:\d+`).FindAllString(demo.Log(), -1) {
		listener, err := net.Listen("tcp", address)
		if err != nil {
			t.Fatalf("a port was left in use: %v", err)
		}
		listener.Close()
	}
	if left, _ := os.ReadDir(scratch); len(left) > 0 {
		t.Errorf("files were left: %v", left)
	}
}
