package engine

import (
	"context"
	"crypto/rand"
	"slices"
	"sync"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// fanout reads what a notice names, or the whole outbox. It may drop a notice,
// since the change stays in the site's outbox until the ledger has it.
func (e *Engine) fanout(ctx context.Context, net *network, m message.Message) error {
	collect := len(m.Items) == 0
	items := e.recent.unread(m.Site, m.Items, m.Sent)
	if len(items) == 0 && (!collect || len(e.recent.unread(m.Site, wholeOutbox, m.Sent)) == 0) {
		return nil
	}
	gate, err := e.gate(ctx, m.Site, reading)
	if err != nil || !gate.open {
		return err
	}
	if !net.isSource(m.Site) {
		return e.succeeded(ctx, gate)
	}
	if err := e.knock(ctx, net, gate); err != nil {
		return e.failed(ctx, gate, m.Trace, err)
	}
	// After a failure the outbox may hold changes whose notices were dropped.
	// Behind a backlog, one reading of it answers the notices that follow.
	collect = collect || gate.Failures > 0 || e.Now().Sub(m.Sent) > time.Second && len(e.recent.unread(m.Site, wholeOutbox, m.Sent)) > 0

	readSome := func(ctx context.Context, in *intake) (bool, error) {
		if len(items) == 0 {
			reply, err := in.read(ctx, protocol.ReadRequest{Outbox: gate.batchSize()})
			return err == nil && reply.More && len(reply.Items)+len(reply.Failures) > 0, err
		}
		some := items[:min(len(items), gate.batchSize())]
		if err := in.readItems(ctx, some); err != nil {
			return false, err
		}
		items = items[len(some):]
		return len(items) > 0 || collect, nil
	}
	more, err := e.inSlices(ctx, func(ctx context.Context) (bool, error) {
		in, started := e.newIntake(net, m.Site, m.Trace, ledger.Live), e.Now()
		in.since, in.suspect = m.Sent, gate.batchSize() == 1
		more, err := readSome(ctx, in)
		if err != nil {
			return false, e.failed(ctx, gate, m.Trace, err)
		}
		if collect && !more {
			in.taken = append(in.taken, wholeOutbox...)
		}
		e.recent.note(m.Site, in.taken, started)
		return more, e.succeeded(ctx, gate)
	})
	if err != nil || !more {
		return err
	}
	return e.send(ctx, message.ToRead(m.Site, items, m.Trace, e.Now()))
}

// collection asks for a site's outbox to be read.
func (e *Engine) collection(site string) message.Envelope {
	return message.ToRead(site, nil, "collect_"+rand.Text()[:12], e.Now())
}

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
		return r.started[readItem{site, item}].After(noticed.Add(clockSlack))
	})
}
