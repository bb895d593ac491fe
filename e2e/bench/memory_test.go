package bench_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// Measures of memory in Linux's /proc/PID/status.
const (
	peakResident = "VmHWM"
	// ownMemory leaves out the pages of the program and of its mapped database, which the kernel can drop.
	ownMemory = "RssAnon"
)

func memoryOf(b *testing.B, hub *harness.Hub, measure string) int64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", hub.ProcessID()))
	var kibibytes int64
	if err == nil {
		_, line, _ := strings.Cut(string(status), measure+":")
		_, err = fmt.Sscan(line, &kibibytes)
	}
	if err != nil {
		b.Errorf("read the hub's %s: %v", measure, err)
	}
	return kibibytes << 10
}

// peakDuring samples the hub's own memory while work runs.
func peakDuring(b *testing.B, hub *harness.Hub, work func()) (peak int64) {
	stop, result := make(chan struct{}), make(chan int64)
	go func() {
		for highest := int64(0); ; {
			select {
			case <-stop:
				result <- highest
				return
			case <-time.After(20 * time.Millisecond):
				highest = max(highest, memoryOf(b, hub, ownMemory))
			}
		}
	}()
	defer func() {
		close(stop)
		peak = <-result
	}()
	work()
	return 0
}
