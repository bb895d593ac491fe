package harness

import (
	"crypto/rand"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/postferry/postferry/internal/testutil/process"
)

// Hub is a `postferry serve` process, and the CLI pointed at it.
type Hub struct {
	URL     string
	Token   string
	DataDir string
	// Env is added to the environment of every command, and of serve at its next Start.
	Env []string
	// CollectEvery is that flag of today's serve, at its next Start. It is set, so that no test waits for a quiet site's turn.
	CollectEvery string

	t       testing.TB
	address string
	dir     string
	flags   []string
	program string // A release's CLI, or empty for today's.
	serve   *process.Process
}

// StartHub runs a hub, with any further serve flags, until the test ends.
func StartHub(t testing.TB, flags ...string) *Hub {
	t.Helper()
	h := NewHub(t, append([]string{"--allow-private-sites"}, flags...)...)
	h.Start()
	return h
}

// NewHub prepares a hub with only --data, --listen and the given flags. It does not start it.
func NewHub(t testing.TB, flags ...string) *Hub {
	t.Helper()
	address, err := process.FreeAddress()
	Check(t, err)
	dir := t.TempDir()
	h := &Hub{
		URL: "http://" + address, Token: rand.Text() + rand.Text(), DataDir: filepath.Join(dir, "data"),
		CollectEvery: "10s", t: t, address: address, dir: dir, flags: flags,
	}
	t.Cleanup(func() {
		if h.serve == nil {
			return
		}
		h.Kill()
		if t.Failed() {
			t.Logf("hub log:\n%s", tail(h.Log()))
		}
	})
	return h
}

// ConnectHub points the CLI at a hub that the test runs by other means.
func ConnectHub(t testing.TB, url, token string) *Hub {
	t.Helper()
	return &Hub{URL: url, Token: token, t: t, dir: t.TempDir()}
}

// With returns a handle that reports to a subtest. Start and stop the hub through the original.
func (h *Hub) With(t testing.TB) *Hub {
	t.Helper()
	other := *h
	other.t = t
	return &other
}

// Start runs serve, always at the same address and on the same data.
func (h *Hub) Start() {
	h.t.Helper()
	cmd := exec.Command(h.binary(), append([]string{"serve", "--data", h.DataDir, "--listen", h.address}, h.flags...)...)
	if h.program == "" && h.CollectEvery != "" {
		cmd.Args = append(cmd.Args, "--collect-every", h.CollectEvery)
	}
	cmd.Dir, cmd.Env = h.dir, h.environment()
	serve, err := process.Start(cmd, filepath.Join(h.dir, "serve.log"))
	Check(h.t, err)
	h.serve = serve
	Check(h.t, serve.WaitListening(h.t.Context(), "tcp", h.address))
}

func (h *Hub) binary() string {
	if h.program != "" {
		return h.program
	}
	return Binary(h.t)
}

// Kill ends serve with SIGKILL.
func (h *Hub) Kill() { h.serve.Kill() }

// Stop ends serve with SIGTERM and returns its exit code.
func (h *Hub) Stop() int {
	h.serve.Stop(Timeout)
	return h.serve.ExitCode()
}

// Restart kills serve and starts it again.
func (h *Hub) Restart() {
	h.t.Helper()
	h.Kill()
	h.Start()
}

// Log returns what serve has printed, in all its runs.
func (h *Hub) Log() string { return h.serve.Log() }
