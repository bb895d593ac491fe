package awsstack

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/process"
)

// Account is an empty MiniStack in the place of an AWS account, for make deploy to work on.
// The emulator itself creates the stacks, runs the functions, polls the queues and keeps the schedule.
type Account struct {
	t        testing.TB
	url      string
	emulator *process.Process
	env      []string
	aws      string
}

// OpenAccount runs one until the test ends.
func OpenAccount(t testing.TB) *Account {
	a := &Account{t: t, aws: Tool(t, "aws")}
	// Every tool here honours a proxy, so this one hears of any request that would leave the machine.
	outside := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("something tried to reach %s", r.Host)
		w.WriteHeader(http.StatusForbidden)
	}))
	t.Cleanup(outside.Close)
	fence := []string{"http_proxy=" + outside.URL, "https_proxy=" + outside.URL, "no_proxy=127.0.0.1"}
	a.url, a.emulator = startMiniStack(t, fence...)

	// sam would otherwise ask for its latest version.
	dir := t.TempDir()
	harness.Check(t, os.WriteFile(filepath.Join(dir, "metadata.json"), fmt.Appendf(nil, `{"lastVersionCheck": %.1f}`, float64(time.Now().Unix())), 0o600))
	a.env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(variable), "=")
		return strings.HasPrefix(name, "AWS_") || strings.HasSuffix(name, "_PROXY") || slices.Contains([]string{"CI", "ADMIN_TOKEN", "MAKEFLAGS", "PYTHONDONTWRITEBYTECODE"}, name)
	})
	a.env = slices.Concat(a.env, fence, []string{
		"AWS_CONFIG_FILE=" + filepath.Join(dir, "none"), "AWS_SHARED_CREDENTIALS_FILE=" + filepath.Join(dir, "none"), "AWS_DEFAULT_REGION=" + region,
		"__SAM_CLI_APP_DIR=" + dir, "SAM_CLI_TELEMETRY=0", "SAM_CLI_POLL_DELAY=0.3",
	})
	for name, value := range Environment(a.url) {
		a.env = append(a.env, name+"="+value)
	}
	return a
}

// Make runs make in the checkout, with some input. It returns all that was printed, and whether make succeeded.
func (a *Account) Make(input string, args ...string) (printed string, ok bool) {
	cmd := exec.CommandContext(a.t.Context(), "make", args...)
	cmd.Dir, cmd.Env, cmd.Stdin = harness.Root(a.t), a.env, strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		return err.Error(), false
	}
	return string(output), err == nil
}

// AWS runs the AWS CLI, and decodes what it prints.
func (a *Account) AWS(result any, args ...string) {
	a.t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(a.t.Context(), a.aws, append(args, "--output", "json")...)
	cmd.Env, cmd.Stderr = a.env, &stderr
	printed, err := cmd.Output()
	if err != nil {
		a.t.Fatalf("%s: %v\n%s", cmd, err, &stderr)
	}
	if result != nil {
		harness.Check(a.t, json.Unmarshal(printed, result))
	}
}

// Resources returns the physical IDs of an environment's resources, by logical ID.
func (a *Account) Resources(environment string) map[string]string {
	a.t.Helper()
	var stack struct {
		StackResources []struct{ LogicalResourceID, PhysicalResourceID string }
	}
	a.AWS(&stack, "cloudformation", "describe-stack-resources", "--stack-name", "postferry-"+environment)
	ids := map[string]string{}
	for _, resource := range stack.StackResources {
		ids[resource.LogicalResourceID] = resource.PhysicalResourceID
	}
	return ids
}

// Front returns an address on loopback for an HTTP API, which answers only to a host name of its own.
// Requests that refuse names get a 503.
func (a *Account) Front(apiID string, refuse func(*http.Request) bool) string {
	emulator, err := url.Parse(a.url)
	harness.Check(a.t, err)
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(emulator)
		r.Out.Host = apiID + ".execute-api." + emulator.Host
	}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if refuse != nil && refuse(r) {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else {
			proxy.ServeHTTP(w, r)
		}
	}))
	a.t.Cleanup(server.Close)
	return server.URL
}

// Listeners lists the addresses on which the emulator listens, as the kernel writes them.
func (a *Account) Listeners() (addresses []string) {
	const address, state, inode, listening = 1, 3, 9, "0A"
	descriptors, err := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", a.emulator.ID()))
	harness.Check(a.t, err)
	open := map[string]bool{}
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor) // It may have been closed since.
		open[target] = true
	}
	for _, table := range []string{"/proc/net/tcp", "/proc/net/tcp6"} {
		sockets, _ := os.ReadFile(table) // A machine may have no IPv6.
		for line := range strings.Lines(string(sockets)) {
			if fields := strings.Fields(line); fields[state] == listening && open["socket:["+fields[inode]+"]"] {
				addresses = append(addresses, fields[address])
			}
		}
	}
	return addresses
}
