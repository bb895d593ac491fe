package aws_test

import (
	"encoding/json"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	pipelineToken = "a-token-that-the-pipeline-keeps-secret"
	// testSites lets a stack call sites on loopback.
	testSites = "PARAMS=AllowPrivateSites=true"
)

// deployment runs the real make deploy, and with it sam, against the emulator.
type deployment struct {
	*awsstack.Account
	t *testing.T
	// built holds today's template and functions, once the first make deploy has built them.
	built string
}

// deploy builds nothing again, and reports a failure without ending the test.
func (d deployment) deploy(built string, args ...string) string {
	printed, ok := d.Make("", append([]string{"--assume-old=aws-build", "AWS_BUILD_DIR=" + built, testSites}, args...)...)
	if !ok {
		d.t.Errorf("make %q:\n%s", args, printed[max(0, len(printed)-6000):])
	}
	return printed
}

func (d deployment) expectPrinted(what, printed string, words ...string) {
	d.t.Helper()
	for _, word := range words {
		if !strings.Contains(printed, word) {
			d.t.Errorf("%s does not say %q:\n%s", what, word, printed[max(0, len(printed)-6000):])
		}
	}
}

func tokenIn(printed string) string {
	if match := regexp.MustCompile(`POSTFERRY_TOKEN=(\S+)\n`).FindStringSubmatch(printed); match != nil {
		return match[1]
	}
	return ""
}

// connected is a stack between two real sites.
type connected struct {
	hub            *harness.Hub
	source, target *harness.Site
}

func connect(t *testing.T, url, token, source, target string) connected {
	c := connected{harness.ConnectHub(t, url, token), harness.NewSite(t, source, harness.Options{}), harness.NewSite(t, target, harness.Options{})}
	c.hub.Apply("[{from: "+source+", to: ["+target+"], post_types: [post]}]", c.source, c.target)
	c.hub.Wait()
	return c
}

func (c connected) has(title string) bool {
	return len(c.target.Posts("post_type = 'post' AND post_title = ?", title)) == 1
}

func TestMakeDeploy(t *testing.T) {
	t.Parallel()
	d := deployment{awsstack.OpenAccount(t), t, filepath.Join(t.TempDir(), "build")}
	today, released := awsstack.LoadTemplate(t, nil), awsstack.LoadReleasedTemplate(t, harness.FirstRelease)

	// Without CGO_ENABLED=0, a build for this machine finds its packages in the cache that the tests have filled.
	declined, ok := d.Make("n\n", "deploy", "ENV=prod", "AWS_TEMPLATE="+today.ForEmulator(""), "AWS_BUILD_DIR="+d.built,
		"LAMBDA_GO=GOFLAGS='-tags=lambda.norpc -ldflags=-s -buildvcs=false'")
	d.expectPrinted("a declined change set", declined, "Deploy this changeset?", "was declined")
	if ok || tokenIn(declined) != "" {
		t.Fatalf("a declined change set passed for a deployment:\n%s", declined)
	}

	deployStep, smokeStep := workflowSteps(t)
	var inPipeline, byHand string
	var both sync.WaitGroup
	asReleased := filepath.Dir(released.ForEmulator(d.built))
	both.Go(func() { inPipeline = d.deploy(d.built, append(deployStep, testSites+everyOption)...) })
	both.Go(func() { byHand = d.deploy(asReleased, "deploy", "ENV=dev") })
	if both.Wait(); t.Failed() {
		return
	}
	d.expectPrinted("a pipeline", inPipeline, "Nobody hears the alarms of postferry-prod")
	if strings.Contains(inPipeline, pipelineToken) || tokenIn(inPipeline) != "..." || strings.Contains(inPipeline, "Deploy this changeset?") {
		t.Errorf("a pipeline was asked, or its log has a token:\n%s", inPipeline)
	}
	d.expectParameters("prod", "AllowPrivateSites=true", "Environment=prod", "LogRetentionDays=90", "SubnetIds=subnet-0a,subnet-0b")
	inProd := d.Resources("prod")
	d.expectEveryOption("prod", inProd, today.Functions())

	// No notice reaches prod, so only its schedule can find this post.
	isNotice := func(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/v1/notices/") }
	prod := connect(t, d.Front(inProd["HttpApi"], isNotice), pipelineToken, "daily", "weekly")
	prod.source.CreatePost(harness.Fields{"post_title": "Collected"})

	before := d.Resources("dev")
	dev := connect(t, d.Front(before["HttpApi"], nil), tokenIn(byHand), "news", "city")
	dev.source.CreatePost(harness.Fields{"post_title": "Before"})
	harness.Eventually(t, "a post to arrive through dev", func() bool { return dev.has("Before") })
	if result := harness.ConnectHub(t, dev.hub.URL, pipelineToken).Try("status"); result.ExitCode == 0 {
		t.Error("dev takes prod's token")
	}

	harness.Expect(t, "the token that an upgrade prints", tokenIn(d.deploy(filepath.Dir(today.ForEmulator(d.built)), "deploy", "ENV=dev")), "...")
	after := d.Resources("dev")
	expectSameStorage(t, released, today, before, after)
	dev.source.UpdatePost(dev.source.PostBySlug("before").ID, harness.Fields{"post_title": "After"})
	harness.Eventually(t, "an edit to arrive after the upgrade", func() bool { return dev.has("After") && !dev.has("Before") })

	replaced, _ := d.Make("", "admin-token", "ENV=dev")
	harness.ConnectHub(t, dev.hub.URL, tokenIn(replaced)).Run("status")
	if result := dev.hub.Try("status"); result.ExitCode == 0 {
		t.Error("the token that was replaced still works")
	}

	d.testSmokeOnABrokenStack(dev.hub.URL, after["DeliverFunction"])

	for deadline := time.Now().Add(3 * time.Minute); !prod.has("Collected"); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("prod's schedule did not collect the post")
		}
	}
	if printed, ok := d.Make("", append(smokeStep, "SMOKE_URL="+d.Front(inProd["HttpApi"], nil))...); !ok || strings.Count(printed, "ok      ") != 7 {
		t.Errorf("make smoke on a stack that works:\n%s", printed)
	}
	const loopback = "0100007F:"
	if listeners := d.Listeners(); len(listeners) == 0 || slices.ContainsFunc(listeners, func(address string) bool { return !strings.HasPrefix(address, loopback) }) {
		t.Errorf("the emulator listens on %q", listeners)
	}
}

