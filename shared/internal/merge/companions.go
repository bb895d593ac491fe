package merge

import (
	"github.com/postferry/postferry/shared/internal/routekeys"
	"github.com/postferry/postferry/shared/route"
)

// Join makes a site a member of a companion item, because a post that uses it
// is going there. It reports whether routes allow that.
func (r *Revision) Join(source, site string) bool {
	if !r.MayJoin(source, site) {
		return false
	}
	p := r.newPropagation(source, Change{Revive: true})
	p.carry(p.companionRoute(site))
	return true
}

// MayJoin reports whether Join would succeed, and changes nothing.
func (r *Revision) MayJoin(source, site string) bool {
	origin := r.Head.Members[source]
	if origin == nil || origin.Deleted() || !r.Head.IsCompanion(origin.Type()) || !r.reaches(source, site) || r.graph.Governs(source, site, origin.Type()) {
		return false
	}
	if r.Head.Braked[source] {
		return false
	}
	p := r.newPropagation(source, Change{})
	reason, _ := p.refuseHidden(p.companionRoute(site))
	return reason == ""
}

// updateCompanions carries the change to the members that got the item with a post, and by no route of its own.
func (p *propagation) updateCompanions() {
	for _, site := range p.Head.Sites() {
		member, decided := p.Head.Members[site], p.current[site] != nil || p.reasons[site] != ""
		if decided || !p.reaches(p.source, site) || member.Deleted() || member.Type() != p.Head.Members[p.source].Type() {
			continue
		}
		if rt := p.companionRoute(site); p.admitsCompanion(rt) {
			p.carry(rt)
		}
	}
}

// admitsCompanion is admits for a companion's route.
func (p *propagation) admitsCompanion(rt route.Route) bool {
	if reason, fate := p.refuseHidden(rt); reason != "" {
		p.withhold(rt, reason, fate)
		return false
	}
	if p.holdsBackEcho(rt.To) {
		p.reasons[rt.To] = reasonEcho
		return false
	}
	return !p.holds(rt)
}

// companionRoute leads straight from the source to a site, with the options of a real route into it.
func (p *propagation) companionRoute(site string) route.Route {
	var actual route.Route
	for _, rt := range p.graph.Into(site) {
		if rt.From == p.source {
			actual = rt
			break
		}
		if actual.To == "" && p.reaches(p.source, rt.From) {
			actual = rt
		}
	}
	actual.From = p.source
	return routekeys.ForCompanions(actual)
}
