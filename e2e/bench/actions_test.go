package bench_test

import (
	"os/exec"
	"regexp"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var latenessMetric = regexp.MustCompile(`(\S+) (p50|p99)-s`)

// measureActions runs the benchmark of e2e/actions. Its two hubs mostly wait, so they do that together.
func measureActions(b *testing.B, r *report) {
	hubs := []string{"serve", "emulated_aws"}
	outputs := make([][]byte, len(hubs))
	var group errgroup.Group
	for i, hub := range hubs {
		cmd := exec.CommandContext(b.Context(), "go", "test", "../actions", "-run", "^$", "-bench", "Lateness/"+hub, "-benchtime", "1x")
		cmd.Env = append(cmd.Environ(), "POSTFERRY_BIN="+harness.Binary(b))
		group.Go(func() (err error) {
			outputs[i], err = cmd.CombinedOutput()
			return err
		})
	}
	if err := group.Wait(); err != nil {
		b.Fatalf("%v\n%s", err, outputs)
	}
	for i, hub := range hubs {
		metrics := latenessMetric.FindAllStringSubmatch(string(outputs[i]), -1)
		if len(metrics) == 0 {
			b.Fatalf("no lateness was reported:\n%s", outputs[i])
		}
		for _, metric := range metrics {
			seconds, err := strconv.ParseFloat(metric[1], 64)
			harness.Check(b, err)
			r.add(figure{what: "Lateness of timed actions, " + hub + ", " + metric[2], got: span(time.Duration(seconds * float64(time.Second)))})
		}
	}
}
