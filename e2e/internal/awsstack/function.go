package awsstack

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// Function runs one of the template's functions as Lambda does: each process
// takes one event at a time and is kept for the next.
type Function struct {
	*Recorder
	Spec FunctionSpec
	// Binary is the path of the built bootstrap.
	Binary string

	command []string
	logPath string

	mu          sync.Mutex
	all, idle   []*instance
	invocations []Invocation
}

// Invocation is one run of a function.
type Invocation struct {
	Event []byte
	// Init is the time that a new process took to ask for its first event, or zero for a warm one.
	Init     time.Duration
	Duration time.Duration
	Err      error
}

// Invoke sends an event and returns the function's answer.
func (f *Function) Invoke(ctx context.Context, event []byte) ([]byte, error) {
	in, err := f.acquire()
	if err != nil {
		return nil, err
	}
	record := Invocation{Event: event}
	answer, err := in.invoke(ctx, job{event, time.Duration(f.Spec.Timeout) * time.Second}, &record)
	lost := errors.Is(err, errInstanceLost)
	if lost {
		in.stop()
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if !lost && slices.Contains(f.all, in) {
		f.idle = append(f.idle, in)
	}
	if ctx.Err() == nil {
		record.Err = err
		f.invocations = append(f.invocations, record)
	}
	return answer, err
}

func (f *Function) acquire() (*instance, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if last := len(f.idle) - 1; last >= 0 {
		in := f.idle[last]
		f.idle = f.idle[:last]
		return in, nil
	}
	variables := Environment(f.URL)
	variables["AWS_LAMBDA_FUNCTION_MEMORY_SIZE"] = strconv.Itoa(f.Spec.MemorySize)
	maps.Copy(variables, f.Spec.Environment.Variables)
	in, err := startInstance(f.command, variables, f.logPath)
	if err == nil {
		f.all = append(f.all, in)
	}
	return in, err
}

// Kill ends the function's processes with SIGKILL. The next event starts a new one.
// A message that was being handled comes again only after its queue's visibility timeout.
func (f *Function) Kill() {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, in := range f.all {
		in.stop()
	}
	f.all, f.idle = nil, nil
}

// PeakMemory returns the most bytes that any of the running processes has held.
func (f *Function) PeakMemory(t testing.TB) (peak int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, in := range f.all {
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", in.process.ID()))
		harness.Check(t, err)
		_, rest, _ := strings.Cut(string(status), "VmHWM:")
		var kilobytes int64
		_, err = fmt.Sscan(rest, &kilobytes)
		harness.Check(t, err)
		peak = max(peak, kilobytes<<10)
	}
	return peak
}

// Invocations lists the finished runs.
func (f *Function) Invocations() []Invocation {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.invocations)
}

// Log returns what the function has printed.
func (f *Function) Log() string {
	printed, _ := os.ReadFile(f.logPath)
	return string(printed)
}
