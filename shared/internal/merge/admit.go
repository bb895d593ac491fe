package merge

import (
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Admit reports whether a site's reading may change this item. It may if the site is a
// member, or if routes link it with the original; knowing the identity is not enough.
func (r *Revision) Admit(site, itemType string) bool {
	h := r.Head
	if len(h.Members) == 0 || h.Members[site] != nil {
		return true
	}
	if r.reaches(h.Home, site) {
		if joined := h.IsCompanion(itemType) && r.Join(h.Home, site); !joined && !protocol.IsCompanion(itemType) {
			r.Spread(h.Home, Change{})
		}
		// A site that has a copy of what it is offered took it before the hub lost its data.
		if h.Inbox[site].State == hubapi.CopyOffered {
			r.Take(site, "")
		}
	}
	if h.Members[site] != nil {
		return true
	}
	// Every route takes companions, so a site could reach any post by calling its own an attachment.
	// The claimed type must therefore be one that may stand for the original's.
	home := h.Members[h.Home]
	if !r.graph.Downstream(site, itemType)[h.Home] || home != nil && !r.graph.writes(site, itemType, node{h.Home, home.Type()}) {
		return false
	}
	// A site that feeds the original one way holds the true original.
	if !r.reaches(h.Home, site) {
		h.Home = site
	}
	return true
}
