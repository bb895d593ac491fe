package aws_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/storerules"
)

func TestTemplateFitsANewAccount(t *testing.T) {
	const accountConcurrency, keptForHTTP = 10, 2
	template := awsstack.LoadTemplate(t, nil)
	background := int64(0)
	for _, id := range template.Functions() {
		var properties struct{ ReservedConcurrentExecutions any }
		if template.Properties(id, &properties); properties.ReservedConcurrentExecutions != nil {
			t.Errorf("%s reserves concurrency, which a new account cannot spare", id)
		}
		for _, event := range template.Function(id).Events {
			switch event.Type {
			case "SQS":
				limit, err := event.Properties.ScalingConfig.MaximumConcurrency.Int64()
				harness.Check(t, err)
				background += limit
			case "ScheduleV2":
				background++
			}
		}
	}
	if background > accountConcurrency-keptForHTTP {
		t.Errorf("background work can take %d of %d instances", background, accountConcurrency)
	}
}

func TestQueuesFitTheirFunctions(t *testing.T) {
	template := awsstack.LoadTemplate(t, nil)
	for _, id := range template.Functions() {
		spec := template.Function(id)
		for name, event := range spec.Events {
			if event.Type != "SQS" {
				continue
			}
			var queue, dead struct {
				FifoQueue         bool
				VisibilityTimeout int
				RedrivePolicy     struct {
					DeadLetterTargetArn string
					MaxReceiveCount     int
				}
			}
			template.Properties(strings.TrimSuffix(event.Properties.Queue, ".Arn"), &queue)
			template.Properties(strings.TrimSuffix(queue.RedrivePolicy.DeadLetterTargetArn, ".Arn"), &dead)
			if queue.VisibilityTimeout <= spec.Timeout || queue.FifoQueue != dead.FifoQueue ||
				queue.RedrivePolicy.MaxReceiveCount != storerules.MaxAttempts || event.Properties.BatchSize != 1 {
				t.Errorf("%s: queue %+v, dead letters %+v, timeout %d, batches of %d", name, queue, dead, spec.Timeout, event.Properties.BatchSize)
			}
		}
	}
}

func TestPoliciesNameEachActionAndResource(t *testing.T) {
	template := awsstack.LoadTemplate(t, nil)
	for _, id := range template.Functions() {
		policy := template.Policy(id)
		for _, statement := range policy {
			if strings.Contains(strings.Join(statement.Action, " "), "*") || slices.Contains(statement.Resource, "*") {
				t.Errorf("%s has a wildcard in %+v", id, statement)
			}
		}
		if !policy.Allows("logs:PutLogEvents", template.Function(id).LoggingConfig.LogGroup+".Arn") {
			t.Errorf("%s cannot write its log", id)
		}
	}
}

func TestARestoredTableReplacesTheStacksOwn(t *testing.T) {
	template := awsstack.LoadTemplate(t, map[string]string{"RestoredTable": "restored"})
	if name := template.Function("DeliverFunction").Environment.Variables["TABLE_NAME"]; name != "restored" {
		t.Errorf("the functions use the table %s", name)
	}
	if !template.Policy("DeliverFunction").Allows("dynamodb:Query", "arn:aws:dynamodb:us-east-1:000000000000:table/restored") {
		t.Error("the functions may not read the restored table")
	}
}

// dashboardMetrics lists the metrics, other than AWS's own, that the dashboard names.
func dashboardMetrics(t *testing.T, template *awsstack.Template) (named []awsstack.Metric) {
	var dashboard struct{ DashboardBody string }
	var body struct {
		Widgets []struct{ Properties struct{ Metrics [][]any } }
	}
	template.Properties("Dashboard", &dashboard)
	harness.Check(t, json.Unmarshal([]byte(dashboard.DashboardBody), &body))
	for _, widget := range body.Widgets {
		for _, row := range widget.Properties.Metrics {
			named = append(named, awsstack.Metric{
				Namespace: row[0].(string), MetricName: row[1].(string), Dimensions: []struct{ Name, Value string }{{row[2].(string), row[3].(string)}},
			})
		}
	}
	return slices.DeleteFunc(named, func(m awsstack.Metric) bool { return strings.HasPrefix(m.Namespace, "AWS/") })
}

func TestEveryAlarmNotifiesAndIsInTheManual(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(harness.Root(t), "docs", "reference", "alarms.md"))
	harness.Check(t, err)
	all := awsstack.LoadTemplate(t, nil).Alarms()
	for name, alarm := range all {
		heading := "\n## " + name + "\n"
		if !strings.Contains(string(manual), heading) || !slices.Contains(alarm.AlarmActions, "AlarmTopic") {
			t.Errorf("%s needs the heading %q in docs/reference/alarms.md, and the topic", alarm.AlarmName, heading)
		}
	}
	if len(all) == 0 {
		t.Error("the template has no alarms")
	}
}

func TestOptionsReachTheFunctionsThatNeedThem(t *testing.T) {
	plain := awsstack.LoadTemplate(t, nil)
	full := awsstack.LoadTemplate(t, map[string]string{"SubnetIds": "subnet-a,subnet-b", "SecurityGroupIds": "sg-c", "PermissionsBoundary": boundary, "Tracing": "true"})
	type options struct {
		VpcConfig                   struct{ SubnetIDs, SecurityGroupIDs []string }
		PermissionsBoundary         string
		MayJoinSubnets, MayBeTraced bool
	}
	optionsOf := func(template *awsstack.Template, id string) (found options) {
		template.Properties(id, &found)
		template.Properties(strings.TrimSuffix(template.Function(id).Role, ".Arn"), &found)
		found.MayJoinSubnets = template.Policy(id).Allows("ec2:CreateNetworkInterface", "*")
		found.MayBeTraced = template.Policy(id).Allows("xray:PutTraceSegments", "*")
		return found
	}
	for _, id := range full.Functions() {
		want := options{PermissionsBoundary: boundary, MayBeTraced: true}
		// A function calls out if it may read the sites' passwords, or the secrets of alerts.
		const secrets = "arn:aws:ssm:us-east-1:000000000000:parameter/postferry/test/"
		if policy := plain.Policy(id); policy.Allows("ssm:GetParameters", secrets+"password/news") || policy.Allows("ssm:GetParameters", secrets+"notify/signing") {
			want.VpcConfig.SubnetIDs, want.VpcConfig.SecurityGroupIDs, want.MayJoinSubnets = []string{"subnet-a", "subnet-b"}, []string{"sg-c"}, true
		}
		harness.Expect(t, id+" with every option", optionsOf(full, id), want)
		harness.Expect(t, id+" with none", optionsOf(plain, id), options{})
	}
}
