package engine

import (
	"cmp"
	"context"
	"log/slog"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Events searches the activity log.
func (e *Engine) Events(ctx context.Context, query hubapi.EventQuery) (*hubapi.EventPage, error) {
	query.Limit = min(cmp.Or(max(query.Limit, 0), 50), 500)
	for _, bound := range []string{query.After, query.Before} {
		if len(bound) > 64 || strings.ContainsFunc(bound, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return nil, protocol.Invalid("%q is not the ID of an event.", excerpt(bound))
		}
	}
	return e.Ledger.Events(ctx, query)
}

// report adds events to the activity log and to the hub's own, which leaves titles out.
func (e *Engine) report(batch *ledger.Batch, site string, events []hubapi.Event) {
	for _, event := range events {
		level := slog.LevelInfo
		switch event.Kind {
		case hubapi.EventFailed:
			level = slog.LevelError
		case hubapi.EventRetrying, hubapi.EventWarning, hubapi.EventConflict:
			level = slog.LevelWarn
		}
		e.Log.Log(context.Background(), level, event.Kind, "trace", event.Trace, "from", event.From, "to", event.To, "gid", event.GID, "detail", event.Message)
	}
	batch.Log(site, events)
}

// eventOn starts an event about an item whose change was made on a site.
func eventOn(head *merge.Head, from, trace string) hubapi.Event {
	event := hubapi.Event{From: from, GID: head.GID, Trace: trace}
	if member := head.Members[from]; member != nil {
		event.Title = excerpt(member.Title())
		if protocol.IsCompanion(member.Type()) {
			event.Title += " (" + typeName(member.Type()) + ")"
		}
		if protocol.KindOf(member.Type()) == protocol.Post {
			event.Post = member.ID
		}
	}
	return event
}

func with(event hubapi.Event, kind, message string) hubapi.Event {
	event.Kind, event.Message = kind, message
	return event
}

// excerpt shortens users' text for a list.
func excerpt(text string) string {
	const limit = 200
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}
