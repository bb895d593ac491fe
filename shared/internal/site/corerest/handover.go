package corerest

import (
	"context"
	"errors"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

type successor struct {
	protocol.Site
	ledger *ledger.Ledger
}

// Successor wraps a site with the plugin. If the hub once reached it without,
// pairing hands the plugin the identities of its items, so that none is copied twice.
func Successor(plugin protocol.Site, l *ledger.Ledger) protocol.Site { return successor{plugin, l} }

func (s successor) Pair(ctx context.Context, request protocol.Pairing) (*protocol.Info, error) {
	info, err := s.Site.Pair(ctx, request)
	if err != nil || request.Site == "" {
		return info, err
	}
	ref := pairings.At(request.Site)
	former, err := ref.Get(ctx, s.ledger)
	if err != nil || former == nil || former.URL == "" {
		return info, err
	}
	if former.Paired || route.SameAddress(former.URL, request.URL) {
		err = s.handOver(ctx, shelvesOf(s.ledger, request.Site, *former))
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, &protocol.Error{Code: protocol.CodeTimeout, Message: "The plugin has not yet taken over all of the site's links.", Remedy: "Run postferry apply again."}
	} else if err != nil {
		return nil, err
	}
	batch := s.ledger.Batch()
	ref.Put(batch, &pairing{Generation: former.Generation + 1}, ledger.Always)
	return info, batch.Save(ctx)
}

// handOver drops each link once the plugin has it, so that it can be taken up again where it stopped.
func (s successor) handOver(ctx context.Context, from shelves) error {
	for {
		rows, err := from.links.List(ctx, s.ledger, store.Query{Limit: pageSize})
		if err != nil || len(rows) == 0 {
			return err
		}
		var request protocol.DescribeRequest
		for _, row := range rows {
			if row.Value.Kind == protocol.Term {
				request.Terms = append(request.Terms, row.Value.ID)
			} else {
				request.Posts = append(request.Posts, row.Value.ID)
			}
		}
		known, err := s.Describe(ctx, request)
		if err != nil {
			return err
		}
		var relinks []protocol.Relink
		done := s.ledger.Batch()
		for _, row := range rows {
			l, there := row.Value, known.Posts[row.Value.ID]
			if l.Kind == protocol.Term {
				there = known.Terms[l.ID]
			}
			if there.Type == l.Type && there.GID != l.GID && !l.Deleted {
				relinks = append(relinks, protocol.Relink{Local: l.Local, From: there.GID, GID: l.GID})
			}
			row.Delete(done, ledger.Always)
			from.outbox.At(row.Key.Sort).Delete(done, ledger.Always)
			for gid := range l.Held {
				from.identities.At(gid).Delete(done, ledger.Always)
			}
		}
		if err := s.Relink(ctx, relinks); err != nil {
			return err
		}
		if err := done.Save(ctx); err != nil {
			return err
		}
	}
}
