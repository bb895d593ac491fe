package merge

import (
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// longestFormerSlug leaves room for a suffix in WordPress's 200 bytes.
const longestFormerSlug = 180

// MakeWay moves a site's copy out of the way of another, which needs its slug or its place in the tree. Only a copy that
// was left behind does so, since no change of its original would ever move it.
// If the original is sent again, its own slug and parent replace these.
func (r *Revision) MakeWay(site string, other *Member) {
	member := r.Head.Members[site]
	if member == nil || member.life() != protocol.Live || !r.isLeftBehind(site) {
		return
	}
	field, value := protocol.FieldParent, "0"
	if slug := member.View.Text(protocol.FieldSlug); slug == other.View.Text(protocol.FieldSlug) {
		field, value = protocol.FieldSlug, formerSlug(slug, r.Head.GID)
	}
	slot, held := member.View[field]
	if !held || slot.Own || slot.isWithdrawal() {
		return
	}
	if field == protocol.FieldParent && len(slot.Value.Refs()) == 0 {
		return
	}
	r.setSlot(site, field, Slot{Edit: r.byRule(r.Head.Home, value), Rev: r.rev, Imposed: r.keeps(site)})
	r.want(member)
}

// HasMadeWay reports whether a site's view holds what MakeWay put there.
func (h *Head) HasMadeWay(site string) bool {
	member := h.Members[site]
	return member != nil && (member.View[protocol.FieldSlug].isWithdrawal() || member.View[protocol.FieldParent].isWithdrawal())
}

// staysOutOfTheWay keeps the last slug and parent of a deleted original from undoing MakeWay.
func (p *propagation) staysOutOfTheWay(site, field string) bool {
	isPlace := field == protocol.FieldSlug || field == protocol.FieldParent
	return isPlace && p.Head.Members[site].View[field].isWithdrawal() && p.Head.Members[p.source].Deleted()
}

// isLeftBehind is true of a post that a route has taken out of view, and of a term whose original was deleted.
// A post that a route keeps in view keeps its address too.
func (r *Revision) isLeftBehind(site string) bool {
	member, home := r.Head.Members[site], r.Head.Members[r.Head.Home]
	switch {
	case home == nil || site == r.Head.Home:
		return false
	case protocol.KindOf(member.Type()) == protocol.Term:
		return home.Deleted()
	default:
		return r.Head.IsWithdrawnFrom(site) || home.Deleted() && member.View[protocol.FieldStatus].isWithdrawal()
	}
}

// formerSlug ends with a part of the identity, since several copies may give up one slug in turn.
func formerSlug(slug, gid string) string {
	suffix := "former-" + gid[max(len(gid)-4, 0):]
	if len(slug) > longestFormerSlug {
		return suffix
	}
	return slug + "-" + suffix
}
