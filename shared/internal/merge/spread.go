package merge

import (
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Change describes what is spread.
type Change struct {
	// Skip is the verdict of the site's filter, which a Command overrules.
	Skip    bool
	Command string
	// Unpublished is set when the change took the post out of public view.
	Unpublished bool
	// Revive makes copies again where they were deleted for good.
	Revive bool
	// Echo keeps the change from the peers, to end an exchange between their plugins.
	Echo bool
	// OnlyCopies brings the copies that exist up to date, and makes no new one.
	OnlyCopies bool
}

// propagation is one breadth-first walk along the routes from the site where a change was made.
type propagation struct {
	*Revision
	Change
	source string
	// current holds, for each site reached, the fields that now have the source's value.
	current map[string]map[string]bool
	// joined holds the sites that this walk made members.
	joined map[string]bool
	// reasons holds, by target, why a route did not send the change.
	reasons map[string]string
	// withdrawals holds, by target, what to do with its copy unless another route reaches it.
	withdrawals map[string]withdrawal
	// lateReviews holds the statuses that send copies back to review for an earlier change, which a filter held back.
	lateReviews []*Edit
	// held holds, by target, a route that stopped at its gate. approved is a target whose gate stands open.
	held     map[string]route.Route
	approved string
}

// Spread carries a member's view to every site that routes lead to. It never
// passes through the source again, and never waits for a site in between.
func (r *Revision) Spread(source string, change Change) {
	for _, peer := range r.spread(source, change).rejoinedPeers() {
		r.spread(peer, Change{Skip: r.Head.Members[peer].Skipped, OnlyCopies: true})
	}
}

func (r *Revision) spread(source string, change Change) *propagation {
	p, restore := r.newPropagation(source, change), r.mergeWithWaiting(source)
	p.walk(source)
	restore()
	if r.Head.IsCompanion(r.Head.Members[source].Type()) && !r.Head.Braked[source] {
		p.updateCompanions()
	}
	p.applyWithdrawals()
	p.updateInbox()
	p.recordReasons()
	return p
}

// rejoinedPeers returns the peers that a change of type has put back on a route to the source.
// What their editors did meanwhile went nowhere, and is due now.
func (p *propagation) rejoinedPeers() (peers []string) {
	isRetyped := func(site string) bool { return p.Head.Members[site].View[protocol.FieldType].Rev == p.rev }
	for _, site := range p.Head.Sites() {
		if site == p.source || p.joined[site] || len(p.current[site]) == 0 || !isRetyped(site) && !isRetyped(p.source) {
			continue
		}
		if member := p.Head.Members[site]; !p.FirstRead && member.ID != 0 && !member.Deleted() && p.reaches(site, p.source) {
			peers = append(peers, site)
		}
	}
	return peers
}

func (p *propagation) applyWithdrawals() {
	for _, site := range slices.Sorted(maps.Keys(p.withdrawals)) {
		if w := p.withdrawals[site]; p.current[site] == nil && !p.Head.Braked[w.route.From] {
			p.withdraw(w.route, w.fate)
		}
	}
}

func (r *Revision) newPropagation(source string, change Change) *propagation {
	all := map[string]bool{}
	for field := range r.Head.Members[source].View {
		all[field] = true
	}
	return &propagation{
		Revision: r, Change: change, source: source, current: map[string]map[string]bool{source: all},
		joined: map[string]bool{}, reasons: map[string]string{}, withdrawals: map[string]withdrawal{}, held: map[string]route.Route{},
	}
}

func (p *propagation) walk(start string) {
	for queue := []string{start}; len(queue) > 0; queue = queue[1:] {
		for _, rt := range p.graph.From(queue[0]) {
			switch rt = p.Head.asTaken(rt); {
			case rt.To == p.source, p.OnlyCopies && p.Head.Members[rt.To] == nil:
			case !rt.Carries(p.Head.Members[rt.From].Type()):
				p.withdrawIfRetyped(rt)
			case p.admits(rt) && p.carry(rt):
				queue = append(queue, rt.To)
			}
		}
	}
}

// admits applies a route's filters, and notes the reason when they refuse.
func (p *propagation) admits(rt route.Route) bool {
	sender, target := p.Head.Members[rt.From], p.Head.Members[rt.To]
	refuse := func(reason string, fate route.Fate) bool {
		p.withhold(rt, reason, fate)
		return false
	}
	if sender.Deleted() && target == nil {
		return false
	}
	if target != nil && !p.mayWrite(rt, target) {
		return refuse(fmt.Sprintf("The post is of the type %q there, which the route does not send.", target.Type()), route.Keep)
	}
	if reason, fate := p.refuseHidden(rt); reason != "" {
		return refuse(reason, fate)
	}
	// The filters would judge by a view that holds the removal, also for a change that only passes through.
	if p.Head.Braked[rt.From] {
		return refuse(reasonBraked, route.Keep)
	}
	if p.Skip && p.Command == "" {
		return refuse("The postferry_skip_sync filter skipped the change.", p.heldBackFate(rt))
	}
	if reason := refuseRoles(rt, p.Head.Members[p.source].Roles); reason != "" {
		return refuse(reason, p.heldBackFate(rt))
	}
	if reason := p.disqualify(rt); reason != "" {
		return refuse(reason, p.unqualifiedFate(rt))
	}
	if p.Command == protocol.CommandTrash {
		return refuse("The copy was trashed with postferry_force_delete.", route.Trash)
	}
	if p.holdsBackEcho(rt.To) {
		return refuse(reasonEcho, route.Keep)
	}
	// A peer's deletion can still be undone, so its view keeps up and changes pass through it.
	if target != nil && target.Deleted() && !p.revives(rt) && !p.reaches(rt.To, p.source) {
		if sender.life() != protocol.Live {
			return false
		}
		return refuse("The copy was deleted for good there. A resync makes it again.", route.Keep)
	}
	return !p.holds(rt)
}

// mayWrite reports whether the sender's routes cover the type that the post has on the target.
// Otherwise a site could reach any post by changing the type of its own. A copy that
// came from the sender is exempt, so that it can follow a changed type_map.
func (p *propagation) mayWrite(rt route.Route, target *Member) bool {
	return rt.To != p.Head.Home && slices.Contains(target.FedBy, rt.From) ||
		slices.ContainsFunc(p.graph.From(rt.From), func(other route.Route) bool {
			return other.To == rt.To && delivers(other, target.Type())
		})
}

// revives reports whether a change undoes the deletion of the target's copy.
func (p *propagation) revives(rt route.Route) bool {
	life, deletion := p.Head.Members[rt.From].View[protocol.FieldLife], p.Head.Members[rt.To].View[protocol.FieldLife]
	if life.Edit == nil || life.Value.Text() != protocol.Live {
		return false
	}
	return p.Revive || deletion.ByRule || p.reaches(rt.To, p.source) && life.after(deletion.Edit)
}

// recordReasons notes in the head why the change did not go to a site, and clears the note where it did.
func (p *propagation) recordReasons() {
	h := p.Head
	for site, fields := range p.current {
		if len(fields) > 0 && site != p.source {
			p.Reached[site] = true
			delete(p.reasons, site)
			if h.NotSent[site] != "" {
				delete(h.NotSent, site)
				p.touch()
			}
		}
	}
	for _, site := range slices.Sorted(maps.Keys(p.reasons)) {
		reason := p.reasons[site]
		p.Withheld = append(p.Withheld, Decision{site, reason})
		if h.NotSent[site] != reason {
			if h.NotSent == nil {
				h.NotSent = map[string]string{}
			}
			h.NotSent[site] = reason
			p.touch()
		}
	}
}
