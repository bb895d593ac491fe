package merge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// This file is term_map and new_terms. A view always names the terms as their own sites know them.
// A write puts the target's terms in their place, and a reading is turned back before it is absorbed.
// So peers compare equal values, and an edit on one side takes nothing from the other.

func hasTermRules(r route.Route) bool { return len(r.TermMap) > 0 || !r.CreatesTerms() }

// HasTermRules reports whether a site may show other terms than its views name.
func (g *Graph) HasTermRules(site string) bool {
	if !g.anyTermRules {
		return false
	}
	visited := map[string]bool{site: true}
	for queue := []string{site}; len(queue) > 0; queue = queue[1:] {
		for _, r := range g.into[queue[0]] {
			if len(r.TermMap) > 0 || hasTermRules(r) && r.To == site {
				return true
			}
			if !visited[r.From] {
				visited[r.From], queue = true, append(queue, r.From)
			}
		}
	}
	return false
}

// RemembersTerms reports whether a site's writes record what they made of each term. A site that keeps
// its edits needs that too: a term of its own may stand for the source's, and is then no local addition.
func (g *Graph) RemembersTerms(site string) bool { return g.HasTermRules(site) || g.KeepsAny(site) }

// TermPlan says which term of a target stands for one that an item refers to.
type TermPlan struct {
	// Slug is that of the target's term, and Mapped is set if a term_map chose it.
	Slug   string
	Mapped bool
	// Create is set if the target gets the term when it lacks it.
	Create bool
}

// PlanTerm applies the rules of the routes that lead from the site where a reference was made to another.
func (g *Graph) PlanTerm(h *Head, ref references.Ref, from, to string) TermPlan {
	plan := TermPlan{Slug: ref.Slug, Create: true}
	if !g.anyTermRules {
		return plan
	}
	for _, rt := range g.shortestWay(h, from, to) {
		if slug := mappedSlug(rt.TermMap[strings.TrimPrefix(ref.Type, protocol.TermTypePrefix)], plan.Slug); slug != "" {
			plan.Slug, plan.Mapped = slug, true
		}
		// A post format is a term to WordPress alone.
		plan.Create = rt.CreatesTerms() || ref.Type == protocol.TermTypePrefix+"post_format"
	}
	return plan
}

func mappedSlug(pairs map[string]string, slug string) (mapped string) {
	if mapped = pairs[slug]; mapped != "" {
		return mapped
	}
	for from, to := range pairs {
		if strings.EqualFold(plainSlug(from), plainSlug(slug)) {
			mapped = max(mapped, to)
		}
	}
	return mapped
}

// shortestWay returns the routes that take an item from one site to another, or nil.
func (g *Graph) shortestWay(h *Head, from, to string) []route.Route {
	member := h.Members[cmp.Or(from, h.Home)]
	if member == nil || from == to {
		return nil
	}
	g = g.For(h)
	type step struct {
		node
		way []route.Route
	}
	visited := map[string]bool{from: true}
	for queue := []step{{node: node{from, member.Type()}}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		for _, rt := range g.from[at.site] {
			if visited[rt.To] || !g.takes(rt, at.itemType) {
				continue
			}
			next := step{node{rt.To, rt.TypeOnTarget(at.itemType)}, append(slices.Clone(at.way), rt)}
			if rt.To == to {
				return next.way
			}
			visited[rt.To], queue = true, append(queue, next)
		}
	}
	return nil
}

// termSlugs returns the slugs of a post's terms as a site shows them.
func (r *Revision) termSlugs(site, taxonomy string) []string {
	slot, held := r.Head.Members[site].View[protocol.TaxonomyPrefix+taxonomy]
	if !held {
		return nil
	}
	var slugs []string
	for _, ref := range slot.Value.Refs() {
		slugs = append(slugs, r.graph.PlanTerm(r.Head, ref, cmp.Or(ref.Site, slot.Site), site).Slug)
	}
	return slugs
}

// WithSourceTerms returns a field of a site with each of its terms replaced by those that it stands for,
// and with the terms that the site was never shown. shown is what the site's last write made of each term.
func (m *Member) WithSourceTerms(field string, value references.Value, shown protocol.ShownTerms) references.Value {
	standsFor := map[int64][]references.Ref{}
	for _, ref := range m.knownTerms(field) {
		if id, listed := shown[ref.GID]; listed {
			standsFor[id] = append(standsFor[id], ref)
		}
	}
	if len(standsFor) == 0 {
		return value
	}
	originals := func(ref references.Ref) []references.Ref {
		if found := standsFor[ref.Source.ID]; ref.Site == "" && ref.IsTerm() && len(found) > 0 {
			return found
		}
		return []references.Ref{ref}
	}
	if !strings.HasPrefix(field, protocol.TaxonomyPrefix) {
		return value.Repointed(func(ref references.Ref) references.Ref { return originals(ref)[0] })
	}
	var terms []references.Ref
	for _, ref := range value.Refs() {
		terms = append(terms, originals(ref)...)
	}
	list := references.ListOf(append(terms, standsFor[0]...))
	if slot := m.View[field]; !slot.isEmpty() && slot.Own && list.ListsSameItems(slot.Value) {
		// Reading the same terms again must not look like an edit.
		return slot.Value
	}
	return list
}

// knownTerms returns each term that a field refers to, or did in a version that the site may hold.
func (m *Member) knownTerms(field string) (terms []references.Ref) {
	add := func(slot Slot) {
		if slot.isEmpty() {
			return
		}
		for _, ref := range slot.Value.Refs() {
			if ref.IsTerm() && !slices.ContainsFunc(terms, func(known references.Ref) bool { return known.GID == ref.GID }) {
				ref.Site = cmp.Or(ref.Site, slot.Site)
				terms = append(terms, ref)
			}
		}
	}
	add(m.View[field])
	for _, version := range slices.Backward(m.Past[field]) {
		add(version.Slot)
	}
	return terms
}
