package merge

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// arrival is what one of the sender's fields becomes on the target. With no edit, nothing arrives.
type arrival struct {
	field string
	edit  *Edit
	// backToReview is set on an arrival status that replaces the status which the target has chosen.
	backToReview bool
}

// translate applies a route's arrival rules to one of the sender's fields.
func (p *propagation) translate(rt route.Route, field string) arrival {
	sender := p.Head.Members[rt.From]
	edit := sender.View[field].Edit
	_, held := p.Head.Members[rt.To].View[field]
	switch {
	case field == protocol.FieldType:
		return arrival{field: field, edit: typeOnTarget(rt, edit)}
	case field == protocol.FieldLife && sender.Deleted():
		return p.translateDeletion(rt, edit)
	case field == protocol.FieldLanguage && rt.ArrivalLanguage != "" && !held:
		return arrival{field: field, edit: firstValueOf(edit, references.Literal(rt.ArrivalLanguage))}
	case field == protocol.FieldStatus && rt.ArrivalStatus != "":
		return p.translateStatus(rt, edit)
	case p.carries(rt, field):
		return p.unchanged(field, p.graph.withoutInferred(rt, edit))
	case !held && needsFirstValue(field):
		return arrival{field: field, edit: firstValueOf(edit, edit.Value)}
	}
	return arrival{}
}

// unchanged passes a field on as it is. That may be a status which an earlier route of a chain sent back to review.
func (p *propagation) unchanged(field string, edit *Edit) arrival {
	backToReview := field == protocol.FieldStatus && edit.Once && (p.justUnpublished(edit) || slices.Contains(p.lateReviews, edit))
	return arrival{field: field, edit: edit, backToReview: backToReview}
}

// justUnpublished reports whether a status stems from this change, which took the post out of public view.
func (p *propagation) justUnpublished(status *Edit) bool {
	return p.Unpublished && status.Site == p.source
}

// firstValueOf returns a value that the target gets once, in place of an edit, and then owns.
func firstValueOf(edit *Edit, value references.Value) *Edit {
	return &Edit{Value: value, Site: edit.Site, At: edit.At, ByRule: true, Once: true}
}

// translateStatus applies arrival_status.
func (p *propagation) translateStatus(rt route.Route, edit *Edit) arrival {
	const field = protocol.FieldStatus
	status := references.Literal(arrivalStatus(rt, edit.Value.Text()))
	slot, held := p.Head.Members[rt.To].View[field]
	switch {
	case isPublic(rt.ArrivalStatus):
		return arrival{field: field, edit: &Edit{Value: status, Site: edit.Site, At: edit.At, ByRule: true}}
	case !held || p.Unpublished:
		return arrival{field: field, edit: firstValueOf(edit, status), backToReview: p.justUnpublished(edit)}
	case p.Head.NotSent[rt.To] != "" && !isPublic(edit.Value.Text()) && (edit.At > slot.At || slot.isWithdrawal()):
		// A filter held back the change that unpublished the post. The copy must
		// go back to review now, or it would show text that is no longer public.
		review := firstValueOf(edit, status)
		p.lateReviews = append(p.lateReviews, review)
		return arrival{field: field, edit: review, backToReview: true}
	}
	return arrival{}
}

// translateDeletion applies on_delete.
func (p *propagation) translateDeletion(rt route.Route, edit *Edit) arrival {
	field, value := Outcome(deletionFate(rt, p.Head.Members[rt.From].Type()))
	if field == "" {
		return arrival{}
	}
	at := edit.At
	if slot, held := p.Head.Members[rt.To].View[field]; held && field != protocol.FieldLife {
		at = max(at, slot.At+1)
	}
	return arrival{field: field, edit: &Edit{Value: references.Literal(value), Site: edit.Site, At: at}}
}

func typeOnTarget(rt route.Route, edit *Edit) *Edit {
	itemType := edit.Value.Text()
	if mapped := rt.TypeOnTarget(itemType); mapped != itemType {
		return &Edit{Value: references.Literal(mapped), Site: edit.Site, At: edit.At}
	}
	return edit
}

const optionalPrefix = "optional:"

// carries reports whether a field travels on a route. What the opposite route
// leaves to this site does not flow back.
func (r *Revision) carries(rt route.Route, field string) bool {
	if rest, optional := strings.CutPrefix(field, optionalPrefix); optional {
		if group, _, _ := strings.Cut(rest, ":"); !slices.Contains(rt.Include, group) {
			return false
		}
	}
	if leaves(rt, field) || r.Head.StaysHome(field) {
		return false
	}
	itemType := r.Head.Members[rt.To].Type()
	for _, back := range r.graph.From(rt.To) {
		if back.To == rt.From && back.Carries(itemType) && leaves(back, field) {
			return false
		}
	}
	return true
}

func leaves(rt route.Route, field string) bool {
	matches := func(patterns []string, name string) bool {
		return slices.ContainsFunc(patterns, func(pattern string) bool { return references.Match(pattern, name) })
	}
	if key, ok := strings.CutPrefix(field, protocol.MetaPrefix); ok {
		return matches(rt.Leave.Meta, key)
	}
	if taxonomy, ok := strings.CutPrefix(field, protocol.TaxonomyPrefix); ok {
		return matches(rt.Leave.Taxonomies, taxonomy)
	}
	if field == protocol.FieldLanguage && rt.ArrivalLanguage != "" {
		return true
	}
	return field != protocol.FieldType && field != protocol.FieldLife && matches(rt.Leave.Fields, field)
}

// needsFirstValue names the fields that a new copy gets even when they are left to the target.
func needsFirstValue(field string) bool {
	switch field {
	case protocol.FieldTitle, protocol.FieldSlug, protocol.FieldStatus, protocol.FieldDate, protocol.FieldAuthor, protocol.FieldPassword:
		return true
	}
	return false
}

// arrivalStatus returns the status of a copy that arrives on a route which sets one.
// It makes public only what is public, or what the route asks for by status.
func arrivalStatus(rt route.Route, status string) string {
	if isPublic(rt.ArrivalStatus) && (status == "future" || !isPublic(status) && !slices.Contains(rt.Statuses, status)) {
		return status
	}
	return rt.ArrivalStatus
}
