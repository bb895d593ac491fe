package merge

// wasRestored reports whether the site has lost edits of its own that peers still hold.
// A site that only sends is the source, and is believed.
func (r *Revision) wasRestored(member *Member, reading Reading) bool {
	lost := reading.Item.Seq < member.Seen
	for field, slot := range member.View {
		lost = lost || lostOwnEdit(field, slot, reading)
	}
	if !lost {
		return false
	}
	_, receives := r.graph.Inbound(r.Head, reading.Site)
	return receives
}

// lostOwnEdit reports whether the site holds an older edit of a field than the one that the hub read from it.
func lostOwnEdit(field string, slot Slot, reading Reading) bool {
	stamp, stamped := reading.Item.Edits[field]
	return slot.Own && slot.Site == reading.Site && stamped && stamp.Seq < slot.Seq
}

// resendLostEdits sends a restored site what it had made and lost.
func (r *Revision) resendLostEdits(member *Member, reading Reading) {
	// Nothing says which of its former values the site holds again, so its edits have no base.
	member.Past = nil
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
