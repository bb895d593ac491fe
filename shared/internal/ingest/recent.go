package ingest

import (
	"slices"
	"sync"
	"time"

	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// recentReads lets a burst of notices about one post cost one reading.
type recentReads struct {
	mu      sync.Mutex
	started map[readItem]time.Time
}

// wholeOutbox stands for a collection among recentReads.
var wholeOutbox = []protocol.Local{{}}

type readItem struct {
	site string
	protocol.Local
}

func (r *recentReads) note(site string, items []protocol.Local, started time.Time) {
	const capacity = 20_000
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.started == nil || len(r.started) > capacity {
		r.started = map[readItem]time.Time{}
	}
	for _, item := range items {
		r.started[readItem{site, item}] = started
	}
}

// unread leaves out the items that have been read since the notice came.
func (r *recentReads) unread(site string, items []protocol.Local, noticed time.Time) []protocol.Local {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(items), func(item protocol.Local) bool {
		return r.started[readItem{site, item}].After(noticed.Add(message.ClockSlack))
	})
}
