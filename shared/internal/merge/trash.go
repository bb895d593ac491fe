package merge

import (
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// resolveTrashing lets an edit beat a trashing made at the same time, whichever is read first.
func (r *Revision) resolveTrashing(member *Member, reading Reading, edits map[string]*Edit) {
	life, held := member.View[protocol.FieldLife]
	if !held {
		return
	}
	byPeer := func(slot Slot) bool { return slot.unseenAt(reading.Item.Rev) && !slot.Imposed && !slot.ByRule }
	// "Here" is the site that was read, and "there" the peers whose changes it has yet to receive.
	var editedHere bool
	var editThere *Edit
	for field, edit := range edits {
		slot, held := member.View[field]
		editedHere = editedHere || countsAsEditing(field) && !edit.Reread && (!held || !slot.sameValue(edit))
	}
	for field, slot := range member.View {
		if countsAsEditing(field) && byPeer(slot) && !slot.Reread && (editThere == nil || slot.after(editThere)) {
			editThere = slot.Edit
		}
	}
	liveHere, liveThere := reading.Item.Fields.First(protocol.FieldLife) == protocol.Live, member.life() == protocol.Live
	revival := &Edit{Value: references.Literal(protocol.Live), Site: reading.Site, At: r.now}

	switch trashing := edits[protocol.FieldLife]; {
	case liveHere && !liveThere && editedHere && byPeer(life):
		revival.At = max(revival.At, life.At+1)
		edits[protocol.FieldLife] = revival
	case trashing != nil && !liveHere && liveThere && editThere != nil:
		delete(edits, protocol.FieldLife)
		r.conflict(protocol.FieldLife, trashing, &Edit{Value: life.Value, Site: editThere.Site, At: editThere.At})
		member.View[protocol.FieldLife] = Slot{Edit: life.Edit, Rev: r.rev}
		r.want(member)
	}
}

// countsAsEditing is false of the fields that trashing a post changes as a side effect.
func countsAsEditing(field string) bool {
	return field != protocol.FieldLife && field != protocol.FieldModified && field != protocol.FieldAttached && field != protocol.FieldDate
}
