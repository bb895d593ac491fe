package bench_test

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// runBenchmark runs a benchmark of another package.
func runBenchmark(b *testing.B, folder, pattern, length string) (string, error) {
	output, err := exec.CommandContext(b.Context(), "go", "test", folder, "-run", "^$", "-bench", pattern, "-benchtime", length).CombinedOutput()
	if err != nil {
		err = fmt.Errorf("benchmark %s: %w\n%s", pattern, err, output)
	}
	return string(output), err
}

func measureTick(b *testing.B, r *report) {
	ticks, err := runBenchmark(b, "../../shared/internal/scheduler", "Tick", "2000x")
	harness.Check(b, err)
	few, many := metric(b, ticks, "/100_actions", "requests/op"), metric(b, ticks, "/100000_actions", "requests/op")
	r.add(figure{"A tick's requests with 100,000 future actions / 100", fmt.Sprint(many), fmt.Sprint(few), fmt.Sprintf("%.2f x", many/few), "no more", many <= few})
}

// measureLateness runs its two hubs together, since they mostly wait.
func measureLateness(b *testing.B, r *report) {
	hubs := []string{"serve", "emulated_aws"}
	outputs := make([]string, len(hubs))
	var group errgroup.Group
	for i, hub := range hubs {
		group.Go(func() (err error) {
			outputs[i], err = runBenchmark(b, "../actions", "Lateness/"+hub, "1x")
			return err
		})
	}
	harness.Check(b, group.Wait())
	for i, hub := range hubs {
		late := time.Duration(metric(b, outputs[i], hub, "p99-s") * float64(time.Second))
		r.add(figure{what: "Lateness of 100 actions on " + hub + ", p99", got: span(late), target: "under 2 s", met: late < 2*time.Second})
	}
}

// metric finds a value in the output of go test.
func metric(b *testing.B, output, benchmark, unit string) float64 {
	match := regexp.MustCompile(benchmark + `.*\s(\S+) ` + unit).FindStringSubmatch(output)
	if match == nil {
		b.Fatalf("%s reported no %s:\n%s", benchmark, unit, output)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	harness.Check(b, err)
	return value
}
