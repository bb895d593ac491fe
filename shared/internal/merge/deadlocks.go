package merge

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Move is the edit that gives an item its parent or its slug, in the view of one site.
type Move struct {
	GID, Site, Field string
	Edit             *Edit
}

// MoveOn returns the item's move in a site's view, and the identity of its parent there, or "" if it has none.
func (h *Head) MoveOn(site string) (move Move, parent string) {
	member := h.Members[site]
	if member == nil || member.View[protocol.FieldParent].isEmpty() {
		return Move{}, ""
	}
	move = Move{GID: h.GID, Site: site, Field: protocol.FieldParent, Edit: member.View[protocol.FieldParent].Edit}
	for _, ref := range move.Edit.Value.Refs() {
		parent = ref.GID
	}
	return move, parent
}

// RenameOn returns the edit that changed the item's slug in a site's view. Its Edit is nil if the item has its first slug.
func (h *Head) RenameOn(site string) Move {
	rename := Move{GID: h.GID, Site: site, Field: protocol.FieldSlug}
	if member := h.Members[site]; member != nil {
		if slot := member.View[protocol.FieldSlug]; !slot.isEmpty() && !slot.ByRule && slot.At > h.Born {
			rename.Edit = slot.Edit
		}
	}
	return rename
}

// ClaimOneSlug reports whether two items are to have the same slug on both of two sites, each by the doing of one of them.
// Either head may be nil.
func ClaimOneSlug(ours, theirs *Head, here, peer string) bool {
	var slots []Slot
	for _, head := range []*Head{ours, theirs} {
		for _, site := range []string{here, peer} {
			if head == nil || head.Members[site] == nil || head.Members[site].View[protocol.FieldSlug].isEmpty() {
				return false
			}
			slots = append(slots, head.Members[site].View[protocol.FieldSlug])
		}
	}
	differs := func(slot Slot) bool { return !slot.sameValue(slots[0].Edit) }
	return slots[1].Own && slots[2].Own && !slices.ContainsFunc(slots, differs)
}

// Earlier returns the same one of two moves, in whichever order they are given. It passes over one with no edit.
func Earlier(a, b Move) Move {
	if a.Edit == nil || b.Edit != nil && a.Edit.after(b.Edit) {
		return b
	}
	return a
}

// Overturn makes a move lose, unless another has replaced it since.
// The item goes to the top of the tree, where it can close no loop, or has its slug numbered as WordPress would.
func (r *Revision) Overturn(move Move) {
	member := r.Head.Members[move.Site]
	if member == nil {
		return
	}
	view := member.View
	if current := view[move.Field]; current.isEmpty() || current.At != move.Edit.At || current.Site != move.Edit.Site {
		return
	}
	value := "0"
	if move.Field == protocol.FieldSlug {
		value = move.Edit.Value.Text() + "-2"
	}
	r.Amend(move.Site, map[string]*Edit{move.Field: {Value: references.Literal(value)}})
	r.conflict(move.Field, move.Edit, view[move.Field].Edit)
}
