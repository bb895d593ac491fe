package awsstack

import (
	"encoding/json"
	"strings"
	"time"
)

// Datum is a value that CloudWatch would take from a log line in embedded metric format.
type Datum struct {
	Namespace, Name string
	Dimensions      map[string]string
	Value           float64
	Time            time.Time
}

type metricLine struct {
	AWS struct {
		Timestamp         int64
		CloudWatchMetrics []struct {
			Namespace  string
			Dimensions [][]string
			Metrics    []struct{ Name string }
		}
	} `json:"_aws"`
}

// Metrics lists what all functions have emitted. Like CloudWatch, it skips what is malformed.
func (s *Stack) Metrics() (data []Datum) {
	for _, function := range s.Functions {
		data = append(data, MetricsIn(function.Log())...)
	}
	return data
}

// MetricsIn lists the values in a log.
func MetricsIn(log string) (data []Datum) {
	for line := range strings.Lines(log) {
		data = append(data, parseMetrics([]byte(line))...)
	}
	return data
}

func parseMetrics(line []byte) (data []Datum) {
	var header metricLine
	var members map[string]any
	if json.Unmarshal(line, &header) != nil || json.Unmarshal(line, &members) != nil || header.AWS.Timestamp == 0 {
		return nil
	}
	for _, directive := range header.AWS.CloudWatchMetrics {
		for _, names := range directive.Dimensions {
			dimensions := map[string]string{}
			for _, name := range names {
				dimensions[name], _ = members[name].(string)
			}
			for _, metric := range directive.Metrics {
				values, isList := members[metric.Name].([]any)
				if !isList {
					values = []any{members[metric.Name]}
				}
				for _, value := range values {
					if number, ok := value.(float64); ok {
						data = append(data, Datum{directive.Namespace, metric.Name, dimensions, number, time.UnixMilli(header.AWS.Timestamp)})
					}
				}
			}
		}
	}
	return data
}
