package awsstack

import (
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/sqs"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/infra/aws/backend"
	"github.com/postferry/postferry/internal/testutil/process"
)

// Emulator is MiniStack, holding the template's queues, table and bucket.
type Emulator struct {
	Template *Template
	URL      string

	t testing.TB
}

// StartEmulator runs an emulator until the test ends.
func StartEmulator(t testing.TB, parameters map[string]string) *Emulator {
	url, _ := startMiniStack(t)
	e := &Emulator{Template: LoadTemplate(t, parameters), URL: url, t: t}
	e.createQueues()
	e.createTables()
	e.createBuckets()
	return e
}

func startMiniStack(t testing.TB, variables ...string) (url string, running *process.Process) {
	address, err := process.FreeAddress()
	harness.Check(t, err)
	host, port, err := net.SplitHostPort(address)
	harness.Check(t, err)
	dir := t.TempDir()
	cmd := exec.Command(Tool(t, "ministack"))
	cmd.Dir = dir
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "TMPDIR=" + dir, "LOG_LEVEL=WARNING", "AWS_EC2_METADATA_DISABLED=true",
		"BIND_HOST=" + host, "MINISTACK_HOST=" + host, "GATEWAY_PORT=" + port,
		// By default it opens two more ports, and removes containers if it finds Docker.
		"IOT_MTLS_ENABLED=0", "SFTP_ENABLED=0", "DOCKER_HOST=unix://" + filepath.Join(dir, "no-docker"),
		// The functions that it runs inherit this. Without it they would call AWS itself.
		"AWS_ENDPOINT_URL=http://" + address,
	}
	cmd.Env = append(cmd.Env, variables...)
	running, err = process.Start(cmd, filepath.Join(dir, "ministack.log"))
	harness.Check(t, err)
	t.Cleanup(running.Kill)
	harness.Check(t, running.WaitListening(t.Context(), "tcp", address))
	return "http://" + address, running
}

// Environment returns the variables that point a client at endpoint, with dummy credentials.
func Environment(endpoint string) map[string]string {
	return map[string]string{
		"AWS_ENDPOINT_URL": endpoint, "AWS_REGION": region, "AWS_EC2_METADATA_DISABLED": "true",
		"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test",
	}
}

// ClientConfig returns the SDK's settings for an endpoint.
func ClientConfig(endpoint string) aws.Config {
	variables := Environment(endpoint)
	return backend.Config(func(name string) string { return variables[name] })
}

func arn(service, resource string) string {
	return fmt.Sprintf("arn:aws:%s:%s:%s:%s", service, region, account, resource)
}

func (e *Emulator) createQueues() {
	ids := e.Template.Resources("AWS::SQS::Queue")
	properties := func(id string) (found map[string]any) {
		e.Template.Properties(id, &found)
		return found
	}
	// A queue for dead letters must exist before the queue that names it.
	slices.SortStableFunc(ids, func(a, b string) int {
		if properties(a)["RedrivePolicy"] == nil && properties(b)["RedrivePolicy"] != nil {
			return -1
		}
		return 0
	})
	for _, id := range ids {
		attributes := map[string]string{}
		for name, value := range properties(id) {
			encoded, err := json.Marshal(value)
			harness.Check(e.t, err)
			attributes[name] = strings.Trim(string(encoded), `"`)
		}
		name := id
		if attributes["FifoQueue"] == "true" {
			name += ".fifo"
		}
		queue, err := sqs.NewFromConfig(ClientConfig(e.URL)).CreateQueue(e.t.Context(), &sqs.CreateQueueInput{QueueName: &name, Attributes: attributes})
		harness.Check(e.t, err)
		e.Template.values[id], e.Template.values[id+".Arn"] = *queue.QueueUrl, arn("sqs", name)
	}
}

func (e *Emulator) createTables() {
	for _, id := range e.Template.Resources("AWS::DynamoDB::Table") {
		input := dynamodb.CreateTableInput{TableName: aws.String("postferry-" + id)}
		e.Template.Properties(id, &input)
		_, err := dynamodb.NewFromConfig(ClientConfig(e.URL)).CreateTable(e.t.Context(), &input)
		harness.Check(e.t, err)
		e.Template.values[id], e.Template.values[id+".Arn"] = *input.TableName, arn("dynamodb", "table/"+*input.TableName)
	}
}

func (e *Emulator) createBuckets() {
	client := s3.NewFromConfig(ClientConfig(e.URL))
	for _, id := range e.Template.Resources("AWS::S3::Bucket") {
		name := "postferry-" + strings.ToLower(id)
		_, err := client.CreateBucket(e.t.Context(), &s3.CreateBucketInput{Bucket: &name})
		harness.Check(e.t, err)
		versioning := s3.PutBucketVersioningInput{Bucket: &name}
		e.Template.Properties(id, &versioning)
		_, err = client.PutBucketVersioning(e.t.Context(), &versioning)
		harness.Check(e.t, err)
		e.Template.values[id], e.Template.values[id+".Arn"] = name, "arn:aws:s3:::"+name
	}
}
