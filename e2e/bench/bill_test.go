package bench_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/postferry/postferry/e2e/internal/awsstack"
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

// About what Lambda itself logs of an invocation, and API Gateway of a request.
const platformLogKB, accessLogKB = 0.3, 0.15

// bill holds quantities by the names of prices.
type bill map[string]float64

// meter returns all that a stack has used so far. Polls that find nothing count as idle cost.
func meter(stack *awsstack.Stack) bill {
	used := bill{}
	for name, function := range stack.Functions {
		used["Log kB"] += float64(len(function.Log())) / 1000
		for _, invocation := range function.Invocations() {
			used["Lambda requests"]++
			used["Log kB"] += platformLogKB
			used["Lambda GB-seconds"] += math.Ceil((invocation.Init+invocation.Duration).Seconds()*1000) / 1000 * float64(function.Spec.MemorySize) / 1024
			if name == "receiver" || name == "api" {
				used["HTTP API requests"]++
				used["Log kB"] += accessLogKB
			} else if strings.Contains(string(invocation.Event), "aws:sqs") {
				used["SQS requests"] += 2 // Its receipt and its deletion.
			}
		}
		for _, call := range function.Calls() {
			if item := billedAs(call); item != "" {
				used[item] += float64(call.Units)
			}
		}
	}
	return used
}

func billedAs(call awsstack.Call) string {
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

// plus returns the bill with a multiple of another added.
func (b bill) plus(factor float64, other bill) bill {
	sum := maps.Clone(b)
	for item, quantity := range other {
		sum[item] += factor * quantity
	}
	return sum
}

func (b bill) times(factor float64) bill { return bill{}.plus(factor, b) }

func (b bill) dollars() (total float64) {
	for item, quantity := range b {
		total += quantity * prices[item]
	}
	return total
}

func (b bill) String() string {
	var items []string
	for _, item := range slices.Sorted(maps.Keys(b)) {
		if b[item] != 0 {
			items = append(items, fmt.Sprintf("%s %.0f $%.2f", item, b[item], b[item]*prices[item]))
		}
	}
	return strings.Join(items, "; ")
}
