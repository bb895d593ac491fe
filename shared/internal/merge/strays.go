package merge

import (
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// A stray is a copy that was made before the hub's data was lost, and that no route has reached since.

// IsStray reports whether an item that Admit has refused is such a copy, by its site's word. Under a new identity it would
// pass for a post of that site, and so undo its original's withdrawal. A false claim gains nothing, since a stray is not sent.
func (r *Revision) IsStray(site string, item *protocol.Item) bool {
	home, itemType := r.Head.Members[r.Head.Home], item.Fields.First(protocol.FieldType)
	return home != nil && item.Origin.Site == r.Head.Home && !r.Head.IsCompanion(itemType) && r.graph.writes(r.Head.Home, home.Type(), node{site, itemType})
}

// HasLeftRoutes reports whether the original's type, or a filter on the way, keeps it from a site.
// That is not true of a change which is only held back.
func (h *Head) HasLeftRoutes(graph *Graph, site string) bool {
	home, r := h.Members[h.Home], h.Revise(graph, time.Time{})
	if home == nil {
		return false
	}
	if !r.reaches(h.Home, site) {
		return true
	}
	for refused, reason := range h.NotSent {
		isFiltered := slices.ContainsFunc(graph.Into(refused), func(rt route.Route) bool { return h.Members[rt.From] != nil && r.disqualify(rt) == reason })
		if isFiltered && (refused == site || r.feeds(refused, site)) {
			return true
		}
	}
	return false
}
