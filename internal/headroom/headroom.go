// Package headroom shares a small process's memory among the handlers that run in it at once.
//
// Most steps of a handler hold little, and never wait. One that comes to hold more needs one of a few
// places, which it keeps until the step ends. In a context with no Pool, nothing is limited.
package headroom

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"
)

const (
	// light is how many bytes a step may take in without a place.
	light = 256 << 10
	// longestWait keeps the wait for a place from passing for a site's slowness.
	longestWait = 15 * time.Second
)

// ErrNoRoom says that every place stayed taken. The step is to be tried again later.
var ErrNoRoom = errors.New("other work is using the memory")

// Pool holds the places.
type Pool struct{ places chan struct{} }

// NewPool returns a pool with a number of places.
func NewPool(places int) *Pool { return &Pool{make(chan struct{}, places)} }

type share struct {
	pool     *Pool
	setbacks int

	mu     sync.Mutex
	used   int64
	placed bool
}

type shareKey struct{}

// Join returns the context for a handler whose message has been tried a number of times before. End it with Release.
func (p *Pool) Join(ctx context.Context, setbacks int) context.Context {
	return context.WithValue(ctx, shareKey{}, &share{pool: p, setbacks: setbacks})
}

// Setbacks counts the earlier tries at a handler's message. Any of them may have run out of memory, which leaves no other trace.
func Setbacks(ctx context.Context) int {
	if s, joined := ctx.Value(shareKey{}).(*share); joined {
		return s.setbacks
	}
	return 0
}

// Use counts bytes that the step is about to hold, and waits for a place if it needs one.
func Use(ctx context.Context, bytes int64) error {
	s, joined := ctx.Value(shareKey{}).(*share)
	if !joined {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.used += bytes; s.placed || s.used <= light {
		return nil
	}
	select {
	case s.pool.places <- struct{}{}:
		s.placed = true
		return nil
	case <-time.After(longestWait):
		return ErrNoRoom
	case <-ctx.Done():
		return errors.Join(ErrNoRoom, ctx.Err())
	}
}

// Release ends a step, and gives its place back.
func Release(ctx context.Context) {
	s, joined := ctx.Value(shareKey{}).(*share)
	if !joined {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.placed {
		<-s.pool.places
	}
	s.used, s.placed = 0, false
}

// Reader counts what is read from source as used.
func Reader(ctx context.Context, source io.Reader) io.Reader { return reader{ctx, source} }

type reader struct {
	ctx    context.Context
	source io.Reader
}

func (r reader) Read(buffer []byte) (int, error) {
	n, err := r.source.Read(buffer)
	if refusal := Use(r.ctx, int64(n)); refusal != nil {
		return 0, refusal
	}
	return n, err
}
