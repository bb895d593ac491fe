package backend

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/sqs"
	"github.com/aws/aws-sdk-go-v2/service/sqs/types"
	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	maxBatchMessages = 10
	maxBatchBytes    = 1 << 20
)

// SQS refuses these two characters, which JSON allows inside a string.
var noncharacters = strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`)

// Queues implements store.Queues on SQS.
type Queues struct {
	client         *sqs.Client
	urls, deadURLs map[store.Queue]string
}

// NewQueues finds the queues in variables such as CHANGES_QUEUE_URL and
// CHANGES_DEAD_LETTERS_URL. A function is given only those that it uses.
func NewQueues(config aws.Config, getenv func(string) string) *Queues {
	q := &Queues{client: sqs.NewFromConfig(config), urls: map[store.Queue]string{}, deadURLs: map[store.Queue]string{}}
	for _, queue := range []store.Queue{store.Changes, store.Deliveries, store.Timers} {
		name := strings.ToUpper(string(queue))
		q.urls[queue], q.deadURLs[queue] = getenv(name+"_QUEUE_URL"), getenv(name+"_DEAD_LETTERS_URL")
	}
	return q
}

// Send implements store.Queues.
func (q *Queues) Send(ctx context.Context, messages ...store.Message) error {
	if err := storerules.Messages(messages); err != nil {
		return err
	}
	byQueue := map[store.Queue][]store.Message{}
	for _, message := range messages {
		byQueue[message.Queue] = append(byQueue[message.Queue], message)
	}
	var group errgroup.Group
	for queue, messages := range byQueue {
		group.Go(func() error {
			if err := q.sendInOrder(ctx, q.urls[queue], messages); err != nil {
				return fmt.Errorf("send to %s: %w", queue, err)
			}
			return nil
		})
	}
	return group.Wait()
}

func (q *Queues) sendInOrder(ctx context.Context, url string, messages []store.Message) error {
	for len(messages) > 0 {
		entries := nextBatch(messages)
		output, err := q.client.SendMessageBatch(ctx, &sqs.SendMessageBatchInput{QueueUrl: &url, Entries: entries})
		if err != nil {
			return err
		}
		if err := entryError(output.Failed); err != nil {
			return err
		}
		messages = messages[len(entries):]
	}
	return nil
}

func nextBatch(messages []store.Message) []types.SendMessageBatchRequestEntry {
	var entries []types.SendMessageBatchRequestEntry
	size := 0
	for i, message := range messages {
		body := noncharacters.Replace(string(message.Body))
		if size += len(body); i == maxBatchMessages || size > maxBatchBytes {
			break
		}
		entry := types.SendMessageBatchRequestEntry{Id: aws.String(strconv.Itoa(i)), MessageBody: &body}
		if message.Queue == store.Timers {
			entry.DelaySeconds = int32(max(0, message.Delay+time.Second-1) / time.Second)
		} else {
			// A random ID drops only the SDK's own repeats of this request.
			entry.MessageGroupId, entry.MessageDeduplicationId = &message.Group, aws.String(rand.Text())
		}
		entries = append(entries, entry)
	}
	return entries
}

// entryError reports the failures that SQS lists in a successful answer.
func entryError(failed []types.BatchResultErrorEntry) error {
	if len(failed) == 0 {
		return nil
	}
	return fmt.Errorf("SQS refused %d of a batch: %s: %s", len(failed), aws.ToString(failed[0].Code), aws.ToString(failed[0].Message))
}

// Release makes a received message come again after delay, not after the queue's long visibility timeout.
func (q *Queues) Release(ctx context.Context, queue store.Queue, receipt string, delay time.Duration) error {
	_, err := q.client.ChangeMessageVisibility(ctx, &sqs.ChangeMessageVisibilityInput{
		QueueUrl: aws.String(q.urls[queue]), ReceiptHandle: &receipt, VisibilityTimeout: int32(delay / time.Second),
	})
	return err
}

// Take receives up to most messages without waiting, as Lambda would pass them on, and hides them from others for a time.
func (q *Queues) Take(ctx context.Context, queue store.Queue, most int, hidden time.Duration) ([]events.SQSMessage, error) {
	received, err := q.client.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{
		QueueUrl: aws.String(q.urls[queue]), MaxNumberOfMessages: int32(most), VisibilityTimeout: int32(hidden / time.Second),
		MessageSystemAttributeNames: []types.MessageSystemAttributeName{types.MessageSystemAttributeNameAll},
	})
	if err != nil {
		return nil, fmt.Errorf("receive from %s: %w", queue, err)
	}
	messages := make([]events.SQSMessage, len(received.Messages))
	for i, m := range received.Messages {
		messages[i] = events.SQSMessage{
			MessageId: aws.ToString(m.MessageId), ReceiptHandle: aws.ToString(m.ReceiptHandle), Body: aws.ToString(m.Body), Attributes: m.Attributes,
		}
	}
	return messages, nil
}

// Delete removes a received message.
func (q *Queues) Delete(ctx context.Context, queue store.Queue, receipt string) error {
	if _, err := q.client.DeleteMessage(ctx, &sqs.DeleteMessageInput{QueueUrl: aws.String(q.urls[queue]), ReceiptHandle: &receipt}); err != nil {
		return fmt.Errorf("delete from %s: %w", queue, err)
	}
	return nil
}
