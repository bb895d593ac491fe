package function

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strconv"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// releaseTime is kept back from a handler, to release its message after a failure.
const releaseTime = 5 * time.Second

// A queue's visibility timeout must cover the longest run, and a function that is killed would
// hold up its site for all of it. So a run that lasts holds its message by a short lease.
const (
	lease      = 45 * time.Second
	leaseAfter = time.Second
	renewEvery = 15 * time.Second
)

// Releaser makes a message come again after a delay, unless it is deleted first.
type Releaser interface {
	Release(ctx context.Context, queue store.Queue, receipt string, delay time.Duration) error
}

// heavyAtOnce is how many handlers of one process may hold much memory at a time.
const heavyAtOnce = 2

// consumer feeds one queue to its handler.
type consumer struct {
	queues  Releaser
	queue   store.Queue
	handler store.Handler
	memory  *headroom.Pool
}

// Queue feeds the messages of SQS events to a handler. A failure fails the invocation, so that it counts as a function error;
// the template's batches hold one message. Given the stack's own queues, an invocation that lasts takes further messages itself.
func Queue(queues Releaser, queue store.Queue, handler store.Handler) func(context.Context, events.SQSEvent) error {
	c := &consumer{queues: queues, queue: queue, handler: handler, memory: headroom.NewPool(heavyAtOnce)}
	return func(ctx context.Context, event events.SQSEvent) error {
		for _, message := range event.Records {
			if err := c.serve(ctx, message); err != nil {
				return err
			}
		}
		return nil
	}
}

// hold renews a message's lease, first after a wait, until stop is called.
func (c *consumer) hold(ctx context.Context, message events.SQSMessage, wait time.Duration) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() {
		for ; ; wait = renewEvery {
			select {
			case <-ctx.Done():
				return
			case <-time.After(wait):
				// At worst the message is handled twice, which is harmless.
				_ = c.queues.Release(ctx, c.queue, message.ReceiptHandle, lease)
			}
		}
	})
	return func() {
		cancel()
		renewing.Wait()
	}
}

// handle runs the handler on a message that is being held, and after a failure has it come again.
func (c *consumer) handle(ctx context.Context, message events.SQSMessage, stopHolding func()) error {
	err := c.run(ctx, message)
	if stopHolding(); err == nil {
		return nil
	}
	released := c.queues.Release(ctx, c.queue, message.ReceiptHandle, retryDelay(message))
	return fmt.Errorf("message %s from %s: %w", message.MessageId, c.queue, errors.Join(err, released))
}

func (c *consumer) run(ctx context.Context, message events.SQSMessage) (err error) {
	ctx, cancel := leaving(c.memory.Join(ctx, setbacksOf(message)), releaseTime)
	defer cancel()
	defer headroom.Release(ctx)
	// A crash would hold the message's group for the whole visibility timeout.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return c.handler(ctx, []byte(message.Body))
}

// setbacksOf counts the earlier tries at a message.
func setbacksOf(message events.SQSMessage) int {
	receives, _ := strconv.Atoi(message.Attributes["ApproximateReceiveCount"])
	return max(0, receives-1)
}

// retryDelay gives 2, 8, 32 and 128 seconds, and no wait on the way to the dead letters.
func retryDelay(message events.SQSMessage) time.Duration {
	receives, err := strconv.Atoi(message.Attributes["ApproximateReceiveCount"])
	if err != nil || receives < 1 || receives >= storerules.MaxAttempts {
		return 0
	}
	return 2 * time.Second << (2 * (receives - 1))
}

// Scheduler takes the two kinds of event of one function: timers from SQS, and the schedule.
func Scheduler(queues Releaser, timer store.Handler, tick func(context.Context) error) func(context.Context, events.SQSEvent) error {
	timers := Queue(queues, store.Timers, timer)
	return func(ctx context.Context, event events.SQSEvent) error {
		if len(event.Records) > 0 {
			return timers(ctx, event)
		}
		ctx, cancel := leaving(ctx, time.Second)
		defer cancel()
		return tick(ctx)
	}
}

// leaving ends a context shortly before Lambda would kill the process.
func leaving(ctx context.Context, margin time.Duration) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithDeadline(ctx, deadline.Add(-margin))
	}
	return context.WithCancel(ctx)
}
