package backend

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/sqs"
	"github.com/aws/aws-sdk-go-v2/service/sqs/types"
	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/shared/store"
)

// redriveTime keeps a redrive within one HTTP request. What is left waits for the next.
const redriveTime = 15 * time.Second

// DeadLetters implements store.Queues.
func (q *Queues) DeadLetters(ctx context.Context) (int, error) {
	names := []types.QueueAttributeName{
		types.QueueAttributeNameApproximateNumberOfMessages,
		types.QueueAttributeNameApproximateNumberOfMessagesNotVisible,
	}
	return q.sumOverDeadLetters(func(_ store.Queue, url string) (int, error) {
		output, err := q.client.GetQueueAttributes(ctx, &sqs.GetQueueAttributesInput{QueueUrl: &url, AttributeNames: names})
		if err != nil {
			return 0, err
		}
		total := 0
		for _, name := range names {
			count, err := strconv.Atoi(output.Attributes[string(name)])
			if err != nil {
				return 0, fmt.Errorf("%s: %w", name, err)
			}
			total += count
		}
		return total, nil
	})
}

// Redrive implements store.Queues. It moves the messages itself, because SQS's
// own move task runs later and cannot say how many it took.
func (q *Queues) Redrive(ctx context.Context) (int, error) {
	stop := time.Now().Add(redriveTime)
	return q.sumOverDeadLetters(func(queue store.Queue, url string) (total int, err error) {
		for time.Now().Before(stop) {
			moved, err := q.redriveBatch(ctx, queue, url)
			if total += moved; err != nil || moved == 0 {
				return total, err
			}
		}
		return total, nil
	})
}

func (q *Queues) redriveBatch(ctx context.Context, queue store.Queue, url string) (int, error) {
	const groupAttribute = types.MessageSystemAttributeNameMessageGroupId
	received, err := q.client.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{
		QueueUrl: &url, MaxNumberOfMessages: maxBatchMessages,
		// Without a wait SQS asks only some of its servers, and may miss messages.
		WaitTimeSeconds:             1,
		MessageSystemAttributeNames: []types.MessageSystemAttributeName{groupAttribute},
	})
	if err != nil || len(received.Messages) == 0 {
		return 0, err
	}
	var messages []store.Message
	var receipts []types.DeleteMessageBatchRequestEntry
	for i, dead := range received.Messages {
		messages = append(messages, store.Message{Queue: queue, Group: dead.Attributes[string(groupAttribute)], Body: []byte(aws.ToString(dead.Body))})
		receipts = append(receipts, types.DeleteMessageBatchRequestEntry{Id: aws.String(strconv.Itoa(i)), ReceiptHandle: dead.ReceiptHandle})
	}
	if err := q.sendInOrder(ctx, q.urls[queue], messages); err != nil {
		return 0, err
	}
	deleted, err := q.client.DeleteMessageBatch(ctx, &sqs.DeleteMessageBatchInput{QueueUrl: &url, Entries: receipts})
	if err != nil {
		return len(messages), err
	}
	return len(messages), entryError(deleted.Failed)
}

func (q *Queues) sumOverDeadLetters(count func(queue store.Queue, url string) (int, error)) (int, error) {
	var total atomic.Int64
	var group errgroup.Group
	for queue, url := range q.deadURLs {
		group.Go(func() error {
			n, err := count(queue, url)
			total.Add(int64(n))
			if err != nil {
				return fmt.Errorf("dead letters of %s: %w", queue, err)
			}
			return nil
		})
	}
	err := group.Wait()
	return int(total.Load()), err
}
