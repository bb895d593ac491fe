package merge

import (
	"cmp"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// withdrawal is what a route does to a copy whose original no longer passes its filters.
type withdrawal struct {
	route route.Route
	fate  route.Fate
}

// withdraw takes a copy out of view without sending it anything else, and the copies made from it too.
func (p *propagation) withdraw(rt route.Route, fate route.Fate) {
	field, value := outcome(fate)
	edit := p.byRule(p.source, value)
	for queue := []route.Route{rt}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if p.current[at.To] != nil || !p.isCopyFrom(at) {
			continue
		}
		p.current[at.To] = map[string]bool{}
		p.reasons[at.To] = cmp.Or(p.reasons[at.To], p.reasons[rt.To])
		target := p.Head.Members[at.To]
		// A first value says nothing of what the target holds by now.
		if slot, held := target.View[field]; !held || slot.Once || !slot.sameValue(edit) {
			target.View[field] = Slot{Edit: edit, Rev: p.rev}
			target.Via, target.Origin = at.From, p.source
			p.want(target)
		}
		queue = append(queue, p.graph.From(at.To)...)
	}
}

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

// outcome returns the field and value that bring a fate about.
func outcome(fate route.Fate) (field, value string) {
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
