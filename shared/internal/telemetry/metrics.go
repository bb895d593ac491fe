// Package telemetry writes metrics in CloudWatch's embedded metric format.
package telemetry

import (
	"encoding/json"
	"io"
	"maps"
	"slices"
	"sync"
	"time"
)

// Metric is a measure with its unit.
type Metric struct {
	Name string `json:"Name"`
	Unit string `json:"Unit"`
}

// The hub's metrics.
var (
	Synced               = Metric{"Synced", "Count"}
	Failed               = Metric{"Failed", "Count"}
	Conflicts            = Metric{"Conflicts", "Count"}
	Lag                  = Metric{"Lag", "Milliseconds"}
	PausedSites          = Metric{"PausedSites", "Count"}
	NewlyDownSites       = Metric{"NewlyDownSites", "Count"}
	FailedActions        = Metric{"FailedActions", "Count"}
	ActionLateness       = Metric{"ActionLateness", "Seconds"}
	Drift                = Metric{"Drift", "Count"}
	OldestUndeliveredAge = Metric{"OldestUndeliveredAge", "Seconds"}
	SchedulerTicks       = Metric{"SchedulerTicks", "Count"}
)

// Values holds one value for each of some metrics.
type Values map[Metric]float64

// Metrics writes one log line for each Emit. With no Out it writes nothing.
type Metrics struct {
	Out         io.Writer
	Environment string
	// Observe, unless nil, is also given each Emit.
	Observe func(site string, values Values)

	mu sync.Mutex
}

// Emit records values. The site is a plain field, since each dimension value is billed.
func (m *Metrics) Emit(now time.Time, site string, values Values) {
	if m != nil && m.Observe != nil {
		m.Observe(site, values)
	}
	if m == nil || m.Out == nil || len(values) == 0 {
		return
	}
	line := map[string]any{
		"Environment": m.Environment,
		"_aws": map[string]any{
			"Timestamp": now.UnixMilli(),
			"CloudWatchMetrics": []map[string]any{{
				"Namespace":  "Postferry",
				"Dimensions": [][]string{{"Environment"}},
				"Metrics":    slices.Collect(maps.Keys(values)),
			}},
		},
	}
	if site != "" {
		line["site"] = site
	}
	for metric, value := range values {
		line[metric.Name] = value
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	_ = json.NewEncoder(m.Out).Encode(line) // A lost metric must not fail a delivery.
}
