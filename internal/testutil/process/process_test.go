package process_test

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/process"
)

// TestMain doubles as the parent that the test kills.
func TestMain(m *testing.M) {
	pipe := os.Getenv("PROCESS_TEST_PIPE")
	if pipe == "" {
		m.Run()
		return
	}
	dir, _, err := process.ScratchDir("process-test-")
	if err != nil {
		panic(err)
	}
	// The grandchild holds the pipe open for as long as it lives.
	script := fmt.Sprintf(`sleep 1 && { echo "$0"; sleep 300; } >%q & wait`, pipe)
	child, err := process.Start(exec.Command("sh", "-c", script, dir), filepath.Join(dir, "log"))
	if err != nil {
		panic(err)
	}
	<-child.Done()
}

func TestNothingOutlivesAKilledParent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	parent := exec.CommandContext(t.Context(), os.Args[0])
	parent.Env = append(os.Environ(), "PROCESS_TEST_PIPE="+path)
	if err := parent.Start(); err != nil {
		t.Fatal(err)
	}
	pipe, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	var scratch string
	if _, err := fmt.Fscanln(pipe, &scratch); err != nil {
		t.Fatal(err)
	}

	_ = parent.Process.Kill()
	_ = parent.Wait()

	deadline := time.Now().Add(time.Minute)
	_ = pipe.SetReadDeadline(deadline)
	if _, err := io.ReadAll(pipe); err != nil {
		t.Fatalf("the grandchild is still running: %v", err)
	}
	for _, err := os.Stat(scratch); err == nil; _, err = os.Stat(scratch) {
		if time.Now().After(deadline) {
			t.Fatalf("%s was left behind", scratch)
		}
		time.Sleep(50 * time.Millisecond)
	}
}

func TestAProgramThatEndsEarlyIsReportedWithItsOutput(t *testing.T) {
	dir := t.TempDir()
	child, err := process.Start(exec.Command("sh", "-c", "echo bad settings; exit 3"), filepath.Join(dir, "log"))
	if err != nil {
		t.Fatal(err)
	}
	err = child.WaitListening(t.Context(), "unix", filepath.Join(dir, "socket"))
	if err == nil || !strings.Contains(err.Error(), "bad settings") || child.ExitCode() != 3 {
		t.Errorf("got %v and exit code %d", err, child.ExitCode())
	}
}
