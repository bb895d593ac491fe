package merge

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// withdrawal is what a route does to a copy whose original no longer passes its filters.
type withdrawal struct {
	route route.Route
	fate  route.Fate
}

// fatesByReach orders the fates by how far they take a copy out of view.
var fatesByReach = []route.Fate{route.Keep, route.Draft, route.Trash, route.Delete}

func furthest(a, b route.Fate) route.Fate {
	return fatesByReach[max(slices.Index(fatesByReach, a), slices.Index(fatesByReach, b))]
}

// withhold notes why a route does not send the change, and what becomes of its copy.
func (p *propagation) withhold(rt route.Route, reason string, fate route.Fate) {
	p.reasons[rt.To] = cmp.Or(p.reasons[rt.To], reason)
	if _, decided := p.withdrawals[rt.To]; !decided && fate != route.Keep && p.isCopyFrom(rt) {
		p.withdrawals[rt.To] = withdrawal{rt, fate}
	}
}

// withdrawIfRetyped treats a post that has left the route's types like any other that no longer qualifies.
// A type that was only taken off the route withdraws nothing.
func (p *propagation) withdrawIfRetyped(rt route.Route) {
	if !p.isCopyFrom(rt) {
		return
	}
	sender, target := p.Head.Members[rt.From], p.Head.Members[rt.To]
	stillRouted := slices.ContainsFunc(p.graph.From(rt.From), func(other route.Route) bool { return other.To == rt.To && other.Carries(sender.Type()) })
	if !stillRouted && delivers(rt, target.Type()) && sender.View[protocol.FieldType].At > target.View[protocol.FieldType].At {
		p.withhold(rt, fmt.Sprintf("The post's type is now %q, which the route does not send.", sender.Type()), p.unqualifiedFate(rt))
	}
}

// unqualifiedFate applies on_unqualified, and on top of it a later trashing or deletion.
func (p *propagation) unqualifiedFate(rt route.Route) route.Fate {
	return furthest(cmp.Or(rt.OnUnqualified, route.Draft), p.lifeFate(rt))
}

// lifeFate is what the sender's being trashed or deleted does to a copy.
func (p *propagation) lifeFate(rt route.Route) route.Fate {
	switch sender := p.Head.Members[rt.From]; sender.life() {
	case protocol.Trashed:
		return route.Trash
	case protocol.Deleted:
		return deletionFate(rt, sender.Type())
	}
	return route.Keep
}

// heldBackFate is for a change that is not sent because of who or what made it. Its
// text stays home, but a copy must not stay more public than its original.
func (p *propagation) heldBackFate(rt route.Route) route.Fate {
	if p.isCopyFrom(rt) && (p.lostPublicStatus(rt) || p.gainedPassword(rt)) {
		return furthest(route.Draft, p.lifeFate(rt))
	}
	return p.lifeFate(rt)
}

func (p *propagation) lostPublicStatus(rt route.Route) bool {
	status, shown := p.Head.Members[rt.From].View.Text(protocol.FieldStatus), p.Head.Members[rt.To].View.Text(protocol.FieldStatus)
	switch {
	case isPublic(rt.ArrivalStatus):
		status = arrivalStatus(rt, status)
	case rt.ArrivalStatus != "":
		// The target's editors may have published the copy without the hub's knowing.
		return p.Unpublished
	case !p.carries(rt, protocol.FieldStatus):
		return false
	}
	return isPublic(shown) && status != shown && status != "publish"
}

func (p *propagation) gainedPassword(rt route.Route) bool {
	sender, target := p.Head.Members[rt.From].View, p.Head.Members[rt.To].View
	return sender.Text(protocol.FieldPassword) != "" && target.Text(protocol.FieldPassword) == "" && p.carries(rt, protocol.FieldPassword)
}

