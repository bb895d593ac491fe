package local

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime/debug"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	// handlerTimeout leaves time for one very large file.
	handlerTimeout = time.Hour
	// flushEvery bounds how much finished work is done again after a crash.
	flushEvery = time.Second
)

// runner gives each lane with messages a goroutine of its own, so that none waits for another.
type runner struct {
	queues   *queues
	handlers map[store.Queue]store.Handler
	workers  sync.WaitGroup
	// start runs a lane from its first message. The caller holds queues.mu.
	start func(key lane, first uint64)
}

// run feeds messages to the handlers until ctx ends and the running ones have returned.
func (q *queues) run(ctx context.Context, handlers map[store.Queue]store.Handler) {
	workCtx, interrupt := context.WithCancel(context.WithoutCancel(ctx))
	defer interrupt()
	r := &runner{queues: q, handlers: handlers}
	r.start = func(key lane, id uint64) {
		r.workers.Go(func() {
			for more := true; more && r.settle(ctx, workCtx, id); {
				id, more = q.advance(key)
			}
		})
	}

	q.mu.Lock()
	q.runner = r
	for key, ids := range q.lanes {
		r.start(key, ids[0])
	}
	q.mu.Unlock()

	for sleep(ctx, flushEvery) {
		if err := q.db.flush(); err != nil {
			q.log.Error("cannot record finished messages", "error", err)
		}
	}

	q.mu.Lock()
	q.runner = nil
	q.mu.Unlock()
	defer time.AfterFunc(q.grace, interrupt).Stop()
	r.workers.Wait()
}

// settle tries a message until it succeeds or is a dead letter. It reports false if ctx ended first.
func (r *runner) settle(ctx, workCtx context.Context, id uint64) bool {
	for ctx.Err() == nil {
		settled, err := r.attempt(ctx, workCtx, id)
		if settled {
			return true
		}
		if err != nil {
			r.queues.log.Error("cannot read or update a message", "message", id, "error", err)
			sleep(ctx, r.queues.firstRetry)
		}
	}
	return false
}

func (r *runner) attempt(ctx, workCtx context.Context, id uint64) (settled bool, err error) {
	var message record
	err = r.queues.db.bolt.View(func(tx *bolt.Tx) error {
		return json.Unmarshal(tx.Bucket(messagesBucket).Get(messageKey(id)), &message)
	})
	// The cap protects against a clock that was set back.
	if err != nil || !sleep(ctx, min(time.Until(message.Due), store.MaxDelay)) {
		return false, err
	}
	cause := guarded(workCtx, func(ctx context.Context) error { return r.handlers[message.Queue](ctx, message.Body) })
	switch {
	case cause == nil:
		r.queues.db.writeLater(func(tx *bolt.Tx) (bool, error) {
			return true, tx.Bucket(messagesBucket).Delete(messageKey(id))
		})
		return true, nil
	case workCtx.Err() != nil:
		return false, nil //nolint:nilerr // Being interrupted is not the message's fault.
	default:
		return r.fail(id, message, cause)
	}
}

func (r *runner) fail(id uint64, message record, cause error) (dead bool, err error) {
	message.Due = time.Now().Add(r.queues.firstRetry << message.Failures)
	message.Failures++
	dead = message.Failures >= storerules.MaxAttempts
	r.queues.log.Error("message failed", "queue", message.Queue, "group", message.Group,
		"attempt", message.Failures, "dead_letter", dead, "error", cause)
	err = r.queues.db.write(func(tx *bolt.Tx) (bool, error) {
		if !dead {
			return true, putRecord(tx.Bucket(messagesBucket), id, message)
		}
		if err := putRecord(tx.Bucket(deadLettersBucket), id, message); err != nil {
			return false, err
		}
		return true, tx.Bucket(messagesBucket).Delete(messageKey(id))
	})
	return dead && err == nil, err
}

// guarded gives work a deadline, and keeps its panic from ending the other lanes.
func guarded(ctx context.Context, work func(context.Context) error) (err error) {
	ctx, cancel := context.WithTimeout(ctx, handlerTimeout)
	defer cancel()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return work(ctx)
}

// sleep reports whether ctx outlasted the pause.
func sleep(ctx context.Context, pause time.Duration) bool {
	if pause > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
	return ctx.Err() == nil
}
