package actions_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// BenchmarkLateness schedules a hundred hooks on a real site, and measures from each
// one's time to its callback. Run it with -benchtime=1x.
func BenchmarkLateness(b *testing.B) {
	b.Run("serve", func(b *testing.B) { measureLateness(b, harness.StartHub(b)) })
	b.Run("emulated_aws", func(b *testing.B) { measureLateness(b, awsstack.Start(b, awsstack.Options{Native: true}).Hub) })
}

func measureLateness(b *testing.B, hub *harness.Hub) {
	// A timer on SQS waits whole seconds, and with this gap each action has its own.
	const count, gap = 100, 2
	site := newSite(b, "a", harness.Options{})
	hub.Apply(`[]`, site)
	var lateness []time.Duration
	for round := 0; b.Loop(); round++ {
		start := in(15)
		site.PHP(`for ( $i = 0; $i < $args[2]; $i++ ) postferry_schedule_single_action( $args[0] + $i * $args[1], 'ring', array( $args[3], $i ) );`, []int64{start.Unix(), gap, count, int64(round)}, nil)
		// Looking earlier would add to the load.
		time.Sleep(time.Until(start.Add(time.Duration(count*gap) * time.Second)))
		for i := range count {
			what := fmt.Sprintf("ring [%d,%d]", round, i)
			await(b, site, what)
			at := start.Add(time.Duration(i*gap) * time.Second)
			once(b, site, what, at)
			lateness = append(lateness, seen(site, what)[0].Sub(at))
		}
	}
	slices.Sort(lateness)
	for name, percent := range map[string]int{"p50-s": 50, "p99-s": 99, "max-s": 100} {
		b.ReportMetric(lateness[len(lateness)*percent/100-1].Seconds(), name)
	}
	b.ReportMetric(0, "ns/op")
}
