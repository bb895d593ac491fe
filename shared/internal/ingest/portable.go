package ingest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// arrival is one item on its way into the ledger.
type arrival struct {
	merge.Reading
	numbers
	// revision is nil when the item is not taken as it was read.
	revision *merge.Revision
	// edited is set when the reading brought a change to an item that the ledger knew.
	edited bool
	// before holds the views of the head as it was loaded. It is nil for a new item.
	before history.Views
	// braked is set when the brake holds the change, and mended when the site has put right one that it held.
	braked, mended bool
	// moved is set when the item has another address than at its last reading.
	moved bool
	// reread asks for another reading, under newGID if that is set.
	reread bool
	newGID string
	// hidden says who may not read the items that it refers to.
	hidden hiddenItems
	// shownTerms is set on a site whose writes record it.
	shownTerms protocol.ShownTerms
}

// makePortable replaces the IDs and URLs in a reply with references. It adds what it learns to reply.Known.
func (in *intake) makePortable(ctx context.Context, reply *protocol.ReadReply, asked time.Time) ([]*arrival, []protocol.ReadFailure, error) {
	skew := clockSkew(time.UnixMicro(reply.Now), asked, in.Now())
	failures, rules, scan := slices.Clone(reply.Failures), in.net.ReferenceRules(in.name), references.ScanByRules
	if in.net.Infers(in.name) {
		scan = references.Scan
	}
	var arrivals []*arrival
	var drafts []*references.Draft
	taken := map[string]bool{}
	for i := range reply.Items {
		item := &reply.Items[i]
		if problem := checkItem(item, taken); problem != nil {
			failures = append(failures, protocol.ReadFailure{Local: item.Local, Token: item.Token, Error: *problem})
			continue
		}
		taken[item.GID], in.visited[item.GID] = true, true
		arrivals = append(arrivals, &arrival{Reading: merge.Reading{Site: in.name, Item: item, Skew: skew.Microseconds(), Bases: basesOf(item)}})
		drafts = append(drafts, scan(item, reply.Site, rules))
	}
	known := &reply.Known
	if questions, anything := references.Questions(drafts, known); anything {
		questions.Readers = protocol.Readers(reply.Items)
		answers, err := in.site.Describe(ctx, questions)
		if err != nil {
			return nil, nil, err
		}
		known.Posts, known.Terms = union(known.Posts, answers.Posts), union(known.Terms, answers.Terms)
		known.Users, known.URLs = union(known.Users, answers.Users), union(known.URLs, answers.URLs)
	}
	dropInvalid(known.Posts)
	dropInvalid(known.Terms)
	dropInvalid(known.URLs)
	dropForeignIdentities(in.name, known.Users)
	hidden := hiddenIn(known)
	for i, a := range arrivals {
		a.hidden = hidden
		a.Values, a.Warnings = drafts[i].Bind(known)
		a.draft, a.known = drafts[i], known
	}
	return arrivals, failures, in.askForShownTerms(ctx, arrivals)
}

// basesOf returns the bases that an item's edits name.
func basesOf(item *protocol.Item) map[string]merge.Base {
	bases := map[string]merge.Base{}
	for field, edit := range item.Edits {
		if edit.Base != (protocol.Base{}) {
			bases[field] = merge.Base{Rev: edit.Base.Rev, Seq: edit.Base.Seq}
		}
	}
	return bases
}

// checkItem refuses an item that the ledger cannot hold. taken has the identities of the reply's earlier items.
func checkItem(item *protocol.Item, taken map[string]bool) *protocol.Error {
	itemType := item.Fields.First(protocol.FieldType)
	switch {
	case !protocol.IsGID(item.GID) || taken[item.GID] || itemType == "":
		return &protocol.Error{Code: protocol.CodeBadReply, Message: "The site gave it no type, or no identity of its own."}
	case slices.ContainsFunc(slices.Collect(maps.Keys(item.Digests)), func(field string) bool { return item.Fields[field] == nil }):
		return &protocol.Error{Code: protocol.CodeBadReply, Message: "The site left out fields that the hub had asked for."}
	case protocol.KindOf(itemType) == protocol.NoKind:
		return &protocol.Error{Code: protocol.CodeBadReply, Message: fmt.Sprintf("The hub does not know items of the type %q.", wording.Excerpt(itemType)), Remedy: "Upgrade the hub, and run postferry retry."}
	}
	return nil
}

// clockSkew returns how far a site's clock is certainly behind the hub's, from a time that it read between two others.
func clockSkew(site, before, after time.Time) time.Duration {
	switch {
	case site.Before(before):
		return before.Sub(site)
	case site.After(after):
		return after.Sub(site)
	}
	return 0
}

func union[K comparable, V any](into, from map[K]V) map[K]V {
	if into == nil {
		return from
	}
	maps.Copy(into, from)
	return into
}

func dropInvalid[K comparable](descriptions map[K]protocol.Description) {
	maps.DeleteFunc(descriptions, func(_ K, d protocol.Description) bool { return !protocol.IsGID(d.GID) })
}
