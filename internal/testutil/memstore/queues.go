package memstore

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// Queued is a message that waits.
type Queued struct {
	store.Message
	ID       int
	Due      time.Time
	Failures int
}

// Queues implements store.Queues. Nothing runs by itself: a test picks from
// Ready or Pending, calls the handler, and reports with Ack or Fail.
type Queues struct {
	now func() time.Time

	mu      sync.Mutex
	lastID  int
	pending []Queued
	dead    []store.Message
}

// Send implements store.Queues.
func (q *Queues) Send(_ context.Context, messages ...store.Message) error {
	if err := storerules.Messages(messages); err != nil {
		return err
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, message := range messages {
		q.push(message)
	}
	return nil
}

func (q *Queues) push(message store.Message) {
	q.lastID++
	message.Body = bytes.Clone(message.Body)
	q.pending = append(q.pending, Queued{Message: message, ID: q.lastID, Due: q.now().Add(message.Delay)})
}

// DeadLetters implements store.Queues.
func (q *Queues) DeadLetters(context.Context) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.dead), nil
}

// Redrive implements store.Queues.
func (q *Queues) Redrive(context.Context) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	count := len(q.dead)
	for _, message := range q.dead {
		message.Delay = 0
		q.push(message)
	}
	q.dead = nil
	return count, nil
}

// Pending lists every waiting message, due or not, in the order of sending.
func (q *Queues) Pending() []Queued {
	q.mu.Lock()
	defer q.mu.Unlock()
	return slices.Clone(q.pending)
}

// Ready lists what a real queue could deliver now: the first message of each group, and the due timers.
func (q *Queues) Ready() []Queued {
	q.mu.Lock()
	defer q.mu.Unlock()
	now := q.now()
	var ready []Queued
	for _, queued := range q.pending {
		behind := queued.Queue != store.Timers && slices.ContainsFunc(ready, func(first Queued) bool {
			return first.Queue == queued.Queue && first.Group == queued.Group
		})
		if !behind && !queued.Due.After(now) {
			ready = append(ready, queued)
		}
	}
	return ready
}

// Ack removes a message. Leaving it out makes the message come twice.
func (q *Queues) Ack(id int) {
	q.with(id, func(i int) { q.pending = slices.Delete(q.pending, i, i+1) })
}

// Fail counts a failure. The message keeps its place until it becomes a dead letter.
func (q *Queues) Fail(id int) {
	q.with(id, func(i int) {
		if q.pending[i].Failures++; q.pending[i].Failures >= storerules.MaxAttempts {
			q.dead = append(q.dead, q.pending[i].Message)
			q.pending = slices.Delete(q.pending, i, i+1)
		}
	})
}

// Duplicate queues a copy of a message at the end.
func (q *Queues) Duplicate(id int) {
	q.with(id, func(i int) { q.push(q.pending[i].Message) })
}

func (q *Queues) with(id int, change func(i int)) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if i := slices.IndexFunc(q.pending, func(queued Queued) bool { return queued.ID == id }); i >= 0 {
		change(i)
	}
}

// Drain runs ready messages one at a time until there is none, and returns the handlers' errors.
// It leaves the queues that have no handler alone.
func (q *Queues) Drain(ctx context.Context, handlers map[store.Queue]store.Handler) error {
	var failures error
	for ctx.Err() == nil {
		ready := q.Ready()
		i := slices.IndexFunc(ready, func(queued Queued) bool { return handlers[queued.Queue] != nil })
		if i < 0 {
			break
		}
		if err := handlers[ready[i].Queue](ctx, ready[i].Body); err != nil {
			failures = errors.Join(failures, err)
			q.Fail(ready[i].ID)
		} else {
			q.Ack(ready[i].ID)
		}
	}
	return errors.Join(failures, ctx.Err())
}
