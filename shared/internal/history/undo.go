package history

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Span names the changes that one site made from Since, and before Until.
type Span struct {
	Site         string
	Since, Until time.Time
}

func (s Span) holds(site string, at int64) bool {
	return site == s.Site && at >= s.Since.UnixMicro() && at < s.Until.UnixMicro()
}

// Changed lists about a batch of the versions that may lie in a span, from a place on. The next place is "" at the end.
// An edit may reach the hub long after it was made, so the list goes on past the span's end.
func (a *Archive) Changed(ctx context.Context, span Span, after string) (entries []Entry, next string, err error) {
	query := store.Query{After: max(after, ledger.TimeKey(span.Since.Add(-time.Microsecond))), Limit: protocol.BatchSize}
	rows, err := changesOf(span.Site).List(ctx, a.Ledger, query)
	for _, row := range rows {
		if entries, next = append(entries, row.Value...), row.Key.Sort; len(entries) >= protocol.BatchSize {
			break
		}
	}
	return entries, next, err
}

// Reversal says how to take back a span's changes to one item.
type Reversal struct {
	// First is the revision of the item's first version in the span, or 0 if it has none.
	First int64
	// Values holds the fields to set in the site's view.
	Values map[string]references.Value
	// Kept lists the fields in which a later edit stays, and Lost those whose earlier values are unknown.
	Kept, Lost []string
	// Created is set if the site added the item in the span. FirstSeen is set if the hub had not read it before.
	Created, FirstSeen bool
}

// Reverse works out a Reversal. It changes nothing.
func (a *Archive) Reverse(ctx context.Context, head *merge.Head, span Span) (Reversal, error) {
	reversal := Reversal{Values: map[string]references.Value{}}
	t, err := a.timelineOf(ctx, head)
	if err != nil {
		return reversal, err
	}
	// The versions come newest first, so editedLater holds the fields that were changed after the one in hand.
	member, editedLater := head.Members[span.Site], map[string]bool{}
	for _, v := range t.versions {
		if isStart := v.Kind == hubapi.VersionCreated || v.Kind == hubapi.VersionFirstSeen; isStart && span.holds(v.Site, v.madeAt()) {
			reversal.First, reversal.Created, reversal.FirstSeen = v.Rev, v.Kind == hubapi.VersionCreated, v.Kind == hubapi.VersionFirstSeen
		}
		for _, c := range v.Changes {
			if !span.holds(v.Site, c.At) {
				editedLater[c.Field] = true
				continue
			}
			reversal.First = v.Rev
			// A later decision stands, even if it set the very value that the span did.
			if editedLater[c.Field] && !merge.HasParts(c.Field) && c.Field != protocol.FieldModified {
				reversal.Kept = addOnce(reversal.Kept, c.Field)
			} else {
				reversal.revert(t, member, c)
			}
		}
	}
	if reversal.Created {
		reversal.remove(member, len(editedLater) > 0)
	}
	maps.DeleteFunc(reversal.Values, func(field string, value references.Value) bool { return value.Equal(valueOf(member.View[field].Edit)) })
	return reversal, nil
}

func (r *Reversal) revert(t *timeline, member *merge.Member, c change) {
	current, reverted := r.Values[c.Field]
	if !reverted {
		current = valueOf(member.View[c.Field].Edit)
	}
	after, hasAfter := t.value(c.After)
	before, hasBefore := t.value(c.Before)
	if !hasAfter || !hasBefore {
		r.Lost = addOnce(r.Lost, c.Field)
		return
	}
	value, whole := merge.Revert(c.Field, before, after, current)
	if r.Values[c.Field] = value; !whole && c.Field != protocol.FieldModified {
		r.Kept = addOnce(r.Kept, c.Field)
	}
}

// remove takes back the making of a post by trashing it as it is. Others may use a term or a file by now.
func (r *Reversal) remove(member *merge.Member, editedSince bool) {
	*r = Reversal{First: r.First, Created: true, Values: map[string]references.Value{}}
	switch {
	case protocol.IsCompanion(member.Type()), member.View.Text(protocol.FieldLife) != protocol.Live:
	case editedSince:
		r.Kept = []string{protocol.FieldLife}
	default:
		r.Values[protocol.FieldLife] = references.Literal(protocol.Trashed)
	}
}

func addOnce(fields []string, field string) []string {
	if slices.Contains(fields, field) {
		return fields
	}
	return append(fields, field)
}
