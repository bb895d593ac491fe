package awsstack

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// prices are dollars for one unit: list prices in us-east-1 for arm64, with no free tier.
var prices = map[string]float64{
	"HTTP API requests":    1.00 / 1e6,
	"Lambda requests":      0.20 / 1e6,
	"Lambda GB-seconds":    0.0000133334,
	"SQS requests":         0.50 / 1e6,
	"DynamoDB write units": 0.625 / 1e6,
	"DynamoDB read units":  0.125 / 1e6,
	"S3 writes":            0.005 / 1e3,
	"S3 reads":             0.0004 / 1e3,
	"KMS requests":         0.03 / 1e4,
	"Log kB":               0.50 / 1e6,
	"Scheduler runs":       1.00 / 1e6,
	"Custom metrics":       0.30,
	"Alarm metrics":        0.10,
	"Dashboards":           3.00,
}

// About what Lambda itself logs of an invocation unless it is told not to, what API Gateway
// logs of a request, and what CloudWatch adds to each line.
const platformLogKB, accessLogKB, lineKB = 0.3, 0.15, 0.026

// Bill holds quantities by the names of prices.
type Bill map[string]float64

// Meter returns all that a stack has used so far. The pollers' receives that find nothing count as idle cost.
func (s *Stack) Meter() Bill {
	used := s.MeterRequests()
	for _, function := range s.Functions {
		for _, invocation := range function.Invocations() {
			used["Lambda GB-seconds"] += math.Ceil((invocation.Init+invocation.Duration).Seconds()*1000) / 1000 * float64(function.Spec.MemorySize) / 1024
		}
		for _, call := range function.Calls() {
			if !call.Poller && isForSlowWork(call) {
				used["SQS requests"] += float64(call.Units)
			}
		}
	}
	return used
}

// MeterRequests is the part of Meter that does not depend on how long things take.
func (s *Stack) MeterRequests() Bill {
	used := Bill{}
	for name, function := range s.Functions {
		log := function.Log()
		used["Log kB"] += float64(len(log))/1000 + lineKB*float64(strings.Count(log, "\n"))
		for _, invocation := range function.Invocations() {
			used["Lambda requests"]++
			if function.Spec.LoggingConfig.SystemLogLevel != "WARN" {
				used["Log kB"] += platformLogKB
			}
			if name == "receiver" || name == "api" {
				used["HTTP API requests"]++
				used["Log kB"] += accessLogKB + lineKB
			} else if strings.Contains(string(invocation.Event), "aws:sqs") {
				used["SQS requests"] += 2 // Its receipt and its deletion.
			}
		}
		for _, call := range function.Calls() {
			if item := billedAs(call); item != "" && !isForSlowWork(call) {
				used[item] += float64(call.Units)
			}
		}
	}
	return used
}

// isForSlowWork is true of the calls with which an invocation that lasts keeps its message and looks for others.
func isForSlowWork(call Call) bool {
	return call.Operation == "sqs:ChangeMessageVisibility" || call.Operation == "sqs:ReceiveMessage"
}

func billedAs(call Call) string {
	service, operation, _ := strings.Cut(call.Operation, ":")
	reads := operation == "Query" || strings.Contains(operation, "Get") || strings.Contains(operation, "Head")
	switch {
	case call.Poller:
		return ""
	case call.Decrypts:
		return "KMS requests"
	case service == "sqs":
		return "SQS requests"
	case service == "dynamodb" && reads:
		return "DynamoDB read units"
	case service == "dynamodb":
		return "DynamoDB write units"
	case service == "s3" && reads:
		return "S3 reads"
	case service == "s3":
		return "S3 writes"
	}
	return "" // Standard parameters are free.
}

// Plus returns the bill with a multiple of another added.
func (b Bill) Plus(factor float64, other Bill) Bill {
	sum := maps.Clone(b)
	for item, quantity := range other {
		sum[item] += factor * quantity
	}
	return sum
}

// Times returns a multiple of the bill.
func (b Bill) Times(factor float64) Bill { return Bill{}.Plus(factor, b) }

// Dollars adds up the prices.
func (b Bill) Dollars() (total float64) {
	for item, quantity := range b {
		total += quantity * prices[item]
	}
	return total
}

func (b Bill) String() string {
	var items []string
	for _, item := range slices.Sorted(maps.Keys(b)) {
		if b[item] != 0 {
			items = append(items, fmt.Sprintf("%s %.0f $%.2f", item, b[item], b[item]*prices[item]))
		}
	}
	return strings.Join(items, "; ")
}
