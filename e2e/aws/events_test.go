package aws_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// sampleID is the post that the samples name.
const sampleID = 42

// testSampleEvents sends each file of events/ to the function that its name starts with.
func testSampleEvents(t *testing.T, n network) {
	files, err := os.ReadDir(filepath.Join(harness.Root(t), "events"))
	harness.Check(t, err)
	for _, file := range files {
		name, _, _ := strings.Cut(file.Name(), "-")
		function, event := n.stack.Functions[name], awsstack.Event(t, file.Name())
		switch file.Name() {
		case "api-status.json":
			expectStatus(t, function, event, http.StatusUnauthorized)
			expectStatus(t, function, bytes.Replace(event, []byte("ADMIN_TOKEN"), []byte(n.hub.Token), 1), http.StatusOK)
		case "receiver-notice.json":
			expectStatus(t, function, event, http.StatusUnauthorized)
			n.expectToCarryAnEdit(t, file.Name(), func() { expectStatus(t, function, sign(t, n.signingSecret(t), event), http.StatusAccepted) })
		case "fanout-read.json":
			n.expectToCarryAnEdit(t, file.Name(), func() { expectToReadTheTable(t, function, event) })
		default:
			expectToReadTheTable(t, function, event)
		}
	}
	n.hub.Wait()
}

// expectToCarryAnEdit changes the post behind the plugin's back, so that only the event can report it.
func (n network) expectToCarryAnEdit(t *testing.T, title string, replay func()) {
	n.news.Query("UPDATE {prefix}posts SET post_title = ? WHERE ID = ?", title, sampleID)
	replay()
	harness.Eventually(t, "the edit that "+title+" names", func() bool { return n.town.PostBySlug("hello").Title == title })
}

func expectStatus(t *testing.T, function *awsstack.Function, event []byte, want int) {
	t.Helper()
	answer, err := function.Invoke(t.Context(), event)
	harness.Check(t, err)
	var response events.APIGatewayV2HTTPResponse
	harness.Check(t, json.Unmarshal(answer, &response))
	if response.StatusCode != want {
		t.Fatalf("got %s, want the status %d", answer, want)
	}
}

func expectToReadTheTable(t *testing.T, function *awsstack.Function, event []byte) {
	t.Helper()
	before := len(function.Calls())
	_, err := function.Invoke(t.Context(), event)
	harness.Check(t, err)
	if !slices.ContainsFunc(function.Calls()[before:], func(call awsstack.Call) bool { return strings.HasPrefix(call.Operation, "dynamodb:") }) {
		t.Errorf("nothing came of %s", event)
	}
}

// sign gives a sample notice the time of now and a signature.
func sign(t *testing.T, secret string, sample []byte) []byte {
	signer, err := standardwebhooks.NewWebhook(secret)
	harness.Check(t, err)

	var event events.APIGatewayV2HTTPRequest
	harness.Check(t, json.Unmarshal(sample, &event))
	now := time.Now()
	event.Headers["webhook-timestamp"] = strconv.FormatInt(now.Unix(), 10)
	event.Headers["webhook-signature"], err = signer.Sign(event.Headers["webhook-id"], now, []byte(event.Body))
	harness.Check(t, err)
	signed, err := json.Marshal(event)
	harness.Check(t, err)
	return signed
}
