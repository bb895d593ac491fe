package merge

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// cross carries the sender's fresh fields over one route. It reports whether
// the target now has anything new to pass on.
func (f *flood) cross(rt route.Route) bool {
	sender, target := f.Head.Members[rt.From], f.Head.Members[rt.To]
	if target == nil {
		target = &Member{View: View{protocol.FieldType: {Edit: f.typeOnTarget(rt, sender.View[protocol.FieldType].Edit), Rev: f.rev}}}
		f.Head.Members[rt.To], f.joined[rt.To] = target, true
	}
	progress := f.fresh[rt.To] == nil
	if progress {
		f.fresh[rt.To] = map[string]bool{}
	}
	fresh, imposed, wasDeleted := f.fresh[rt.To], !f.reaches(rt.To, f.source), target.Deleted()
	staysDeleted := wasDeleted && !f.revives(rt)

	changed := f.joined[rt.To]
	// A source with one language names none.
	if _, named := sender.View[protocol.FieldLanguage]; changed && !named && rt.ArrivalLanguage != "" {
		made := sender.View[protocol.FieldType].Edit
		f.settle(rt.To, protocol.FieldLanguage, &Edit{Value: references.Literal(rt.ArrivalLanguage), Site: made.Site, At: made.At, ByRule: true, Once: true}, imposed)
	}
	// A resync crosses with nothing new for most items, which need not have their fields sorted.
	var offers []string
	if len(f.fresh[rt.From]) > 0 || f.joined[rt.To] {
		offers = sender.View.Fields()
	}
	for _, offered := range offers {
		_, held := target.View[offered]
		isFresh := f.fresh[rt.From][offered]
		if fresh[offered] || !isFresh && (held || !f.joined[rt.To]) {
			continue
		}
		field, edit := f.translate(rt, offered)
		if edit == nil || staysDeleted && field == protocol.FieldLife {
			continue
		}
		taken, differs := f.settle(rt.To, field, edit, imposed)
		changed = changed || differs
		// A first value is the target's from now on, so another route may still bring the source's.
		if taken && isFresh && !fresh[field] && (!edit.Once || differs && held) {
			fresh[field], progress = true, true
		}
	}

	if !slices.Contains(target.FedBy, rt.From) {
		target.FedBy = append(target.FedBy, rt.From)
		f.touch()
	}
	if changed && staysDeleted {
		f.touch()
	} else if changed {
		target.Via, target.Origin = rt.From, f.source
		f.want(target)
		if wasDeleted && !target.Deleted() {
			target.ReviveAt = f.rev
		}
	}
	if imposed && target.Want == f.rev {
		f.impose(target, fresh)
	}
	return progress
}

// impose makes the source win every field that it sends, over any edit that
// the target makes before it holds this revision.
func (f *flood) impose(target *Member, fields map[string]bool) {
	for field := range fields {
		target.View[field] = Slot{Edit: target.View[field].Edit, Rev: f.rev, Imposed: true}
	}
}

// translate returns what one of the sender's fields becomes on the target, or a nil edit.
func (f *flood) translate(rt route.Route, field string) (string, *Edit) {
	sender := f.Head.Members[rt.From]
	edit := sender.View[field].Edit
	slot, held := f.Head.Members[rt.To].View[field]
	first := func(value references.Value) (string, *Edit) {
		return field, &Edit{Value: value, Site: edit.Site, At: edit.At, ByRule: true, Once: true}
	}
	switch {
	case field == protocol.FieldType:
		return field, f.typeOnTarget(rt, edit)
	case field == protocol.FieldLife && sender.Deleted():
		return f.deletion(rt, edit)
	case field == protocol.FieldLanguage && rt.ArrivalLanguage != "" && !held:
		return first(references.Literal(rt.ArrivalLanguage))
	case field == protocol.FieldStatus && rt.ArrivalStatus != "":
		status := references.Literal(arrivalStatus(rt, edit.Value.Text()))
		if isPublic(rt.ArrivalStatus) {
			return field, &Edit{Value: status, Site: edit.Site, At: edit.At, ByRule: true}
		}
		// A post that was taken out of public view goes back to review.
		if !held || f.Unpublished {
			return first(status)
		}
		// So does one whose withdrawal a rule held back, or its private text would follow it into view.
		if f.Head.NotSent[rt.To] != "" && !isPublic(edit.Value.Text()) && edit.At > slot.At {
			_, recall := first(status)
			f.recalls = append(f.recalls, recall)
			return field, recall
		}
	case f.carries(rt, field):
		return field, edit
	case !held && needsFirstValue(field):
		return first(edit.Value)
	}
	return field, nil
}

func (f *flood) typeOnTarget(rt route.Route, edit *Edit) *Edit {
	itemType := edit.Value.Text()
	if mapped := rt.TypeOnTarget(itemType); mapped != itemType {
		return &Edit{Value: references.Literal(mapped), Site: edit.Site, At: edit.At}
	}
	return edit
}

func (f *flood) deletion(rt route.Route, edit *Edit) (string, *Edit) {
	field, value := outcome(deletionFate(rt, f.Head.Members[rt.From].Type()))
	if field == "" {
		return field, nil
	}
	at := edit.At
	if slot, held := f.Head.Members[rt.To].View[field]; held && field != protocol.FieldLife {
		at = max(at, slot.At+1)
	}
	return field, &Edit{Value: references.Literal(value), Site: edit.Site, At: at}
}

// settle offers a value to one slot. It reports whether the slot has that value
// afterwards, and whether the site must be told.
func (f *flood) settle(site, field string, edit *Edit, imposed bool) (taken, differs bool) {
	view := f.Head.Members[site].View
	slot, held := view[field]
	// What a rule made here and now, for this target.
	made := edit.ByRule && edit.Site == f.source && f.Unpublished && field == protocol.FieldStatus
	switch {
	case !held, made && edit.Once, slices.Contains(f.recalls, edit):
	case slot.sameValue(edit) && !slot.Once:
		if !edit.ByRule && (edit.after(slot.Edit) || slot.ByRule) {
			slot.Edit = edit
			view[field] = slot
			f.touch()
		}
		return true, false
	case edit.Once:
		return false, false
	case slot.ByRule && !edit.ByRule, field == protocol.FieldLife && f.Revive && f.Head.Members[site].Deleted():
	case edit.Site == site, edit.ByRule && !imposed && !slot.ByRule:
		return false, false
	case !edit.after(slot.Edit) && !f.outranks(slot.Site):
		return false, false
	}
	view[field] = Slot{Edit: edit, Rev: f.rev}
	return true, true
}

// outranks reports whether the source sends to a site that cannot answer it.
func (f *flood) outranks(site string) bool {
	return f.reaches(f.source, site) && !f.reaches(site, f.source)
}
