package merge

import "github.com/postferry/postferry/shared/internal/site/protocol"

// IsCompanion reports whether the item, which has this type on the site in question, travels with the posts that use it.
func (h *Head) IsCompanion(itemType string) bool { return h.Embedded || protocol.IsCompanion(itemType) }

// Embed makes the item a companion, because a post of a site embeds it. Only the site of
// the original may say so, or any member could open routes that nobody has set up.
func (r *Revision) Embed(site string) {
	if h := r.Head; h.Home == site && !h.Embedded {
		h.Embedded = true
		r.graph = r.graph.For(h)
		r.touch()
	}
}

// For returns the graph that holds for one item. Every route takes an embedded item.
func (g *Graph) For(h *Head) *Graph {
	if h.Embedded && g.ofEmbedded != nil {
		return g.ofEmbedded
	}
	return g
}

// isCompanion reports whether every route takes items of a type.
func (g *Graph) isCompanion(itemType string) bool {
	return g.ordinary != nil || protocol.IsCompanion(itemType)
}

// Governs reports whether routes that name an embedded item's type lead from one site to another.
// Their filters and their direction then hold, as they do for an item that nobody embeds.
func (g *Graph) Governs(from, to, itemType string) bool {
	if g.ordinary != nil {
		g = g.ordinary
	}
	return !protocol.IsCompanion(itemType) && g.Downstream(from, itemType)[to]
}

// goesUpstream reports whether an embedded item would reach a site that sends its type one way.
func (g *Graph) goesUpstream(start node, to string) bool {
	return g.ordinary != nil && g.Governs(to, start.site, start.itemType) && !g.Governs(start.site, to, start.itemType)
}
