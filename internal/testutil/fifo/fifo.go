// Package fifo stands in for SQS and for Lambda's pollers, in memory. It is for tests
// that measure waiting, in which an emulator's own slowness would be all that showed.
package fifo

import (
	"context"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/shared/store"
)

// Queues holds the hub's three queues. It keeps no dead letters.
type Queues struct {
	// Latency is what each request takes.
	Latency time.Duration

	mu      sync.Mutex
	lastID  int
	waiting []*message
	takes   int
}

type message struct {
	store.Message
	id            string
	sent, visible time.Time
	receives      int
}

func (q *Queues) request(change func()) {
	time.Sleep(q.Latency)
	q.mu.Lock()
	defer q.mu.Unlock()
	change()
}

// Send implements store.Queues. Like the SQS adapter, it makes a request for each ten messages.
func (q *Queues) Send(_ context.Context, messages ...store.Message) error {
	for batch := range slices.Chunk(messages, 10) {
		q.request(func() {
			for _, m := range batch {
				q.lastID++
				q.waiting = append(q.waiting, &message{Message: m, id: strconv.Itoa(q.lastID), sent: time.Now(), visible: time.Now().Add(m.Delay)})
			}
		})
	}
	return nil
}

// DeadLetters implements store.Queues.
func (*Queues) DeadLetters(context.Context) (int, error) { return 0, nil }

// Redrive implements store.Queues.
func (*Queues) Redrive(context.Context) (int, error) { return 0, nil }

// Take receives messages. A group gives none while an earlier one of it is hidden.
func (q *Queues) Take(_ context.Context, queue store.Queue, most int, hidden time.Duration) (taken []events.SQSMessage, _ error) {
	q.request(func() {
		q.takes++
		taken = q.receive(queue, most, hidden)
	})
	return taken, nil
}

func (q *Queues) receive(queue store.Queue, most int, hidden time.Duration) (taken []events.SQSMessage) {
	now, blocked := time.Now(), map[string]bool{}
	for _, m := range q.waiting {
		switch {
		case len(taken) == most:
			return taken
		case m.Queue != queue || blocked[m.Group]:
		case m.visible.After(now):
			blocked[m.Group] = queue != store.Timers
		default:
			m.visible, m.receives = now.Add(hidden), m.receives+1
			taken = append(taken, events.SQSMessage{MessageId: m.id, ReceiptHandle: m.id, Body: string(m.Body), Attributes: map[string]string{
				"MessageGroupId": m.Group, "ApproximateReceiveCount": strconv.Itoa(m.receives), "SentTimestamp": strconv.FormatInt(m.sent.UnixMilli(), 10),
			}})
		}
	}
	return taken
}

// Release has a message come again after a delay.
func (q *Queues) Release(_ context.Context, _ store.Queue, receipt string, delay time.Duration) error {
	q.request(func() {
		if i := slices.IndexFunc(q.waiting, func(m *message) bool { return m.id == receipt }); i >= 0 {
			q.waiting[i].visible = time.Now().Add(delay)
		}
	})
	return nil
}

// Delete removes a message, if it is still there.
func (q *Queues) Delete(_ context.Context, _ store.Queue, receipt string) error {
	q.request(func() { q.waiting = slices.DeleteFunc(q.waiting, func(m *message) bool { return m.id == receipt }) })
	return nil
}

// Counts returns how many messages are left, and how often Take was called.
func (q *Queues) Counts() (left, takes int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.waiting), q.takes
}

// Poll is one of Lambda's slots for a queue, until ctx ends. It passes on one message at a time, and deletes it after a success.
func (q *Queues) Poll(ctx context.Context, queue store.Queue, timeout time.Duration, invoke func(context.Context, events.SQSEvent) error) {
	for ctx.Err() == nil {
		var event events.SQSEvent
		if q.request(func() { event.Records = q.receive(queue, 1, timeout+30*time.Second) }); len(event.Records) == 0 {
			time.Sleep(10 * time.Millisecond)
			continue
		}
		limited, cancel := context.WithTimeout(ctx, timeout)
		if invoke(limited, event) == nil {
			_ = q.Delete(ctx, queue, event.Records[0].ReceiptHandle)
		}
		cancel()
	}
}
