package ingest

import (
	"context"
	"strings"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// askForShownTerms learns what the hub's last writes made of the arrivals' terms. A write cannot
// land on an edit that the hub has not read, so the answer fits the reading although it comes later.
func (in *intake) askForShownTerms(ctx context.Context, arrivals []*arrival) error {
	if !in.net.RemembersTerms(in.name) {
		return nil
	}
	var gids []string
	for _, a := range arrivals {
		if a.Item.Rev > 0 {
			gids = append(gids, a.Item.GID)
		}
	}
	if len(gids) == 0 {
		return nil
	}
	held, err := in.site.Resolve(ctx, protocol.ResolveRequest{GIDs: gids})
	if err != nil {
		return err
	}
	for _, a := range arrivals {
		a.shownTerms = held.Items[a.Item.GID].ShownTerms()
	}
	return nil
}

// restoreSourceTerms undoes what term_map and new_terms did to an arrival, which is no edit.
func (a *arrival) restoreSourceTerms(member *merge.Member) {
	if member == nil || len(a.shownTerms) == 0 {
		return
	}
	// A field whose last row was removed may be absent from the reading.
	for _, field := range member.View.Fields() {
		if _, present := a.Values[field]; !present && a.Item.Edits[field].Seq == 0 {
			continue
		}
		if value := member.WithSourceTerms(field, a.Values[field], a.shownTerms); !value.IsDeleted() {
			a.Values[field] = value
		}
	}
}

// followExclusions has the site's posts looked at again when a term is renamed to a slug that keeps them home.
// It runs before the heads are stored, since afterwards a second try could not tell what had changed.
func (in *intake) followExclusions(ctx context.Context, arrivals []*arrival) error {
	for _, a := range arrivals {
		taxonomy, isTerm := strings.CutPrefix(a.Item.Fields.First(protocol.FieldType), protocol.TermTypePrefix)
		if !isTerm || !a.edited || a.revision == nil || !a.revision.Took(in.name, protocol.FieldSlug) {
			continue
		}
		if in.net.ExcludesTerm(taxonomy, a.Item.Fields.First(protocol.FieldSlug)) {
			return in.Lanes.CatchUp(ctx, in.name, in.Now())
		}
	}
	return nil
}
