package merge

import (
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// gate is what a target asks of all that a route brings. What it holds back never enters the
// target's view, so no delivery, repair or further route can carry it. inbox.go lists what waits.
type gate struct{ offers, reviews, paused bool }

func (g *Graph) gateOf(rt route.Route) gate {
	return gate{offers: rt.Arrival == route.Offer, reviews: rt.Updates == route.Review, paused: g.paused[[2]string{rt.From, rt.To}]}
}

// PauseWhere marks the senders that their targets have paused. Call it before the graph is shared.
func (g *Graph) PauseWhere(isPaused func(sender, target string) bool) {
	for _, routes := range g.from {
		for _, rt := range routes {
			if isPaused(rt.From, rt.To) {
				g.paused[[2]string{rt.From, rt.To}] = true
			}
		}
	}
}

// PausedSenders returns, sorted, the senders that a site has paused.
func (g *Graph) PausedSenders(site string) (senders []string) {
	for _, rt := range g.into[site] {
		if g.gateOf(rt).paused {
			senders = append(senders, rt.From)
		}
	}
	slices.Sort(senders)
	return slices.Compact(senders)
}

// HasGate reports whether anything may have to wait before it reaches a site.
func (g *Graph) HasGate(site string) bool {
	return slices.ContainsFunc(g.into[site], func(rt route.Route) bool { return g.gateOf(rt) != gate{} })
}

// gateFor also covers a companion's route, which names no types. The routes that may have brought the companion decide.
func (p *propagation) gateFor(rt route.Route) (joint gate) {
	if len(rt.PostTypes) > 0 {
		return p.graph.gateOf(rt)
	}
	into := p.graph.Into(rt.To)
	isDirect := slices.ContainsFunc(into, func(actual route.Route) bool { return actual.From == rt.From })
	for _, actual := range into {
		if actual.From == rt.From || !isDirect && p.reaches(rt.From, actual.From) {
			g := p.graph.gateOf(actual)
			joint.reviews, joint.paused = joint.reviews || g.reviews, joint.paused || g.paused
		}
	}
	return joint
}

// holds reports whether the target's gate keeps back what a route brings. A retraction passes all the same.
func (p *propagation) holds(rt route.Route) bool {
	if rt.To == p.approved || !p.mustWait(rt) {
		return false
	}
	p.publishAsScheduled(rt)
	if other, held := p.held[rt.To]; !held || p.gateFor(other).paused {
		p.held[rt.To] = rt
	}
	fate := p.heldBackFate(rt)
	if p.isCopyFrom(rt) && p.carries(rt, protocol.FieldStatus) && (p.Unpublished || p.wasPostponed(rt)) {
		// The target's editors may have published the copy since an earlier withdrawal, so that one has ended.
		delete(p.Head.NotSent, rt.To)
		fate = furthest(route.Draft, fate)
	}
	p.withhold(rt, fmt.Sprintf("It waits for %s.", rt.To), fate)
	return true
}

func (p *propagation) mustWait(rt route.Route) bool {
	g, target := p.gateFor(rt), p.Head.Members[rt.To]
	switch {
	case target == nil:
		return g.offers || g.paused || p.Head.Inbox[rt.To].wasDeclined()
	case g == gate{}:
		return false
	case target.Deleted():
		return p.revives(rt)
	}
	if !g.reviews && !g.paused {
		return false
	}
	changed := changedFields(target.View, p.trial(rt))
	// A change of only what the site keeps its own of needs no approval. It must arrive, so that the site can still follow it.
	isKeptOut := !g.paused && p.keeps(rt.To) && slices.Equal(changed, []string{protocol.FieldModified})
	return len(changed) > 0 && !isKeptOut
}

// publishAsScheduled lets a scheduled copy's status follow its original's. The site has agreed to the date, and publishes the copy by itself.
func (p *propagation) publishAsScheduled(rt route.Route) {
	sender, target := p.Head.Members[rt.From].View, p.Head.Members[rt.To]
	if target == nil || target.Deleted() || target.View.Text(protocol.FieldStatus) != "future" || sender.Text(protocol.FieldStatus) != "publish" ||
		sender.Text(protocol.FieldDate) != target.View.Text(protocol.FieldDate) {
		return
	}
	if status := p.translate(rt, protocol.FieldStatus); status.edit != nil && p.offer(rt.To, status, !p.reaches(rt.To, p.source)) == accept {
		p.want(target)
	}
}

// wasPostponed reports whether a scheduled copy would be published before its original.
func (p *propagation) wasPostponed(rt route.Route) bool {
	sender, target := p.Head.Members[rt.From].View, p.Head.Members[rt.To].View
	return sender.Text(protocol.FieldStatus) == "future" && target.Text(protocol.FieldStatus) == "future" &&
		sender.Text(protocol.FieldDate) > target.Text(protocol.FieldDate)
}

// trial returns the view that a route would leave its target with, and changes nothing.
func (p *propagation) trial(rt route.Route) View {
	h := p.Head
	target, rev := h.Members[rt.To], h.Rev
	if target != nil {
		h.Members[rt.To] = target.clone()
	}
	scratch := *p.Revision
	scratch.Conflicts = nil
	dry := scratch.enter(p.source, rt)
	dry.carry(rt)
	view := h.Members[rt.To].View
	if h.Members[rt.To], h.Rev = target, rev; target == nil {
		delete(h.Members, rt.To)
	}
	return view
}

// enter starts a walk at one route, with all that its sender holds.
func (r *Revision) enter(source string, rt route.Route) *propagation {
	p := r.newPropagation(rt.From, Change{})
	p.source = source
	return p
}

// clone copies all that carry changes. Edits are shared, since they never change.
func (m *Member) clone() *Member {
	copied := *m
	copied.View, copied.Past, copied.FedBy = maps.Clone(m.View), maps.Clone(m.Past), slices.Clone(m.FedBy)
	copied.Overrides = maps.Clone(m.Overrides)
	return &copied
}

// changedFields lists, in order, the fields that have another value in a later view.
func changedFields(before, after View) []string {
	return slices.DeleteFunc(after.Fields(), func(field string) bool {
		if slot, held := before[field]; held {
			return slot.sameValue(after[field].Edit)
		}
		return after[field].Value.IsDeleted()
	})
}

// refuseOffer returns why a post may not be shown to a target's editors, or "".
func (p *propagation) refuseOffer(rt route.Route) string {
	sender := p.Head.Members[rt.From]
	status := sender.View.Text(protocol.FieldStatus)
	switch {
	case rt.Arrival != route.Offer:
		// The route would send it unasked.
		return ""
	case status != "publish" && status != "inherit" && !slices.Contains(rt.Statuses, status):
		return fmt.Sprintf("Only published posts are offered. To offer this one, list %q in the route's statuses.", status)
	case sendsRestricted(rt):
		return ""
	case sender.View.Text(protocol.FieldPassword) != "":
		return "A post with a password is not offered. " + sendAnyway
	}
	for _, site := range []string{rt.From, p.Head.Home} {
		if member := p.Head.Members[site]; member != nil && site != rt.To && member.Access.Verdict != "" {
			return fmt.Sprintf("A post that is hidden from visitors on %s is not offered. %s", site, sendAnyway)
		}
	}
	return ""
}

// IsOutOfView reports whether visitors cannot read the post on the member's site.
func (m *Member) IsOutOfView() bool {
	isOpen := m.View.Text(protocol.FieldPassword) == "" && m.Access.Verdict != protocol.AccessHidden
	return !isOpen || m.life() != protocol.Live || !isPublic(m.View.Text(protocol.FieldStatus))
}

// asTaken makes the status of a copy that was taken as a draft its site's own, as arrival_status does.
func (h *Head) asTaken(rt route.Route) route.Route {
	if h.Inbox[rt.To].TakenAsDraft {
		rt.ArrivalStatus = "draft"
	}
	return rt
}