// withdraw takes a copy out of view without sending it anything else, and the copies made from it too.
func (p *propagation) withdraw(rt route.Route, fate route.Fate) {
	// Sites that get the same value share one edit.
	edits := map[route.Fate]*Edit{}
	for queue := []withdrawal{{rt, fate}}; len(queue) > 0; queue = queue[1:] {
		at, fate := queue[0].route, queue[0].fate
		if p.current[at.To] != nil || !p.isCopyFrom(at) {
			continue
		}
		field, value := Outcome(fate)
		if edits[fate] == nil {
			edits[fate] = p.byRule(p.source, value)
		}
		edit := edits[fate]
		p.current[at.To] = map[string]bool{}
		p.reasons[at.To] = cmp.Or(p.reasons[at.To], p.reasons[rt.To])
		target := p.Head.Members[at.To]
		// A first value says nothing of what the target holds by now. Nor does a withdrawal
		// that has since ended, after which the target's editors may have published the copy.
		slot, held := target.View[field]
		ended := held && slot.isWithdrawal() && p.Head.NotSent[at.To] == ""
		// Nor does a draft that a one-way route has sent.
		isUnwatchedDraft := held && fate == route.Draft && !slot.Own && !slot.isWithdrawal() && !p.reaches(at.To, p.source)
		override, overridden := target.Overrides[field]
		isHiddenLocally := overridden && !override.Source.Once && hides(field, slot.Edit) && p.offerToKept(at.To, field, edit) == reject
		if !isHiddenLocally && (!held || slot.Once || ended || isUnwatchedDraft || slot.Own && p.keeps(at.To) || !slot.sameValue(edit)) {
			delete(target.Overrides, field)
			target.View[field] = Slot{Edit: edit, Rev: p.rev, Imposed: p.keeps(at.To)}
			target.Via, target.Origin = at.From, p.source
			p.want(target)
		}
		for _, next := range p.graph.From(at.To) {
			queue = append(queue, withdrawal{next, p.fateBeyond(next, target, fate)})
		}
	}
}

// fateBeyond returns the fate of a copy's copy. A deletion for good goes only as far as each route's on_delete lets it.
func (p *propagation) fateBeyond(rt route.Route, sender *Member, fate route.Fate) route.Fate {
	if fate == route.Delete && p.Head.Members[p.source].Deleted() {
		return furthest(route.Draft, deletionFate(rt, sender.Type()))
	}
	return fate
}

// isWithdrawal reports whether withdraw set the slot.
func (s Slot) isWithdrawal() bool { return !s.isEmpty() && s.ByRule && !s.Once }

// isCopyFrom reports whether the target has a copy that came by this route. A rule may withdraw no other.
func (p *propagation) isCopyFrom(rt route.Route) bool {
	target := p.Head.Members[rt.To]
	return target != nil && rt.To != p.Head.Home && slices.Contains(target.FedBy, rt.From) && !target.Deleted()
}

// deletionFate returns what a route does to the copy of an item that was deleted for good.
func deletionFate(rt route.Route, itemType string) route.Fate {
	// Other posts on the target may use a term or a file, and those have no trash.
	if (itemType == protocol.AttachmentType || protocol.KindOf(itemType) != protocol.Post) && rt.OnDelete != route.Delete {
		return route.Keep
	}
	return cmp.Or(rt.OnDelete, route.Trash)
}

// Outcome returns the field and value that bring a fate about.
func Outcome(fate route.Fate) (field, value string) {
	switch fate {
	case route.Draft:
		return protocol.FieldStatus, "draft"
	case route.Trash:
		return protocol.FieldLife, protocol.Trashed
	case route.Delete:
		return protocol.FieldLife, protocol.Deleted
	default:
		return "", ""
	}
}

// IsWithdrawnFrom reports whether a route has taken a site's copy out of view, although its original was not deleted.
func (h *Head) IsWithdrawnFrom(site string) bool {
	member, home := h.Members[site], h.Members[h.Home]
	return member != nil && home != nil && home.life() == protocol.Live && h.NotSent[site] != "" &&
		(member.View[protocol.FieldStatus].isWithdrawal() || member.View[protocol.FieldLife].isWithdrawal())
}
