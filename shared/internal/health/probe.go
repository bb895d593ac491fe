package health

import (
	"context"
	"errors"
	"time"

	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const (
	// ProbeTimeout is the longest that a probe takes.
	ProbeTimeout = 10 * time.Second
	// While there is work anyway, a site's outbox is looked at once every probeEvery.
	probeEvery = time.Second
)

// Probe is what a site said when it was asked for its outbox.
type Probe struct {
	// Outbox counts the changes that the hub has not read.
	Outbox int
	// Problem is set if the site did not answer.
	Problem *protocol.Error
	// at is when the site was asked, and collected when a probe last had its outbox collected.
	at, collected time.Time
}

// Probe asks a site for its outbox, and has that collected if it holds anything.
// Unless afresh is set, an answer of the last second is used again.
func (m *Monitor) Probe(ctx context.Context, net *network.Network, name string, afresh bool) (Probe, error) {
	var last Probe
	if kept, ok := m.probes.Load(name); ok {
		last = kept.(Probe)
	}
	// A site in trouble is never asked afresh, however often a caller polls.
	if m.Now().Sub(last.at) < probeEvery && (!afresh || last.Problem != nil) {
		return last, nil //nolint:nilerr // The site's problem is the probe's result.
	}
	p := Probe{at: m.Now()}
	info, err := m.briefInfo(ctx, net, name)
	if err == nil {
		p.Outbox = info.Outbox
	} else if p.Problem, _ = errors.AsType[*protocol.Error](err); p.Problem == nil {
		return p, err
	}
	// Collections would pile up behind a long reading.
	if p.collected = last.collected; p.Outbox == 0 || p.at.Sub(p.collected) < probeEvery {
		m.probes.Store(name, p)
		return p, nil
	}
	p.collected = p.at
	m.probes.Store(name, p)
	// The answer stands although a full disk keeps the collection from being queued.
	if err := message.Send(ctx, m.Queues, message.ToCollect(name, m.Now())); !errors.Is(err, store.ErrFull) {
		return p, err
	}
	return p, nil
}

func (m *Monitor) briefInfo(ctx context.Context, net *network.Network, name string) (*protocol.Info, error) {
	site, err := m.Sites.Client(ctx, net, name)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, ProbeTimeout)
	defer cancel()
	info, err := site.Info(limited)
	if err != nil && limited.Err() != nil {
		err = &protocol.Error{Code: protocol.CodeTimeout, Message: "The site did not answer in time."}
	}
	return info, err
}
