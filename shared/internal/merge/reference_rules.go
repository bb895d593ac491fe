package merge

import (
	"slices"

	"github.com/postferry/postferry/shared/route"
)

// ReferenceRules returns those on a site's routes. The routes into it count
// too, or an edit made on a copy would carry the copy's IDs back.
func (g *Graph) ReferenceRules(site string) []route.Reference {
	var rules []route.Reference
	seen := map[route.Reference]bool{}
	for _, rt := range slices.Concat(g.from[site], g.into[site]) {
		for _, rule := range rt.References {
			if !seen[rule] {
				seen[rule] = true
				rules = append(rules, rule)
			}
		}
	}
	return rules
}

// Infers reports whether any route from a site translates the IDs that only evidence shows.
func (g *Graph) Infers(site string) bool {
	return slices.ContainsFunc(g.from[site], g.infersOn)
}

// infersOn heeds the route back as well, since both ends must read a post alike.
func (g *Graph) infersOn(rt route.Route) bool {
	return rt.InfersReferences() && !slices.ContainsFunc(g.from[rt.To], func(back route.Route) bool {
		return back.To == rt.From && !back.InfersReferences() &&
			slices.ContainsFunc(rt.PostTypes, func(postType string) bool { return back.Carries(rt.TypeOnTarget(postType)) })
	})
}

// withoutInferred puts back the source's numbers for a route that translates only what rules name.
func (g *Graph) withoutInferred(rt route.Route, edit *Edit) *Edit {
	if !edit.Value.HasInferred() || g.infersOn(rt) {
		return edit
	}
	plain := *edit
	plain.Value = edit.Value.WithoutInferred()
	return &plain
}
