package harness

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// Result is the outcome of a CLI command.
type Result struct {
	Stdout   string
	Stderr   string
	ExitCode int
}

func (r Result) String() string {
	return fmt.Sprintf("exit code %d\nstdout: %s\nstderr: %s", r.ExitCode, tail(r.Stdout), tail(r.Stderr))
}

func (h *Hub) environment() []string {
	env := append(os.Environ(), "POSTFERRY_HUB="+h.URL, "POSTFERRY_TOKEN="+h.Token, "AWS_EC2_METADATA_DISABLED=true")
	return append(env, h.Env...)
}

// Command prepares a CLI command for this hub, in a scratch working directory.
func (h *Hub) Command(ctx context.Context, args ...string) *exec.Cmd {
	h.t.Helper()
	cmd := exec.CommandContext(ctx, h.binary(), args...)
	cmd.Dir, cmd.Env = h.dir, h.environment()
	return cmd
}

// Try runs a CLI command that may fail.
func (h *Hub) Try(args ...string) Result {
	h.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := h.Command(ctx, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && (!exited || ctx.Err() != nil) {
		h.t.Fatalf("postferry %s: %v\n%s", strings.Join(args, " "), errors.Join(err, ctx.Err()), tail(stderr.String()))
	}
	return Result{Stdout: stdout.String(), Stderr: stderr.String(), ExitCode: cmd.ProcessState.ExitCode()}
}

// Run runs a CLI command that must succeed.
func (h *Hub) Run(args ...string) Result {
	h.t.Helper()
	result := h.Try(args...)
	if result.ExitCode != 0 {
		h.t.Fatalf("postferry %s: %s", strings.Join(args, " "), result)
	}
	return result
}

// JSON runs a command with --json and decodes its output, whatever its exit code.
func (h *Hub) JSON(output any, args ...string) Result {
	h.t.Helper()
	result := h.Try(append(slices.Clip(args), "--json")...)
	if err := json.Unmarshal([]byte(result.Stdout), output); err != nil {
		h.t.Fatalf("postferry %s --json: %v\n%s", strings.Join(args, " "), err, result)
	}
	return result
}

// Wait returns once everything has been delivered and nothing has failed.
func (h *Hub) Wait() {
	h.t.Helper()
	h.Run("wait", "--timeout", Timeout.String())
}

// Resync resends a site's posts and waits for them.
func (h *Hub) Resync(from *Site) {
	h.t.Helper()
	h.Run("resync", "--from", from.Name, "--wait")
}

// Apply stores the sites and their routes; see Config.
func (h *Hub) Apply(routes string, sites ...*Site) Result {
	h.t.Helper()
	return h.Run("apply", "-f", h.WriteFile("postferry.yaml", Config(routes, sites...)))
}

// WriteFile puts a file into the commands' working directory and returns its path.
func (h *Hub) WriteFile(name, content string) string {
	h.t.Helper()
	path := filepath.Join(h.dir, name)
	Check(h.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
