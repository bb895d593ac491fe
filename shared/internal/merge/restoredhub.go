package merge

import "slices"

// A hub that was restored from a backup has forgotten revisions that sites hold. Text merges all the
// same, but a count would add the forgotten sales again. So such a count is merged whole, as a conflict.

// maxWanted bounds Member.Wanted. An older revision is taken to be one that the site was sent.
const maxWanted = 32

// noteWanted keeps a member's Want before this revision replaces it.
func (r *Revision) noteWanted(member *Member) {
	if _, counts := member.View[stockField]; counts && member.Want != r.rev {
		member.addWanted(member.Want)
	}
}

func (m *Member) addWanted(rev int64) {
	if at, found := slices.BinarySearch(m.Wanted, rev); !found {
		m.Wanted = slices.Insert(m.Wanted, at, rev)
	}
	m.Wanted = m.Wanted[max(len(m.Wanted)-maxWanted, 0):]
}

// wasSent reports whether a revision that the site holds may be one of this head's.
func (m *Member) wasSent(held int64) bool {
	known := append(slices.Clip(m.Wanted), m.Want)
	return held <= known[0] || slices.Contains(known, held)
}

// tracesCount reports whether the hub knows what an edit of a count started from, and each edit that it meets.
// It marks an edit that it cannot trace. The site's later edits start from that one.
func (h *Head) tracesCount(e localEdit) bool {
	m := h.Members[e.site]
	// A site that has wanted nothing is repaired at the first revision.
	if e.held != h.Born && !m.wasSent(e.held) {
		e.edit.Untraced = true
		m.addWanted(m.Want)
		m.addWanted(e.held)
		return false
	}
	return e.slot.isEmpty() || !slices.ContainsFunc(m.editsSince(e.site, e.field, e.base), func(edit *Edit) bool { return edit.Untraced })
}
