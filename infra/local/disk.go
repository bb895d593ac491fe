package local

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/postferry/postferry/shared/store"
)

// fullLasts is how long a write that found no room is reported, unless a later one succeeds.
const fullLasts = time.Hour

// spaceWatch remembers whether the last write of some sort found the disk full.
type spaceWatch struct {
	// fullAt is in Unix nanoseconds, or 0.
	fullAt atomic.Int64
}

// note takes the result of a write, and returns it marked with store.ErrFull if that is its cause.
func (w *spaceWatch) note(err error) error {
	switch {
	case err == nil:
		w.fullAt.Store(0)
	case isOutOfSpace(err):
		w.fullAt.Store(time.Now().UnixNano())
		return fmt.Errorf("%w: %w", store.ErrFull, err)
	}
	return err
}

func (w *spaceWatch) isFull() bool { return time.Since(time.Unix(0, w.fullAt.Load())) < fullLasts }

func isOutOfSpace(err error) bool {
	for _, code := range []syscall.Errno{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG} {
		// bbolt passes some errors on as text alone.
		if errors.Is(err, code) || strings.Contains(err.Error(), code.Error()) {
			return true
		}
	}
	return false
}

// IsFull implements store.Bounded.
func (t table) IsFull() bool { return t.db.space.isFull() || t.db.fileSpace.isFull() }
