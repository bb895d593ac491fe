package merge

import (
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
	"github.com/postferry/postferry/shared/route"
)

// This file is local_edits: keep. The view of a site that keeps its edits holds them, like any
// other value, and an Override holds what the field would be without them.

// Override is a field in which a copy differs from its source by the choice of its own editors.
type Override struct {
	// Source is the value that routes last brought. It is the base for merging the next one.
	Source *Edit
	// Missed is set once a change at the source has lost to the local edit, in whole or in part.
	Missed bool
}

// Keeps reports whether a site keeps its own edits of an item. Peers do not: their edits travel, and merge.
func (g *Graph) Keeps(h *Head, site string) bool {
	if !g.anyKeeps || site == h.Home || h.Members[site] == nil {
		return false
	}
	return slices.ContainsFunc(g.into[site], func(rt route.Route) bool {
		sender := h.Members[rt.From]
		return rt.LocalEdits == route.KeepEdits && sender != nil && rt.Carries(sender.Type()) && !g.Downstream(site, h.Members[site].Type())[rt.From]
	})
}

// KeepsAny reports whether a route lets a site keep its edits.
func (g *Graph) KeepsAny(site string) bool {
	return slices.ContainsFunc(g.into[site], func(rt route.Route) bool { return rt.LocalEdits == route.KeepEdits })
}

// KeepsToItself reports whether a site is read only for the edits that it keeps, which go no further.
func (g *Graph) KeepsToItself(h *Head, site string) bool {
	return g.Keeps(h, site) && !g.Sends(site, h.Members[site].Type())
}

// Overridden lists, sorted, the fields that a route would change on a site if that did not keep its edits.
func (g *Graph) Overridden(h *Head, site string) []string {
	if !g.Keeps(h, site) || len(h.Members[site].Overrides) == 0 || h.Members[site].Deleted() {
		return nil
	}
	rt, _ := g.Inbound(h, site)
	rt, r := h.asTaken(rt), Revision{Head: h, graph: g}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(h.Members[site].Overrides)), func(field string) bool {
		isFirstValueOnly := field == protocol.FieldStatus && rt.ArrivalStatus != "" && !isPublic(rt.ArrivalStatus)
		// Plugins add keys of their own at every save.
		isSitesOwnKey := formatOf(field) == threeway.Data && h.Members[site].Overrides[field].Source.Site == "" && field != featuredImageField
		return isFirstValueOnly || isSitesOwnKey || !r.carries(rt, field)
	})
}

const featuredImageField = protocol.MetaPrefix + "_thumbnail_id"

func (r *Revision) keeps(site string) bool { return r.graph.Keeps(r.Head, site) }

// canBeKept leaves out the fields that nobody types, and the type, which the route decides.
func canBeKept(field string) bool {
	return field != protocol.FieldType && field != protocol.FieldModified && field != protocol.FieldAttached
}

// isLocal reports whether an edit was made on a site or on one of its peers.
func (r *Revision) isLocal(edit *Edit, site string) bool {
	return edit.Site == site || r.reaches(site, edit.Site)
}

// trackOverride starts or ends an override, as a field of a view goes from one slot to another.
func (r *Revision) trackOverride(site, field string, former, next Slot) {
	member := r.Head.Members[site]
	if !r.keeps(site) || !canBeKept(field) || !r.isLocal(next.Edit, site) {
		delete(member.Overrides, field)
		return
	}
	override, overridden := member.Overrides[field]
	if !overridden {
		if override.Source = former.Edit; former.isEmpty() {
			override.Source = &Edit{}
		}
	}
	if isSameChoice(field, next.Value, override.Source.Value) || isUnset(field, next.Value) && isUnset(field, override.Source.Value) {
		delete(member.Overrides, field)
	} else {
		member.setOverride(field, override)
	}
}

// isSameChoice is Equal, except that each site lists terms in the order of its own IDs.
func isSameChoice(field string, a, b references.Value) bool {
	return a.Equal(b) || formatOf(field) == threeway.Set && a.ListsSameItems(b)
}

// isUnset reports whether a field holds no more than what an editor's screen saves for a box that was left empty.
func isUnset(field string, value references.Value) bool {
	return value.Text() == "" && len(value.Refs()) == 0 || field == protocol.MetaPrefix+"_wp_page_template" && value.Text() == "default"
}

func (m *Member) setOverride(field string, override Override) {
	if m.Overrides == nil {
		m.Overrides = map[string]Override{}
	}
	m.Overrides[field] = override
}

// mergeKept applies the source's change, from base to theirs, to the local value, which wins each part that both changed.
// It reports whether any of the change was passed over. base is nil if it is not known.
func mergeKept(field string, base *references.Value, local, theirs *Edit) (merged references.Value, missed bool) {
	if base == nil || formatOf(field) == 0 {
		return local.Value, base == nil || !base.Equal(theirs.Value)
	}
	result, ok := threeway.Merge(formatOf(field), *base, local.Value.ReadOn(local.Site), []threeway.Step{{Value: theirs.Value.ReadOn(theirs.Site)}})
	switch {
	case !ok:
		return local.Value, true
	case isSameChoice(field, result.Value, local.Value):
		return local.Value, len(result.Conflicts) > 0
	}
	return result.Value, len(result.Conflicts) > 0
}

