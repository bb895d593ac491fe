package console

import (
	"context"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/trends"
)

// span is a length of time that the charts can show.
type span struct {
	Key, Label string
	step       time.Duration
	steps      int
}

var spans = []span{{"hour", "Hour", time.Minute, 60}, {"day", "Day", 30 * time.Minute, 48}, {"week", "Week", 4 * time.Hour, 42}}

// lagScales are the tops of the lag chart. Each has a round half.
var lagScales = []time.Duration{
	100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond, time.Second, 2 * time.Second, 4 * time.Second, 10 * time.Second,
	20 * time.Second, time.Minute, 4 * time.Minute, 10 * time.Minute, 20 * time.Minute, time.Hour, 4 * time.Hour, 12 * time.Hour, 24 * time.Hour,
}

type charts struct {
	*trends.Trend
	Span            span
	Spans           []span
	Deliveries, Lag chart
}

// chart is a row of bars, each with a lower and an upper part. It is 100 high.
type chart struct {
	Kind string
	// Top and Middle label the scale.
	Top, Middle  string
	Start, Mid   time.Time
	Width        int
	Bars         []bar
	Lower, Upper string
}

type bar struct {
	X int
	// Lower and Whole are heights.
	Lower, Whole float64
	Start        time.Time
	Text         string
}

func (s *Server) charts(ctx context.Context, key string) (*charts, error) {
	chosen := spans[max(slices.IndexFunc(spans, func(s span) bool { return s.Key == key }), 0)]
	trend, err := s.Trends.Trend(ctx, chosen.step, chosen.steps)
	if err != nil {
		return nil, err
	}
	return &charts{Trend: trend, Span: chosen, Spans: spans, Deliveries: deliveryChart(trend.Periods), Lag: lagChart(trend.Periods)}, nil
}

func deliveryChart(periods []trends.Period) chart {
	most := 0
	for _, period := range periods {
		most = max(most, period.Delivered+period.Failed)
	}
	top := roundUp(most)
	c := plot(periods, float64(top), func(p trends.Period) (lower, whole float64, text string) {
		return float64(p.Delivered), float64(p.Delivered + p.Failed), number(p.Delivered) + " delivered, " + number(p.Failed) + " failed"
	})
	c.Kind, c.Top, c.Middle, c.Lower, c.Upper = "deliveries", number(top), number(top/2), "Delivered", "Failed"
	return c
}

// roundUp returns the first of 2, 4, 6, 10, 20, 40 and so on that is at least n.
func roundUp(n int) int {
	for tens := 1; ; tens *= 10 {
		for _, digit := range []int{2, 4, 6, 10} {
			if digit*tens >= n {
				return digit * tens
			}
		}
	}
}

func lagChart(periods []trends.Period) chart {
	var slowest time.Duration
	for _, period := range periods {
		slowest = max(slowest, period.Lag(0.95))
	}
	top := slowest
	if at, _ := slices.BinarySearch(lagScales, slowest); at < len(lagScales) {
		top = lagScales[at]
	}
	c := plot(periods, float64(top), func(p trends.Period) (lower, whole float64, text string) {
		median, high := p.Lag(0.5), p.Lag(0.95)
		return float64(median), float64(high), "half within " + duration(median) + ", 95% within " + duration(high)
	})
	c.Kind, c.Top, c.Middle, c.Lower, c.Upper = "lag", duration(top), duration(top/2), "Median", "95th percentile"
	return c
}

func plot(periods []trends.Period, top float64, measure func(trends.Period) (lower, whole float64, text string)) chart {
	// One failure among thousands of deliveries must still show.
	const leastHeight = 1.5
	height := func(value float64) float64 {
		if value <= 0 {
			return 0
		}
		return max(100*value/top, leastHeight)
	}
	c := chart{Start: periods[0].Start, Mid: periods[len(periods)/2].Start, Width: len(periods)}
	for i, period := range periods {
		if lower, whole, text := measure(period); whole > 0 {
			c.Bars = append(c.Bars, bar{X: i, Lower: height(lower), Whole: height(lower) + height(whole-lower), Start: period.Start, Text: text})
		}
	}
	return c
}
