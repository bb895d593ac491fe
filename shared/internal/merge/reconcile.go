package merge

import (
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Reconcile is Absorb and Spread for a verify, which goes by the values that a site holds
// and not by the edits that it has reported. It reports whether the site held anything new.
func (r *Revision) Reconcile(reading Reading) (fresh bool) {
	isNew := len(r.Head.Members) == 0
	// A route withdraws a copy only when its post changes, so a verify must not apply a newer rule to an older post.
	predatesRule := !isNew && r.isUnedited(reading) && slices.ContainsFunc(r.Head.Sites(), r.filtersOut)
	change, fresh := r.Absorb(r.stampUnreported(reading))
	if !predatesRule && (fresh || r.mustMatch(reading.Site)) {
		change.OnlyCopies = !isNew && !fresh
		r.Spread(reading.Site, change)
	}
	return fresh
}

// isUnedited reports whether a site has reported no edit since it was last read.
func (r *Revision) isUnedited(reading Reading) bool {
	member := r.Head.Members[reading.Site]
	return member != nil && member.Seen == reading.Item.Seq
}

// stampUnreported marks as edited whatever a site holds by its own doing and the hub has otherwise.
// A site reports no edit when, for one, a plugin changes the value during a write by the hub.
func (r *Revision) stampUnreported(reading Reading) Reading {
	member := r.Head.Members[reading.Site]
	if member == nil {
		return reading
	}
	item := *reading.Item
	item.Edits = map[string]protocol.Edit{}
	maps.Copy(item.Edits, reading.Item.Edits)
	for field, value := range reading.Values {
		slot, held := member.View[field]
		if _, stamped := item.Edits[field]; stamped || field == protocol.FieldModified {
			continue
		}
		// On a site that the hub has written, a field that it never had may be the work of that site's plugins.
		if slot.Own || !held && member.Want == 0 && !value.IsDeleted() {
			seq := member.Seen + 1
			if held {
				seq = slot.Seq
			}
			item.Edits[field] = protocol.Edit{Seq: seq, At: r.now}
		}
	}
	reading.Item = &item
	return reading
}

// mustMatch reports whether nothing gives the copies a reason to differ from a site. A change
// may have been held back, or a site that it feeds one way may have passed on an edit of its own.
func (r *Revision) mustMatch(source string) bool {
	if len(r.Head.NotSent) > 0 || r.Head.Members[source].Deleted() {
		return false
	}
	for site := range r.Head.Members {
		if site != source && !r.reaches(site, source) && r.hasOwnEdits(site) {
			return false
		}
	}
	return true
}

// filtersOut reports whether a route from a site would now refuse a post that it has so far sent.
func (r *Revision) filtersOut(site string) bool {
	member := r.Head.Members[site]
	return slices.ContainsFunc(r.graph.From(site), func(rt route.Route) bool {
		return r.Head.Members[rt.To] != nil && r.Head.NotSent[rt.To] == "" && rt.Carries(member.Type()) && (r.disqualify(rt) != "" || refuseRoles(rt, member.Roles) != "")
	})
}

func (r *Revision) hasOwnEdits(site string) bool {
	for _, slot := range r.Head.Members[site].View {
		if slot.Own && slot.Site == site {
			return true
		}
	}
	return false
}

// Vanish takes an item as deleted on a site that has no trace of it left, as after a restore from a backup.
func (r *Revision) Vanish(site string) {
	member := r.Head.Members[site]
	if member == nil || member.Deleted() {
		return
	}
	life := Edit{Value: references.Literal(protocol.Deleted), Site: site, At: r.now}
	if slot, held := member.View[protocol.FieldLife]; held {
		life.At = max(life.At, slot.At+1)
	}
	r.setSlot(site, protocol.FieldLife, Slot{Edit: &life, Rev: r.rev, Own: true})
	r.touch()
	r.Spread(site, Change{OnlyCopies: true})
}
