package function

import (
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/shared/store"
)

// An invocation mostly waits for its site, and a new account has only a few at once. So one that lasts takes
// further messages from its queue, and serves their sites side by side. SQS gives a group to one taker at a time.
// Lambda's own batches would not do: their messages are all held until the slowest has ended.
const (
	mostGroups = 48
	mostTaken  = 10
	// An ordinary edit has arrived within takeAfter of its message being sent, and pays for no further request.
	// A look that finds nothing is billed too, so looks come faster only once one has found something.
	takeAfter                   = time.Second
	shortestPause, longestPause = 50 * time.Millisecond, 500 * time.Millisecond
	// A message that has been tried this often may be what kills the process, so it gets one to itself.
	aloneAfter = 2
)

// taker is what a Releaser must also do for an invocation to take further messages.
type taker interface {
	// Take receives up to most messages without waiting, and hides them from others for a time.
	Take(ctx context.Context, queue store.Queue, most int, hidden time.Duration) ([]events.SQSMessage, error)
	// Delete removes a message that was received.
	Delete(ctx context.Context, queue store.Queue, receipt string) error
}

// crowd is the work of one invocation.
type crowd struct {
	*consumer
	taker taker
	// closing is when no further message is started, so that each has at least half of the function's time.
	closing time.Time
	running int
	ended   chan error
}

// serve handles Lambda's message, and others for as long as any is under way. Any failure fails the invocation.
func (c *consumer) serve(ctx context.Context, own events.SQSMessage) error {
	queues, canTake := c.queues.(taker)
	deadline, hasDeadline := ctx.Deadline()
	if !canTake || !hasDeadline || c.queue == store.Timers || setbacksOf(own) >= aloneAfter {
		return c.handle(ctx, own, c.hold(ctx, own, leaseAfter))
	}
	all := &crowd{consumer: c, taker: queues, closing: time.Now().Add(time.Until(deadline) / 2), ended: make(chan error)}
	ownEnded := make(chan error)
	go func() { ownEnded <- c.handle(ctx, own, c.hold(ctx, own, leaseAfter)) }()

	var failures error
	look, pause := time.After(takeAfter-waitedFor(own)), takeAfter
	for isOwnRunning := true; isOwnRunning || all.running > 0; {
		select {
		case err := <-ownEnded:
			// Lambda would delete it only at the end, which would hold up its site, and not at all after another's failure.
			if isOwnRunning = false; err == nil && (all.running > 0 || failures != nil) {
				err = queues.Delete(ctx, c.queue, own.ReceiptHandle)
			}
			failures = errors.Join(failures, err)
		case err := <-all.ended:
			all.running, failures = all.running-1, errors.Join(failures, err)
		case <-look:
			taken, err := all.takeMore(ctx)
			switch {
			case err != nil:
				look, failures = nil, errors.Join(failures, err)
			case taken > 0:
				look, pause = time.After(0), shortestPause
			default:
				look, pause = time.After(pause), min(2*pause, longestPause)
			}
		}
	}
	return failures
}

func waitedFor(message events.SQSMessage) time.Duration {
	sent, err := strconv.ParseInt(message.Attributes["SentTimestamp"], 10, 64)
	if err != nil {
		return 0
	}
	return max(0, time.Since(time.UnixMilli(sent)))
}

// takeMore starts on further groups, and returns how many.
func (c *crowd) takeMore(ctx context.Context) (int, error) {
	room := min(mostGroups-c.running, mostTaken)
	if room == 0 || time.Now().After(c.closing) {
		return 0, nil
	}
	messages, err := c.taker.Take(ctx, c.queue, room, lease)
	groups := map[string][]events.SQSMessage{}
	for _, message := range messages {
		group := message.Attributes["MessageGroupId"]
		groups[group] = append(groups[group], message)
	}
	for _, group := range groups {
		c.running++
		go func() { c.ended <- c.handleInOrder(ctx, group) }()
	}
	return len(groups), err
}

// handleInOrder takes the messages of one group. After a failure, or once it is late, it gives the rest back.
func (c *crowd) handleInOrder(ctx context.Context, group []events.SQSMessage) (err error) {
	stops := make([]func(), len(group))
	for i, message := range group {
		stops[i] = c.hold(ctx, message, renewEvery)
	}
	for i, message := range group {
		if err != nil || i > 0 && time.Now().After(c.closing) {
			stops[i]()
			err = errors.Join(err, c.queues.Release(ctx, c.queue, message.ReceiptHandle, 0))
		} else if err = c.handle(ctx, message, stops[i]); err == nil {
			err = c.taker.Delete(ctx, c.queue, message.ReceiptHandle)
		}
	}
	return err
}
