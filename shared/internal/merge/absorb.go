package merge

import (
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Reading is an item as it was read from a site, with its fields made portable.
type Reading struct {
	Site     string
	Item     *protocol.Item
	Values   map[string]references.Value
	Warnings map[string][]string
	// Skew is how far the site's clock is behind the hub's, in microseconds.
	Skew int64
}

// Admit reports whether a site may speak for this item. It may if it is a
// member, or if routes link it with the original; knowing the identity is not enough.
func (r *Revision) Admit(site, itemType string) bool {
	h := r.Head
	if len(h.Members) == 0 || h.Members[site] != nil {
		return true
	}
	if r.reaches(h.Home, site) {
		if protocol.IsCompanion(itemType) {
			r.Join(h.Home, site)
		} else {
			r.Spread(h.Home, Change{})
		}
	}
	if h.Members[site] != nil {
		return true
	}
	// Every route takes companions, so claiming to be one would open any post.
	home := h.Members[h.Home]
	if !r.graph.Downstream(site, itemType)[h.Home] || home != nil && !r.graph.writes(site, itemType, node{h.Home, home.Type()}) {
		return false
	}
	if !r.reaches(h.Home, site) {
		h.Home = site
	}
	return true
}

// Absorb takes a site's edits into its view. It returns the change to spread, if there is one.
// A reading older than the last must be known not to be merely late: it counts as a restored backup.
func (r *Revision) Absorb(reading Reading) (Change, bool) {
	member, item := r.Head.Members[reading.Site], reading.Item
	first := member == nil
	if first {
		member = &Member{View: View{}}
		r.Head.Members[reading.Site] = member
	}
	r.FirstRead = member.ID == 0
	wasPublic := isPublic(member.View.Text(protocol.FieldStatus))
	if !first && r.rolledBack(member, reading) {
		r.heal(member, reading)
	}

	edits := r.newEdits(member, reading, first)
	echo := r.countEcho(reading, edits)
	deletion := edits[protocol.FieldLife] != nil && item.Fields.First(protocol.FieldLife) == protocol.Deleted
	r.weighTrashing(member, reading, edits)
	for _, field := range slices.Sorted(maps.Keys(edits)) {
		r.take(member, field, edits[field], item.Rev)
	}
	if deletion && !member.Deleted() {
		member.ReviveAt = r.rev
		r.want(member)
	}

	change := Change{Skip: item.Skip, Echo: echo, Unpublished: wasPublic && !isPublic(member.View.Text(protocol.FieldStatus))}
	if item.Edits[protocol.FieldCommand].Seq > member.Seen {
		change.Command = item.Fields.First(protocol.FieldCommand)
	}
	fresh := len(edits) > 0 || item.Seq > member.Seen
	r.note(member, reading)
	return change, fresh
}

// rolledBack reports whether the site has lost edits of its own that peers still hold.
// A site that only sends is the source, and is believed.
func (r *Revision) rolledBack(member *Member, reading Reading) bool {
	lost := reading.Item.Seq < member.Seen
	for field, slot := range member.View {
		lost = lost || undone(field, slot, reading)
	}
	if !lost {
		return false
	}
	_, receives := r.graph.Inbound(r.Head, reading.Site)
	return receives
}

func undone(field string, slot Slot, reading Reading) bool {
	stamp, stamped := reading.Item.Edits[field]
	return slot.Own && slot.Site == reading.Site && stamped && stamp.Seq < slot.Seq
}

// heal sends a restored site what it had made and lost.
func (r *Revision) heal(member *Member, reading Reading) {
	for field, slot := range member.View {
		if slot.Own && reading.Item.Edits[field].Seq <= member.Seen {
			slot.Own = false
			member.View[field] = slot
			r.want(member)
		}
	}
	if member.Want <= reading.Item.Rev {
		r.want(member)
	}
}

func (r *Revision) newEdits(member *Member, reading Reading, first bool) map[string]*Edit {
	item := reading.Item
	edits := map[string]*Edit{}
	consider := func(field string) {
		if field == protocol.FieldTargets || field == protocol.FieldCommand {
			return
		}
		stamp, stamped := item.Edits[field]
		slot, held := member.View[field]
		edit := &Edit{Value: reading.Values[field], Site: reading.Site, At: r.now, Seq: stamp.Seq, Warnings: reading.Warnings[field]}
		switch {
		case field == protocol.FieldAttached:
			if !addsChildren(slot, edit) {
				return
			}
		case stamped && stamp.Seq > member.Seen:
			edit.At = min(stamp.At+reading.Skew, r.now)
		case first:
			// The hub once wrote this value and has lost track of it, so any edit is later.
			edit.At = 0
		case stamped && held && slot.Own && !slot.sameValue(edit):
			// The same bytes now mean something else, as when a reference is newly declared.
			edit.At = slot.At + 1
		default:
			return
		}
		edits[field] = edit
	}
	for field := range reading.Values {
		consider(field)
	}
	for field := range item.Edits {
		if _, present := reading.Values[field]; !present {
			consider(field)
		}
	}
	// A file that cannot be read here is no reason to take it from the copies.
	if edit := edits[protocol.FieldFile]; edit != nil && edit.Value.IsDeleted() {
		delete(edits, protocol.FieldFile)
	}
	return edits
}

func addsChildren(slot Slot, edit *Edit) bool {
	known := map[string]bool{}
	if slot.Edit != nil {
		for _, ref := range slot.Value.Refs() {
			known[ref.GID] = true
		}
	}
	return slices.ContainsFunc(edit.Value.Refs(), func(ref references.Ref) bool { return !known[ref.GID] })
}

// take settles one edit, made on revision base, against the slot that it replaces.
func (r *Revision) take(member *Member, field string, edit *Edit, base int64) {
	slot, held := member.View[field]
	switch {
	case !held:
	case slot.sameValue(edit):
		if !edit.after(slot.Edit) && !slot.ByRule {
			edit = slot.Edit
		}
	case !slot.unseen(base) || slot.ByRule || field == protocol.FieldAttached:
		edit.At = max(edit.At, slot.At+1)
	case slot.Imposed:
		if field != protocol.FieldLife || edit.Value.Text() != protocol.Deleted {
			return
		}
	case edit.after(slot.Edit):
		r.conflict(field, slot.Edit, edit)
	default:
		r.conflict(field, edit, slot.Edit)
		return
	}
	member.View[field] = Slot{Edit: edit, Rev: r.rev, Own: true}
	r.touch()
}

// unseen reports whether a site that held revision base had yet to receive the slot.
func (s Slot) unseen(base int64) bool { return !s.Own && s.Rev > base }

func (r *Revision) conflict(field string, lost, won *Edit) {
	if field != protocol.FieldModified {
		r.Conflicts = append(r.Conflicts, Conflict{field, lost, won})
	}
}

// weighTrashing lets an edit beat a trashing made at the same time, whichever is read first.
func (r *Revision) weighTrashing(member *Member, reading Reading, edits map[string]*Edit) {
	life, held := member.View[protocol.FieldLife]
	if !held {
		return
	}
	byPeer := func(slot Slot) bool { return slot.unseen(reading.Item.Rev) && !slot.Imposed && !slot.ByRule }
	var editedHere, editedThere bool
	for field, edit := range edits {
		slot, held := member.View[field]
		editedHere = editedHere || isSubstance(field) && (!held || !slot.sameValue(edit))
	}
	for field, slot := range member.View {
		editedThere = editedThere || isSubstance(field) && byPeer(slot)
	}
	liveHere, liveThere := reading.Item.Fields.First(protocol.FieldLife) == protocol.Live, member.life() == protocol.Live
	revival := &Edit{Value: references.Literal(protocol.Live), Site: reading.Site, At: r.now}

	switch trashing := edits[protocol.FieldLife]; {
	case liveHere && !liveThere && editedHere && byPeer(life):
		revival.At = max(revival.At, life.At+1)
		edits[protocol.FieldLife] = revival
	case trashing != nil && !liveHere && liveThere && editedThere:
		delete(edits, protocol.FieldLife)
		r.conflict(protocol.FieldLife, trashing, life.Edit)
		member.View[protocol.FieldLife] = Slot{Edit: life.Edit, Rev: r.rev}
		r.want(member)
	}
}

// isSubstance leaves out the fields that trashing a post changes.
func isSubstance(field string) bool {
	return field != protocol.FieldLife && field != protocol.FieldModified && field != protocol.FieldAttached && field != protocol.FieldDate
}

// note records what the reading says of the site itself.
func (r *Revision) note(member *Member, reading Reading) {
	item := reading.Item
	var targets []string
	for _, name := range item.Fields[protocol.FieldTargets] {
		targets = append(targets, string(name))
	}
	url, seen := item.URL, max(member.Seen, item.Seq)
	if _, receives := r.graph.Inbound(r.Head, reading.Site); !receives {
		seen = item.Seq
	}
	if member.Deleted() {
		url, targets = member.URL, member.Targets
	}
	roles := item.Roles
	if len(roles) == 0 && member.Deleted() {
		roles = member.Roles
	}
	if member.ID != item.ID || member.URL != url || member.Seen != seen || !slices.Equal(member.Roles, roles) ||
		!slices.Equal(member.Targets, targets) || !slices.Equal(member.Warnings, item.Warnings) {
		member.ID, member.URL, member.Seen, member.Roles, member.Targets, member.Warnings = item.ID, url, seen, roles, targets, item.Warnings
		r.touch()
	}
}
