package awsstack

import (
	"context"
	"errors"
	"path"
	"testing"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-sdk-go-v2/service/sqs"
	"github.com/aws/aws-sdk-go-v2/service/sqs/types"
)

const pollerAppID = "event-source-mapping"

// firstVisibility, in seconds, replaces the template's ten minutes, so that a receive whose
// answer is lost does not stall a test. A function that is running extends it by its lease.
const firstVisibility = 20

// Poll stands in for one poller of an event source mapping until ctx ends.
// It deletes a batch once handle has succeeded, and otherwise leaves it.
func Poll(ctx context.Context, t testing.TB, endpoint, queueURL string, batchSize int32, handle func(context.Context, events.SQSEvent) error) {
	config := ClientConfig(endpoint)
	config.AppID = pollerAppID
	client := sqs.NewFromConfig(config)
	failed := func(err error) bool {
		if err != nil && ctx.Err() == nil {
			t.Errorf("poll %s: %v", queueURL, err)
		}
		return err != nil
	}
	for {
		received, err := client.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{
			QueueUrl: &queueURL, MaxNumberOfMessages: batchSize, WaitTimeSeconds: 5, VisibilityTimeout: firstVisibility,
			MessageSystemAttributeNames: []types.MessageSystemAttributeName{types.MessageSystemAttributeNameAll},
		})
		if failed(err) {
			return
		}
		var event events.SQSEvent
		for _, message := range received.Messages {
			event.Records = append(event.Records, events.SQSMessage{
				MessageId: *message.MessageId, ReceiptHandle: *message.ReceiptHandle, Body: *message.Body, Attributes: message.Attributes,
				EventSource: "aws:sqs", EventSourceARN: arn("sqs", path.Base(queueURL)), AWSRegion: region,
			})
		}
		if len(event.Records) == 0 || handle(ctx, event) != nil {
			continue
		}
		for _, message := range received.Messages {
			_, err := client.DeleteMessage(ctx, &sqs.DeleteMessageInput{QueueUrl: &queueURL, ReceiptHandle: message.ReceiptHandle})
			// A function that served other messages too has deleted its own.
			if _, gone := errors.AsType[*types.ReceiptHandleIsInvalid](err); !gone && failed(err) {
				return
			}
		}
	}
}
