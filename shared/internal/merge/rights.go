package merge

import "github.com/postferry/postferry/shared/internal/site/protocol"

// Limit says how little the least trusted editor of an item may change on their own site.
type Limit int

// The limits, from the loosest.
const (
	AnyPost Limit = iota
	OwnPosts
	OwnDrafts
)

// RecordLimit keeps the limit of the editors that a reading names. Call it after Absorb.
func (r *Revision) RecordLimit(site string, item *protocol.Item) {
	if r.graph.KeepsToItself(r.Head, site) {
		return
	}
	member := r.Head.Members[site]
	limit := AnyPost
	for _, editor := range item.Editors {
		limit = max(limit, limitOf(editor.EditsOthers, editor.EditsPublished))
	}
	// An older plugin names only the roles behind the latest edits, so the earlier limit stands.
	if item.Editors == nil && len(item.Roles) > 0 {
		rank := protocol.RankOfRoles(item.Roles)
		limit = max(member.Limit, limitOf(rank >= protocol.RankEditor, rank >= protocol.RankAuthor))
	}
	if member.Limit != limit {
		member.Limit = limit
		r.touch()
	}
}

func limitOf(editsOthers, editsPublished bool) Limit {
	switch {
	case editsOthers:
		return AnyPost
	case editsPublished:
		return OwnPosts
	}
	return OwnDrafts
}

// Limit returns the strictest limit of the item's editors on any site. A Contributor's post that
// is published was let through by someone else, so it may stand for a published one.
func (h *Head) Limit() Limit {
	limit := AnyPost
	for _, member := range h.Members {
		switch member.View.Text(protocol.FieldStatus) {
		case "draft", "pending":
			limit = max(limit, member.Limit)
		default:
			limit = max(limit, min(member.Limit, OwnPosts))
		}
	}
	return limit
}
