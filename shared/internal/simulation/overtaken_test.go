package simulation

import (
	"context"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// overtaken is a site at which something else happens, and a blocker moves, while the hub first asks what it holds.
type overtaken struct {
	protocol.Site
	meanwhile func()
}

func (s *overtaken) Resolve(ctx context.Context, request protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	meanwhile := s.meanwhile
	if meanwhile == nil {
		return s.Site.Resolve(ctx, request)
	}
	s.meanwhile = nil
	meanwhile()
	reply, err := s.Site.Resolve(ctx, request)
	for gid, holding := range reply.Items {
		holding.Unblocked = true
		reply.Items[gid] = holding
	}
	return reply, err
}

func TestARewriteDoesNotUndoWhatTheOtherLaneHasJustWritten(t *testing.T) {
	w := scripted("ab")
	a, b, open := w.sites[0], w.sites[1], w.engine.Sites.Open
	post := w.create(a, "post")
	w.settle()
	handle := func(m message.Envelope) { must(w.engine.Handle(t.Context(), m.Message)) }
	target := &overtaken{Site: open("b", route.Site{}, ""), meanwhile: func() {
		w.set(a, post, protocol.Fields{protocol.FieldTitle: rows("Later")})
		handle(message.ToCollect("a", w.now()))
		handle(message.ToDrain("b", ledger.Live))
	}}
	w.engine.Sites.Disconnect("b")
	w.engine.Sites.Open = func(name string, site route.Site, password string) protocol.Site {
		if name == "b" {
			return target
		}
		return open(name, site, password)
	}
	batch := w.engine.Sites.Ledger.Batch()
	ledger.Lane("b", ledger.Bulk).At(post.gid).Put(batch, &ledger.Work{Since: w.now()}, ledger.Always)
	must(batch.Save(t.Context()))
	handle(message.ToDrain("b", ledger.Bulk))
	w.settle()
	if got := b.value(b.byGID(post.gid), protocol.FieldTitle); got != "Later" {
		t.Errorf("the copy's title is %q", got)
	}
}
