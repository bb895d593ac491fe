// Package activity keeps the log of what the sync did, which people read with postferry log and in wp-admin.
package activity

import (
	"cmp"
	"context"
	"log/slog"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// Config holds what a Log works with.
type Config struct {
	Ledger *ledger.Ledger
	Logger *slog.Logger
}

// Log writes and searches the events.
type Log struct {
	Config
}

// New returns a Log.
func New(config Config) *Log { return &Log{Config: config} }

// Events searches the activity log.
func (l *Log) Events(ctx context.Context, query hubapi.EventQuery) (*hubapi.EventPage, error) {
	query.Limit = min(cmp.Or(max(query.Limit, 0), 50), 500)
	for _, bound := range []string{query.After, query.Before} {
		if len(bound) > 64 || strings.ContainsFunc(bound, func(r rune) bool { return r <= ' ' || r > '~' }) {
			return nil, protocol.Invalid("%q is not the ID of an event.", wording.Excerpt(bound))
		}
	}
	return l.Ledger.Events(ctx, query)
}

// Add puts a site's events in a batch, and writes them to the process's log without their titles.
func (l *Log) Add(batch *ledger.Batch, site string, events []hubapi.Event) {
	for _, event := range events {
		level := slog.LevelInfo
		switch event.Kind {
		case hubapi.EventFailed:
			level = slog.LevelError
		case hubapi.EventRetrying, hubapi.EventWarning, hubapi.EventConflict:
			level = slog.LevelWarn
		}
		l.Logger.Log(context.Background(), level, event.Kind, "trace", event.Trace, "from", event.From, "to", event.To, "gid", event.GID, "detail", event.Message)
	}
	batch.Log(site, events)
}

// Announce stores a site's events at once.
func (l *Log) Announce(ctx context.Context, site string, events []hubapi.Event) error {
	batch := l.Ledger.Batch()
	l.Add(batch, site, events)
	return batch.Save(ctx)
}

// EventOn starts an event about an item whose change was made on a site.
func EventOn(head *merge.Head, from, trace string) hubapi.Event {
	event := hubapi.Event{From: from, GID: head.GID, Trace: trace}
	if member := head.Members[from]; member != nil {
		event.Title = wording.Excerpt(member.Title())
		if head.IsCompanion(member.Type()) {
			event.Title += " (" + wording.Type(member.Type()) + ")"
		}
		if protocol.KindOf(member.Type()) == protocol.Post {
			event.Post = member.ID
		}
	}
	return event
}

// With returns a copy of an event with a kind and a message.
func With(event hubapi.Event, kind, message string) hubapi.Event {
	event.Kind, event.Message = kind, message
	return event
}
