package awsstack

import (
	"maps"
	"slices"
	"strings"
	"time"
)

// Metric names a series as an alarm or the dashboard does.
type Metric struct {
	Namespace, MetricName string
	Dimensions            []struct{ Name, Value string }
}

// Has reports whether a value belongs to the series.
func (m Metric) Has(datum Datum) bool {
	dimensions := map[string]string{}
	for _, dimension := range m.Dimensions {
		dimensions[dimension.Name] = dimension.Value
	}
	return datum.Namespace == m.Namespace && datum.Name == m.MetricName && maps.Equal(datum.Dimensions, dimensions)
}

// Alarm is one of the template's alarms. It has a Metric of its own, or else adds up Metrics.
type Alarm struct {
	Metric
	AlarmName, Statistic, ComparisonOperator, TreatMissingData string
	AlarmActions                                               []string
	Period, EvaluationPeriods                                  int
	Threshold                                                  float64
	Metrics                                                    []struct {
		Expression string
		MetricStat struct {
			Metric Metric
			Stat   string
			Period int
		}
	}
}

// Alarms returns the alarms by their headings in docs/reference/alarms.md.
func (m *Template) Alarms() map[string]Alarm {
	all := map[string]Alarm{}
	for _, id := range m.Resources("AWS::CloudWatch::Alarm") {
		var alarm Alarm
		m.Properties(id, &alarm)
		all[strings.TrimPrefix(alarm.AlarmName, "postferry-"+m.Value("Environment")+"-")] = alarm
	}
	return all
}

// Raised stands in for CloudWatch: it lists the alarms whose condition the data meets at a moment.
func (m *Template) Raised(data []Datum, now time.Time) (raised []string) {
	for name, alarm := range m.Alarms() {
		breached := 0
		for period := range alarm.EvaluationPeriods {
			if m.breaches(alarm, data, now, period) {
				breached++
			}
		}
		if breached == alarm.EvaluationPeriods {
			raised = append(raised, name)
		}
	}
	return slices.Sorted(slices.Values(raised))
}

// breaches judges one period, counted back from now.
func (m *Template) breaches(alarm Alarm, data []Datum, now time.Time, back int) bool {
	total, hasData := 0.0, false
	add := func(metric Metric, statistic string, seconds int) {
		period := time.Duration(seconds) * time.Second
		var values []float64
		for _, datum := range data {
			if age := now.Sub(datum.Time); metric.Has(datum) && int(age/period) == back {
				values = append(values, datum.Value)
			}
		}
		if len(values) > 0 {
			total, hasData = total+m.statistic(statistic, values), true
		}
	}
	if alarm.MetricName != "" {
		add(alarm.Metric, alarm.Statistic, alarm.Period)
	}
	for _, part := range alarm.Metrics {
		if part.Expression == "" {
			add(part.MetricStat.Metric, part.MetricStat.Stat, part.MetricStat.Period)
		} else if part.Expression != "SUM(METRICS())" {
			m.t.Fatalf("the tests do not know %s", part.Expression)
		}
	}
	switch {
	case !hasData:
		return alarm.TreatMissingData == "breaching"
	case alarm.ComparisonOperator == "LessThanThreshold":
		return total < alarm.Threshold
	case alarm.ComparisonOperator != "GreaterThanThreshold":
		m.t.Fatalf("the tests do not know %s", alarm.ComparisonOperator)
	}
	return total > alarm.Threshold
}

func (m *Template) statistic(name string, values []float64) (result float64) {
	switch name {
	case "Minimum":
		return slices.Min(values)
	case "Maximum":
		return slices.Max(values)
	case "Sum":
		for _, value := range values {
			result += value
		}
	default:
		m.t.Fatalf("the tests do not know the statistic %s", name)
	}
	return result
}