// takeKept settles an edit that a site made before a change of its source arrived. It reports whether the edit is one to keep.
func (r *Revision) takeKept(e localEdit) bool {
	member := r.Head.Members[e.site]
	if !r.keeps(e.site) || !canBeKept(e.field) || e.isNewCopy || e.slot.isEmpty() || e.deletesForGood() {
		return false
	}
	override, overridden := member.Overrides[e.field]
	if !overridden {
		override.Source = e.slot.Edit
	}
	if r.undoesRetraction(e, override.Source) {
		r.overrule(e)
		return true
	}
	if !e.slot.Imposed && !overridden || e.slot.Once {
		return false
	}
	if !e.isConcurrent() {
		if overridden {
			// The editor could see the source's value in the panel.
			member.setOverride(e.field, Override{Source: override.Source})
		}
		return false
	}
	if !overridden && e.original != nil && isUnset(e.field, *e.original) && isUnset(e.field, e.edit.Value) {
		r.overrule(e)
		return true
	}
	merged, missed := mergeKept(e.field, e.original, e.edit, e.slot.Edit)
	override.Missed = override.Missed || missed && !e.slot.sameValue(e.edit)
	member.setOverride(e.field, override)
	kept := *e.edit
	kept.At = max(kept.At, e.slot.At+1)
	if merged.Equal(kept.Value) {
		r.setSlot(e.site, e.field, Slot{Edit: &kept, Rev: r.rev, Own: true})
		r.touch()
	} else {
		kept.Value, kept.Warnings = merged, e.slot.Warnings
		r.sendBack(e, Slot{Edit: &kept, Imposed: true})
	}
	if hides(e.field, &kept) && (e.original == nil || !e.original.Equal(kept.Value)) {
		// The source may have hidden the post too. The copy stays hidden when the source shows it again.
		member.setOverride(e.field, override)
	}
	return true
}

// undoesRetraction reports whether an edit that the hub reads late would show a copy which the change on its way is to hide.
func (r *Revision) undoesRetraction(e localEdit, source *Edit) bool {
	member := r.Head.Members[e.site]
	_, overridden := member.Overrides[e.field]
	isDue := member.Want > e.held && (e.slot.Imposed || overridden)
	if source.Once {
		// The site may change a first value, but not one that sends the copy back to review and has yet to arrive.
		isDue = e.field == protocol.FieldStatus && e.slot.Once && e.isConcurrent()
	}
	return isDue && !e.slot.sameValue(e.edit) && r.exposesTooMuch(e.site, e.field, e.edit, source)
}

// exposesTooMuch reports whether keeping a local value would show a copy that its source does not show, or not yet.
func (r *Revision) exposesTooMuch(site, field string, local, source *Edit) bool {
	if field != protocol.FieldDate {
		return outdoes(field, local, source)
	}
	// WordPress publishes a scheduled post whose date has passed.
	rt, _ := r.graph.Inbound(r.Head, site)
	sender := r.Head.Members[rt.From]
	return sender != nil && sender.View.Text(protocol.FieldStatus) == "future" && local.Value.Text() < source.Value.Text()
}

// offerToKept brings a source's value to a field that the site has overridden. It gives 0 if the usual rules apply.
func (p *propagation) offerToKept(site, field string, edit *Edit) verdict {
	member := p.Head.Members[site]
	override, overridden := member.Overrides[field]
	if !overridden || edit.Once || !p.keeps(site) || p.isLocal(edit, site) {
		return 0
	}
	slot, base := member.View[field], override.Source
	isSame := isSameChoice(field, slot.Value, edit.Value) && formatOf(field) != threeway.Count
	if isSame && !hides(field, edit) || !isSame && p.exposesTooMuch(site, field, slot.Edit, edit) {
		delete(member.Overrides, field)
		p.touch()
		return 0
	}
	if base.sameValue(edit) {
		return reject
	}
	original := base.Value.ReadOn(base.Site)
	merged, missed := mergeKept(field, &original, slot.Edit, edit)
	member.setOverride(field, Override{Source: edit, Missed: override.Missed || missed && !isSame})
	p.touch()
	if merged.Equal(slot.Value) {
		if hides(field, edit) {
			// The site may have shown its copy again since it was read, which only a write finds out.
			p.want(member)
		}
		return reject
	}
	// The result counts as the site's own, and as later than both, so that it reaches the sites beyond.
	combined := &Edit{Value: merged, Site: site, At: max(slot.At, edit.At) + 1, By: edit.By, Warnings: edit.Warnings}
	p.setSlot(site, field, Slot{Edit: combined, Rev: p.rev})
	return accept
}

// Follow gives an overridden field the source's value again. It reports whether the field was overridden.
func (r *Revision) Follow(site, field string) bool {
	if !slices.Contains(r.graph.Overridden(r.Head, site), field) {
		return false
	}
	member := r.Head.Members[site]
	source, origin := member.Overrides[field].Source, member.Origin
	r.Amend(site, map[string]*Edit{field: {Value: source.Value.ReadOn(source.Site)}})
	member.Origin = origin
	return true
}