func (d deployment) expectParameters(environment string, want ...string) {
	var parameters []string
	d.AWS(&parameters, "cloudformation", "describe-stacks", "--stack-name", "postferry-"+environment,
		"--query", "Stacks[0].Parameters[].join('=', [ParameterKey, ParameterValue])")
	for _, parameter := range want {
		if !slices.Contains(parameters, parameter) {
			d.t.Errorf("%s lacks %s among %q", environment, parameter, parameters)
		}
	}
}

// expectSameStorage also compares the properties for which AWS would replace a resource, since the emulator may not.
func expectSameStorage(t *testing.T, released, today *awsstack.Template, before, after map[string]string) {
	for _, kind := range []string{"AWS::DynamoDB::Table", "AWS::S3::Bucket", "AWS::SQS::Queue", "AWS::Serverless::HttpApi"} {
		for _, id := range released.Resources(kind) {
			if before[id] == "" || before[id] != after[id] {
				t.Errorf("%s was %q, and is %q", id, before[id], after[id])
			}
			var was, is struct{ TableName, KeySchema, LocalSecondaryIndexes, BucketName, QueueName, FifoQueue any }
			released.Properties(id, &was)
			today.Properties(id, &is)
			harness.Expect(t, "what identifies "+id, is, was)
		}
	}
}

func (d deployment) testSmokeOnABrokenStack(url, function string) {
	var variables map[string]string
	d.AWS(&variables, "lambda", "get-function-configuration", "--function-name", function, "--query", "Environment.Variables")
	variables["BUCKET_NAME"] = "no-such-bucket"
	broken, err := json.Marshal(map[string]any{"Variables": variables})
	harness.Check(d.t, err)
	d.AWS(nil, "lambda", "update-function-configuration", "--function-name", function, "--environment", string(broken))
	printed, ok := d.Make("", "smoke", "ENV=dev", "SMOKE_URL="+url)
	if ok {
		d.t.Error("make smoke passed a function that cannot reach its bucket")
	}
	d.expectPrinted("make smoke on a broken stack", printed, "ok      fanout", "FAILED  deliver", "store document")
}
