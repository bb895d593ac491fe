// Package timeslice limits how long a handler works, so that busy sites take turns.
// It also tells work that needs another turn from work that will never end.
package timeslice

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/internal/headroom"
)

const (
	length = 20 * time.Second
	// WrapUp is the time kept, before a deadline, to hand the rest of the work on.
	WrapUp = 3 * time.Second
)

// ErrYield ends a step that has stored how far it got, and needs another turn.
var ErrYield = errors.New("the work goes on in another turn")

// turn is one call of Run.
type turn struct {
	now func() time.Time
	end time.Time
	// progressed is set once anything has been done that the next turn need not repeat.
	progressed atomic.Bool
}

type turnKey struct{}

// Run calls work until it has no more to do, or the slice or the context is nearly over.
// If more is left, the caller sends a message that carries it on. A turn that runs out
// of time with no progress is an error, for which IsStall holds.
func Run(ctx context.Context, now func() time.Time, work func(context.Context) (more bool, err error)) (more bool, err error) {
	t := &turn{now: now, end: now().Add(length)}
	inner, cancel := early(context.WithValue(ctx, turnKey{}, t))
	defer cancel()
	for {
		more, err = work(inner)
		headroom.Release(ctx)
		switch {
		case errors.Is(err, ErrYield), errors.Is(err, headroom.ErrNoRoom):
			return true, ctx.Err()
		case err != nil && inner.Err() != nil && (ctx.Err() != nil || t.progressed.Load()):
			return true, ctx.Err()
		case err != nil && inner.Err() != nil:
			return false, stall("")
		case err != nil || !more || !now().Before(t.end):
			return more, err
		}
		t.progressed.Store(true)
	}
}

// Progress notes that something has been done which the next turn need not repeat.
// It reports whether the slice is over, in which case a step that can go on from there returns ErrYield.
func Progress(ctx context.Context) (isOver bool) {
	t, inTurn := ctx.Value(turnKey{}).(*turn)
	if !inTurn {
		return false
	}
	t.progressed.Store(true)
	return !t.now().Before(t.end)
}

// early ends a context WrapUp before its deadline.
func early(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithDeadline(ctx, deadline.Add(-WrapUp))
	}
	return ctx, func() {}
}
