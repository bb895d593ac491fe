package merge

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// carry offers the sender's current fields to the target of one route. It reports
// whether the target now has anything new to pass on.
func (p *propagation) carry(rt route.Route) bool {
	if p.Head.Members[rt.To] == nil {
		p.addMember(rt)
	}
	target, firstVisit := p.Head.Members[rt.To], p.current[rt.To] == nil
	if firstVisit {
		p.current[rt.To] = map[string]bool{}
	}
	oneWay, wasDeleted := !p.reaches(rt.To, p.source), target.Deleted()
	staysDeleted := wasDeleted && !p.revives(rt)
	if p.joined[rt.To] {
		p.offerArrivalLanguage(rt, oneWay)
	}
	changed, passOn := p.offerFields(rt, oneWay, staysDeleted)
	changed = changed || p.joined[rt.To]

	if !slices.Contains(target.FedBy, rt.From) {
		target.FedBy = append(target.FedBy, rt.From)
		p.touch()
	}
	if changed && staysDeleted {
		p.touch()
	} else if changed {
		target.Via, target.Origin = rt.From, p.source
		p.want(target)
		if wasDeleted && !target.Deleted() {
			target.ReviveAt = p.rev
		}
	}
	if oneWay && target.Want == p.rev {
		p.impose(rt.To)
	}
	return firstVisit || passOn
}

func (p *propagation) addMember(rt route.Route) {
	itemType := typeOnTarget(rt, p.Head.Members[rt.From].View[protocol.FieldType].Edit)
	p.Head.Members[rt.To] = &Member{View: View{protocol.FieldType: {Edit: itemType, Rev: p.rev}}}
	p.joined[rt.To] = true
}

// offerArrivalLanguage covers a source with one language, which has no such field for translate to replace.
func (p *propagation) offerArrivalLanguage(rt route.Route, oneWay bool) {
	sender := p.Head.Members[rt.From]
	if _, named := sender.View[protocol.FieldLanguage]; !named && rt.ArrivalLanguage != "" {
		language := firstValueOf(sender.View[protocol.FieldType].Edit, references.Literal(rt.ArrivalLanguage))
		p.offer(rt.To, arrival{field: protocol.FieldLanguage, edit: language}, oneWay)
	}
}

// offerFields reports whether the target's view changed, and whether it got a field that it should pass on.
func (p *propagation) offerFields(rt route.Route, oneWay, staysDeleted bool) (changed, passOn bool) {
	onSender, onTarget := p.current[rt.From], p.current[rt.To]
	// A resync has nothing new for most items, which need not have their fields sorted.
	if len(onSender) == 0 && !p.joined[rt.To] {
		return false, false
	}
	for _, field := range p.Head.Members[rt.From].View.Fields() {
		_, held := p.Head.Members[rt.To].View[field]
		// A new copy also needs the fields that the sender has from elsewhere than the source.
		completesNewCopy := p.joined[rt.To] && !held
		if onTarget[field] || !onSender[field] && !completesNewCopy || p.staysOutOfTheWay(rt.To, field) {
			continue
		}
		arriving := p.translate(rt, field)
		if arriving.edit == nil || staysDeleted && arriving.field == protocol.FieldLife {
			continue
		}
		verdict := p.offer(rt.To, arriving, oneWay)
		changed = changed || verdict == accept
		// A first value is the target's from now on, so another route may still bring the source's.
		isFinal := !arriving.edit.Once || verdict == accept && held
		if verdict != reject && isFinal && onSender[field] && !onTarget[arriving.field] {
			onTarget[arriving.field], passOn = true, true
		}
	}
	return changed, passOn
}

// offer puts a value in a target's view if decideOffer accepts it.
func (p *propagation) offer(site string, arriving arrival, oneWay bool) verdict {
	target, edit := p.Head.Members[site], arriving.edit
	if verdict := p.offerToKept(site, arriving.field, edit); verdict != 0 {
		return verdict
	}
	slot := target.View[arriving.field]
	verdict, _ := decideOffer(offer{
		target: site, edit: edit, slot: slot, oneWay: oneWay, backToReview: arriving.backToReview,
		fromUpstream: !slot.isEmpty() && slot.Edit != edit && p.isUpstreamOf(slot.Site),
		exposesCopy:  target.View.wouldUnhide(arriving.field, edit),
		revivesCopy:  arriving.field == protocol.FieldLife && p.Revive && target.Deleted(),
	})
	switch {
	case verdict == accept:
		p.setSlot(site, arriving.field, Slot{Edit: edit, Rev: p.rev})
	case verdict == agree && !edit.ByRule && (edit.after(slot.Edit) || slot.ByRule):
		// Nothing is sent, but later edits must be compared with the latest time.
		slot.Edit = edit
		target.View[arriving.field] = slot
		p.touch()
	}
	return verdict
}

// isUpstreamOf reports whether routes lead from the source to a site, and none lead back.
func (p *propagation) isUpstreamOf(site string) bool {
	return p.reaches(p.source, site) && !p.reaches(site, p.source)
}

// impose makes the source win every field that it sends, over any edit that
// the target makes before it holds this revision.
func (p *propagation) impose(site string) {
	target, keeps := p.Head.Members[site], p.keeps(site)
	for field := range p.current[site] {
		slot := target.View[field]
		if !exposes(field, slot.Edit) && (!keeps || !canBeKept(field)) {
			slot = Slot{Edit: slot.Edit, Rev: p.rev}
		}
		// The others keep the revision that set them, since only a new value of them may meet a local edit.
		slot.Imposed = !slot.Own
		target.View[field] = slot
	}
}
