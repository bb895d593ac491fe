package engine

import (
	"context"
	"errors"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	probeTimeout = 10 * time.Second
	// While there is work anyway, a site's outbox is looked at once every probeEvery.
	probeEvery = time.Second
)

var errNotAsked = &protocol.Error{
	Code: "not_asked", Message: "The hub ran out of time before it could ask this site for its outbox.",
	Remedy: "Mend or remove the sites that do not answer, or raise Parameter Store's throughput.",
}

// probeAll asks the sites of a status for their outboxes. It starts no request that the deadline could cut short.
func (e *Engine) probeAll(ctx context.Context, net *network, status *hubapi.Status, quiet bool) ([]outboxProbe, error) {
	deadline, limited := ctx.Deadline()
	probes := make([]outboxProbe, len(status.Sites))
	return probes, e.eachSite(net.names, func(i int, site string) (err error) {
		switch isSource := net.isSource(site); {
		case !isSource && (!quiet || status.Sites[i].State != hubapi.SiteOK):
		case limited && time.Until(deadline) < probeTimeout+wrapUp:
			probes[i].problem = errNotAsked
		default:
			// Any site may hold timed actions, but one that sends no posts holds nothing up by being down.
			if probes[i], err = e.probe(ctx, net, site, quiet); !isSource {
				probes[i].problem = nil
			}
		}
		return err
	})
}

type outboxProbe struct {
	at, hurried time.Time
	outbox      int
	problem     *protocol.Error
}

func (e *Engine) probe(ctx context.Context, net *network, name string, afresh bool) (outboxProbe, error) {
	var last outboxProbe
	if kept, ok := e.probes.Load(name); ok {
		last = kept.(outboxProbe)
	}
	// A site in trouble is not asked at the pace of someone who is waiting.
	if e.Now().Sub(last.at) < probeEvery && (!afresh || last.problem != nil) {
		return last, nil //nolint:nilerr // The site's problem is the probe's result.
	}
	p := outboxProbe{at: e.Now()}
	info, err := e.briefInfo(ctx, net, name)
	if err == nil {
		p.outbox = info.Outbox
	} else if p.problem, _ = errors.AsType[*protocol.Error](err); p.problem == nil {
		return p, err
	}
	// Collections would pile up behind a long reading.
	if p.hurried = last.hurried; p.outbox == 0 || p.at.Sub(p.hurried) < probeEvery {
		e.probes.Store(name, p)
		return p, nil
	}
	p.hurried = p.at
	e.probes.Store(name, p)
	return p, e.send(ctx, e.collection(name))
}

func (e *Engine) briefInfo(ctx context.Context, net *network, name string) (*protocol.Info, error) {
	site, err := e.connect(ctx, net, name)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	info, err := site.Info(limited)
	if err != nil && limited.Err() != nil {
		err = &protocol.Error{Code: protocol.CodeTimeout, Message: "The site did not answer in time."}
	}
	return info, err
}
