package monitor

import (
	"context"
	"log/slog"
	"net/http"
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/httpapi/operator"
	"github.com/postferry/postferry/shared/internal/telemetry"
)

// Counters adds up what this process has done. On AWS other functions do the work, so there they stay empty.
type Counters struct {
	registry *prometheus.Registry
	totals   map[telemetry.Metric]*prometheus.CounterVec
	lag      prometheus.Histogram
}

// NewCounters returns Counters at zero.
func NewCounters() *Counters {
	c := &Counters{registry: prometheus.NewRegistry(), totals: map[telemetry.Metric]*prometheus.CounterVec{}}
	for metric, options := range map[telemetry.Metric]prometheus.CounterOpts{
		telemetry.Synced:    {Name: "postferry_synced_total", Help: "Posts, terms and files written to the site."},
		telemetry.Failed:    {Name: "postferry_failed_total", Help: "Syncs that failed for good."},
		telemetry.Conflicts: {Name: "postferry_conflicts_total", Help: "Conflicts found in the site's edits."},
	} {
		c.totals[metric] = prometheus.NewCounterVec(options, []string{"site"})
		c.registry.MustRegister(c.totals[metric])
	}
	c.lag = prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: "postferry_lag_seconds", Help: "From a change to its copy: the longest in each batch.",
		Buckets: []float64{0.25, 1, 5, 15, 60, 300, 900, 3600},
	})
	c.registry.MustRegister(c.lag)
	return c
}

// Observe takes what the sync emits.
func (c *Counters) Observe(site string, values telemetry.Values) {
	for metric, value := range values {
		if total, counted := c.totals[metric]; counted {
			total.WithLabelValues(site).Add(value)
		} else if metric == telemetry.Lag {
			c.lag.Observe(value / 1000)
		}
	}
}

// Metrics serves the counters, and the network's state as gauges. It calls no site.
func Metrics(counters *Counters, read func(ctx context.Context, probe bool) (*hubapi.Status, error), log *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status, err := read(r.Context(), false)
		if err != nil {
			operator.WriteError(w, log, err)
			return
		}
		gauges := prometheus.NewRegistry()
		gauges.MustRegister(prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { collect(out, status) }))
		promhttp.HandlerFor(prometheus.Gatherers{counters.registry, gauges}, promhttp.HandlerOpts{DisableCompression: true}).ServeHTTP(w, r)
	})
}

func collect(out chan<- prometheus.Metric, status *hubapi.Status) {
	gauge := func(name, help string, value int, labels prometheus.Labels) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("postferry_"+name, help, nil, labels), prometheus.GaugeValue, float64(value))
	}
	flag := map[bool]int{true: 1}
	gauge("open_conflicts", "Conflicts that nobody has settled.", status.Conflicts, nil)
	gauge("dead_letters", "Messages that the hub gave up on.", status.DeadLetters, nil)
	gauge("running_jobs", "Resyncs, verifies and undos that are running.", len(status.Jobs), nil)
	for _, site := range status.Sites {
		labels := prometheus.Labels{"site": site.Name}
		gauge("site_up", "1 unless the site is down, stopped or not connected.", flag[!slices.Contains([]string{hubapi.SiteDown, hubapi.SiteStopped, hubapi.SiteNotConnected}, site.State)], labels)
		gauge("site_paused", "1 while a person has paused the site.", flag[site.State == hubapi.SitePaused], labels)
		gauge("site_stalled", "1 while changes for the site have waited more than five minutes.", flag[site.Stalled], labels)
		gauge("site_braked", "1 while the brake holds the site's deletions.", flag[slices.Contains(status.Braked, site.Name)], labels)
		gauge("pending_copies", "Copies that are due or being tried again.", site.Pending+site.Retrying, labels)
		gauge("failed_copies", "Copies that were given up.", site.Failed, labels)
		gauge("waiting_references", "References to posts that the site lacks.", site.Waiting, labels)
	}
}
