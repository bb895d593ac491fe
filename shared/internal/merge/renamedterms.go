package merge

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// A post's terms are stored with the slugs that they had. A term's new slug replaces that only if a route's filter names it,
// so that tidying up a slug neither withdraws all its posts, nor publishes all that it had kept home.

// ExcludesTerm reports whether some route keeps home the posts that have a slug.
func (g *Graph) ExcludesTerm(taxonomy, slug string) bool {
	return g.namesTerm(slug, func(rt route.Route) []string { return rt.ExcludeTerms[taxonomy] })
}

func (g *Graph) namesTerm(slug string, slugsOf func(route.Route) []string) bool {
	for _, routes := range g.from {
		if slices.ContainsFunc(routes, func(rt route.Route) bool { return firstTerm([]string{slug}, slugsOf(rt)) != "" }) {
			return true
		}
	}
	return false
}

// hasGainedFilteredSlug reports whether one of a field's terms has been renamed to a slug that a filter names.
func (g *Graph) hasGainedFilteredSlug(field string, before, now references.Value) bool {
	taxonomy, holdsTerms := strings.CutPrefix(field, protocol.TaxonomyPrefix)
	if !holdsTerms {
		return false
	}
	filtered := func(rt route.Route) []string {
		return slices.Concat(rt.RequireTerms[taxonomy], rt.ExcludeTerms[taxonomy])
	}
	return slices.ContainsFunc(now.Refs(), func(term references.Ref) bool {
		isRenamed := func(old references.Ref) bool { return old.GID == term.GID && old.Slug != term.Slug }
		return slices.ContainsFunc(before.Refs(), isRenamed) && g.namesTerm(term.Slug, filtered)
	})
}
