package audit

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// compareValues reads the copies, and compares each with the bytes that a repair would write now.
// Those hold the site's current IDs and addresses, so a link that has gone stale is a difference like any other.
func (p *page) compareValues(ctx context.Context, items []*item) error {
	items = slices.DeleteFunc(slices.Clone(items), func(it *item) bool { return it.finding.Kind != "" })
	locals, heads := make([]protocol.Local, len(items)), make([]*merge.Head, len(items))
	for i, it := range items {
		locals[i], heads[i] = localOf(it.head.Members[p.name], it.holding.ID), it.head
	}
	copies, err := p.Ingest.Inspect(ctx, p.net, p.name, p.job.Trace(), locals)
	if err != nil {
		return err
	}
	known := accounts{}
	for i, it := range items {
		if it.reading = copies.Reading(locals[i]); it.reading != nil {
			known.learn(it.reading)
		} else {
			it.found(hubapi.Altered, "It cannot be read on "+p.name+": "+copies.Failures[locals[i]].Message)
		}
		// An edit that the site keeps is no difference, whether or not the hub has read it yet.
		if p.net.KeepsToItself(it.head, p.name) {
			if err := copies.ApplyTo(ctx, it.head, locals[i]); err != nil {
				return err
			}
		}
	}
	wanted, err := p.Deliver.Preview(ctx, p.net, p.name, heads, known.find)
	if err != nil {
		return err
	}
	for _, it := range items {
		if write, planned := wanted[it.head.GID]; planned && it.reading != nil {
			p.compare(it, write, known)
		}
	}
	return nil
}

func (p *page) compare(it *item, wanted protocol.Write, known accounts) {
	member, held := it.head.Members[p.name], it.reading.Item.Fields
	altered := alteredSinceWritten(member, it.holding)
	it.differences = map[string]string{}
	for field, slot := range member.View {
		rows, sent := wanted.Fields[field]
		// A write leaves out an author whom the site lacks.
		lacksAuthor := field == protocol.FieldAuthor && !sent && !slot.Own && !slot.Once && !member.Deleted()
		switch {
		case !sent && !lacksAuthor, slot.Once, field == protocol.FieldModified:
		case it.stored.Extinct() && field != protocol.FieldLife && field != protocol.FieldStatus:
			// Of a post that every site has deleted or trashed, all that matters is that it stays out of view.
		case !slices.Contains(altered, field) && !p.canCompare(it, field, rows, known):
		case lacksAuthor || !slices.Equal(normalize(field, rows), normalize(field, held[field])):
			it.differences[field] = digest(normalize(field, rows), normalize(field, held[field]))
		}
	}
	// An older plugin, or a site with none, does not say what origin it has recorded.
	if recorded := it.reading.Item.Origin; recorded.Site != "" && wanted.Origin.Site != "" && it.reading.Item.GID == it.head.GID && canonicalURL(recorded) != canonicalURL(wanted.Origin) {
		it.differences[wording.FieldCanonical] = digest([]protocol.Text{canonicalURL(wanted.Origin)}, []protocol.Text{canonicalURL(recorded)})
	}
	// A post that waits for its slug reads as having it, although visitors find it under another.
	if len(it.differences) == 0 && len(it.holding.Blockers) > 0 && it.reading.Item.Kind == protocol.Post && it.head.NotSent[p.name] == "" {
		it.differences[protocol.FieldSlug] = digest(wanted.Fields[protocol.FieldSlug], nil)
	}
	if len(it.differences) == 0 {
		return
	}
	fields := slices.Sorted(maps.Keys(it.differences))
	isNews := func(field string) bool { return member.View[field].Rev > it.stored.Rev }
	switch home := it.head.Members[it.head.Home]; {
	case home != nil && home.Deleted() && (it.differences[protocol.FieldLife] != "" || it.differences[protocol.FieldStatus] != ""):
		it.found(hubapi.Orphaned, "The original is gone from "+it.head.Home+".")
	case it.sourceIsBehind && !slices.ContainsFunc(fields, func(field string) bool { return !isNews(field) }):
		return
	case slices.ContainsFunc(fields, isNews):
		it.found(hubapi.Stale, "The original has a change that was never sent.")
	case len(altered) > 0:
		it.found(hubapi.Altered, "It was changed on "+p.name+".")
	default:
		it.found(hubapi.Altered, "It was changed or left out when "+p.name+" saved it, or what it links to has moved.")
	}
	it.finding.Fields, it.rewrite = fields, true
}

// canCompare reports whether a difference in a field would mean that the copy is wrong.
func (p *page) canCompare(it *item, field string, wanted []protocol.Text, known accounts) bool {
	copied, slot := it.reading.Item, it.head.Members[p.name].View[field]
	_, shown := copied.Fields[field]
	isMeta, isBlank := strings.HasPrefix(field, protocol.MetaPrefix), !slices.ContainsFunc(wanted, func(row protocol.Text) bool { return row != "" })
	switch {
	case copied.GID != it.head.GID:
		// A term or file that stands for several originals cannot equal them all.
		return false
	case !shown && (!isMeta || !p.net.Sites[p.name].HasPlugin()):
		// The site has no place for the field, and the copy has a warning that says so.
		return false
	case slices.Contains(copied.Volatile, field):
		// It is a cache or a counter of the site.
		return false
	case isBlank && (isMeta || copied.Kind == protocol.Term) && !p.wasRemoved(it, slot, wanted):
		// A site keeps what it has filled in itself, where the original has nothing.
		return false
	case field == protocol.FieldFile && !p.net.Sites[p.name].HasPlugin():
		// The site makes its own main file from a large image.
		return false
	}
	return known.showsEmails() || !slices.ContainsFunc(slot.Value.Refs(), func(ref references.Ref) bool { return ref.User != nil })
}

// wasRemoved reports whether a blank value is news to the ledger, or was sent after the copy's first values.
// Once a key's deletion has arrived, a key of that name is the site's own again.
func (p *page) wasRemoved(it *item, slot merge.Slot, wanted []protocol.Text) bool {
	joined := it.head.Members[p.name].View[protocol.FieldType].Rev
	return slot.Rev > it.stored.Rev || len(wanted) > 0 && slot.Rev > joined
}

// normalize returns rows without what sites may rightly store differently.
func normalize(field string, rows []protocol.Text) []protocol.Text {
	switch {
	case len(rows) == 0:
		return nil
	case strings.HasPrefix(field, protocol.TaxonomyPrefix):
		return slices.Compact(slices.Sorted(slices.Values(rows)))
	case field == protocol.FieldDate:
		// The second row is the local time, which depends on the site's zone.
		return rows[:1]
	case field == protocol.FieldFile:
		// Each site has its own image sizes, and may have had to rename the file.
		if files := media.FilesIn(string(rows[0])); len(files) > 0 {
			return []protocol.Text{protocol.Text(files[0].SHA256)}
		}
	}
	return rows
}

func canonicalURL(origin protocol.Origin) protocol.Text {
	if !origin.Canonical {
		return ""
	}
	return protocol.Text(origin.URL)
}

func digest(wanted, held []protocol.Text) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q", wanted, held))
	return base64.RawURLEncoding.EncodeToString(sum[:12])
}
