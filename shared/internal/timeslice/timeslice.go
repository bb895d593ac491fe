// Package timeslice limits how long a handler works, so that busy sites take turns.
package timeslice

import (
	"context"
	"time"
)

const (
	length = 20 * time.Second
	// WrapUp is the time kept, before a deadline, to hand the rest of the work on.
	WrapUp = 3 * time.Second
)

// Run calls work until it has no more to do, or the slice or the context is nearly over.
// If more is left, the caller sends a message that carries it on.
func Run(ctx context.Context, now func() time.Time, work func(context.Context) (more bool, err error)) (more bool, err error) {
	inner := ctx
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		inner, cancel = context.WithDeadline(ctx, deadline.Add(-WrapUp))
		defer cancel()
	}
	for end := now().Add(length); ; {
		more, err = work(inner)
		if err != nil && inner.Err() != nil {
			return true, ctx.Err()
		}
		if err != nil || !more || !now().Before(end) {
			return more, err
		}
	}
}
