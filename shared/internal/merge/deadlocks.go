package merge

import (
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Move is the edit that gives an item its parent, in the view of one site.
type Move struct {
	GID, Site string
	Edit      *Edit
}

// MoveOn returns the item's move in a site's view, and the identity of its parent there, or "" if it has none.
func (h *Head) MoveOn(site string) (move Move, parent string) {
	member := h.Members[site]
	if member == nil || member.View[protocol.FieldParent].isEmpty() {
		return Move{}, ""
	}
	move = Move{GID: h.GID, Site: site, Edit: member.View[protocol.FieldParent].Edit}
	for _, ref := range move.Edit.Value.Refs() {
		parent = ref.GID
	}
	return move, parent
}

// Earlier returns the same one of two moves, in whichever order they are given.
func Earlier(a, b Move) Move {
	if a.Edit.after(b.Edit) {
		return b
	}
	return a
}

// Overturn makes a move lose, unless another has replaced it since. The item goes to the top of the tree, where it can close no loop.
func (r *Revision) Overturn(move Move) {
	current, _ := r.Head.MoveOn(move.Site)
	if current.Edit == nil || current.Edit.At != move.Edit.At || current.Edit.Site != move.Edit.Site {
		return
	}
	r.Amend(move.Site, map[string]*Edit{protocol.FieldParent: {Value: references.Literal("0")}})
	r.conflict(protocol.FieldParent, move.Edit, r.Head.Members[move.Site].View[protocol.FieldParent].Edit)
}
