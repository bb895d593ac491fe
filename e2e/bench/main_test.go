// Package bench_test measures Postferry on real WordPress sites. It has no tests: run it with `make bench`.
// A row fails when its copies are wrong. A missed target is only reported.
package bench_test

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var only = flag.String("only", "", "the rows to run, separated by commas")

type row struct {
	name    string
	measure func(*testing.B, *report)
}

var rows = []row{
	{"resync", measureResync},
	{"bytes", measureBytes},
	{"undo", measureUndo},
	{"prices", measurePrices},
	{"photos", measurePhotos},
	{"save", measureSave},
	{"latency", measureLatency},
	{"requests", measureRequests},
	{"idle", measureIdle},
	{"views", measureViews},
	{"scale", measureScale},
	{"video", measureVideo},
	{"targets", measureTargets},
	{"cost", measureCost},
	{"aws", measureAWS},
	{"actions", measureTick},
	{"hanging", measureHanging},
}

// slowRows run only when they are named.
var slowRows = []row{{"lateness", measureLateness}, {"large", measureLargeSites}, {"network", measureNetwork}}

func TestMain(m *testing.M) { harness.Main(m) }

func BenchmarkPostferry(b *testing.B) {
	chosen := chosenRows(b)
	harness.UseDurableServer(b)
	harness.Binary(b)
	results := &report{}
	for _, row := range chosen {
		b.Run(row.name, func(b *testing.B) {
			results.row = row.name
			before := readProcessors(b)
			row.measure(b, results)
			results.noteStolen(before, readProcessors(b))
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(b.Elapsed().Seconds(), "s")
		})
	}
	fmt.Print("\n", results, "\n")
}

func chosenRows(b *testing.B) []row {
	if *only == "" {
		return rows
	}
	all := slices.Concat(rows, slowRows)
	var names []string
	for _, row := range all {
		names = append(names, row.name)
	}
	var chosen []row
	for name := range strings.SplitSeq(*only, ",") {
		at := slices.Index(names, name)
		if at < 0 {
			b.Fatalf("There is no row %q. The rows are %s.", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, all[at])
	}
	return chosen
}

// sized returns n, or a tenth of it for a quick look.
func sized(n int) int {
	if testing.Short() {
		return max(1, n/10)
	}
	return n
}
