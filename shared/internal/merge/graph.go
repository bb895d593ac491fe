package merge

import (
	"slices"
	"sync"

	"github.com/postferry/postferry/shared/internal/routekeys"
	"github.com/postferry/postferry/shared/route"
)

// Graph answers questions about a network's routes. It is safe for concurrent use.
type Graph struct {
	from, into map[string][]route.Route
	reach      sync.Map
	// anyKeeps and anyTermRules spare the networks that use neither rule the search for them.
	anyKeeps, anyTermRules bool
	// paused holds each sender and target whose routes the target has paused.
	paused map[[2]string]bool
	// ofEmbedded has the same routes, as they hold for embedded items. In it, ordinary leads back.
	ofEmbedded, ordinary *Graph
}

type node struct{ site, itemType string }

// NewGraph indexes a network.
func NewGraph(network route.Network) *Graph {
	g := &Graph{from: map[string][]route.Route{}, into: map[string][]route.Route{}, paused: map[[2]string]bool{}}
	for _, r := range network.Routes {
		g.from[r.From] = append(g.from[r.From], r)
		g.into[r.To] = append(g.into[r.To], r)
		g.anyKeeps = g.anyKeeps || r.LocalEdits == route.KeepEdits
		g.anyTermRules = g.anyTermRules || hasTermRules(r)
	}
	g.ofEmbedded = &Graph{from: g.from, into: g.into, anyTermRules: g.anyTermRules, paused: g.paused, ordinary: g}
	return g
}

// From returns the routes that start at a site.
func (g *Graph) From(site string) []route.Route { return g.from[site] }

// Into returns the routes that end at a site.
func (g *Graph) Into(site string) []route.Route { return g.into[site] }

// Downstream returns the other sites to which routes lead items of a type from a site.
// The caller must not change it.
func (g *Graph) Downstream(site, itemType string) map[string]bool {
	return g.reachOf(node{site, itemType}).sites
}

// reach holds where items of one type go from one site, and as which types.
type reach struct {
	sites map[string]bool
	nodes map[node]bool
}

func (g *Graph) reachOf(start node) *reach {
	if known, ok := g.reach.Load(start); ok {
		return known.(*reach)
	}
	site := start.site
	sites, visited := map[string]bool{}, map[node]bool{start: true}
	for queue := []node{start}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		for _, r := range g.from[at.site] {
			next := node{r.To, r.TypeOnTarget(at.itemType)}
			if r.To != site && !visited[next] && g.takes(r, at.itemType) && !g.goesUpstream(start, r.To) {
				visited[next], sites[r.To] = true, true
				queue = append(queue, next)
			}
		}
	}
	found := &reach{sites, visited}
	g.reach.Store(start, found)
	return found
}

// writes reports whether a site's item of one type may stand for another site's item.
func (g *Graph) writes(site, itemType string, other node) bool {
	if g.isCompanion(itemType) || g.isCompanion(other.itemType) {
		return g.reachOf(node{site, itemType}).nodes[other]
	}
	// A post may have changed to another type that the site sends.
	return slices.ContainsFunc(g.from[site], func(r route.Route) bool {
		return slices.ContainsFunc(r.PostTypes, func(sent string) bool { return g.reachOf(node{site, sent}).nodes[other] })
	})
}

// AllowsAdministrators reports whether every route on some way from one site to another does.
func (g *Graph) AllowsAdministrators(from, to string) bool {
	visited := map[string]bool{to: true}
	for queue := []string{to}; len(queue) > 0 && !visited[from]; queue = queue[1:] {
		for _, r := range g.into[queue[0]] {
			if r.AllowAdministrators && !visited[r.From] {
				visited[r.From] = true
				queue = append(queue, r.From)
			}
		}
	}
	return visited[from]
}

// Sends reports whether edits to items of a type go anywhere from a site.
func (g *Graph) Sends(site, itemType string) bool {
	return len(g.Downstream(site, itemType)) > 0
}

func (g *Graph) takes(r route.Route, itemType string) bool {
	return r.Carries(itemType) || g.isCompanion(itemType)
}

// Follows reports whether a site has been sent an item, and a route still leads it there.
func (g *Graph) Follows(h *Head, site string) bool {
	_, routed := g.Inbound(h, site)
	return routed && h.Members[site].Want > 0
}

// delivers reports whether a route makes copies of a type.
func delivers(r route.Route, itemType string) bool {
	return slices.ContainsFunc(r.PostTypes, func(sent string) bool { return r.TypeOnTarget(sent) == itemType })
}

// Inbound returns the route on which a site receives an item, preferring the one that last brought it.
func (g *Graph) Inbound(h *Head, site string) (route.Route, bool) {
	member := h.Members[site]
	itemType := member.Type()
	var best route.Route
	bestScore := 0
	for _, r := range g.into[site] {
		score := 0
		if sender := h.Members[r.From]; sender != nil && r.Carries(sender.Type()) {
			score = 3
		} else if h.IsCompanion(itemType) {
			score, r = 1, routekeys.ForCompanions(r)
		} else if delivers(r, itemType) && slices.Contains(member.FedBy, r.From) {
			// The original has changed its type, and its withdrawal has to arrive.
			score = 1
		}
		if score > 0 && r.From == member.Via {
			score++
		}
		if score > bestScore {
			best, bestScore = r, score
		}
	}
	return best, bestScore > 0
}
