package merge

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Base names the state of a site's copy that an edit started from.
type Base struct {
	// Rev is the last revision that the hub had written there, and Seq the site's own last edit.
	Rev, Seq int64
	// Value is the field's value in that state. If it is nil, it is looked up in the member's Past.
	Value *references.Value
}

// baseOf returns the base of a field's edit. Unless the reading names one
// for an edit that is new to the member, it is all that the site held.
func (r Reading) baseOf(field string, member *Member) Base {
	if base, named := r.Bases[field]; named && r.Item.Edits[field].Seq > member.Seen {
		return base
	}
	return Base{Rev: r.Item.Rev, Seq: math.MaxInt64}
}

// includes reports whether a site's copy, in the state that b names, had got a slot's value.
func (b Base) includes(slot Slot, site string) bool {
	if slot.Own {
		return slot.Site != site || slot.Seq <= b.Seq
	}
	return slot.Rev <= b.Rev
}

// Version is a value that a site has held, or may hold, and that its view has replaced.
type Version struct {
	Slot
	// Until is the revision that replaced it.
	Until int64
}

// limit bounds a run of versions.
type limit struct{ versions, bytes int }

var (
	// recent versions are kept for editors that were opened earlier, even when the site has later ones.
	recent = limit{8, 64 << 10}
	// Of the versions that a site which is far behind may hold, so many are kept at each end.
	eachEnd = limit{100, 512 << 10}
)

const recentFor = 7 * 24 * time.Hour

// setSlot changes a field of a view, and keeps the former value as a base for edits.
func (r *Revision) setSlot(site, field string, slot Slot) {
	member := r.Head.Members[site]
	former := member.View[field]
	r.trackOverride(site, field, former, slot)
	// That the site lacked the field is a base too, unless the hub knows nothing of the site's copy.
	if former.isEmpty() && !slot.Own && (member.ID != 0 || member.Want != 0) {
		former.Edit = &Edit{}
	}
	if !former.isEmpty() {
		r.remember(site, field, Version{former, slot.Rev})
	}
	member.View[field] = slot
}

func (r *Revision) remember(site, field string, version Version) {
	member := r.Head.Members[site]
	if !keepsPast(field) || !r.graph.hasPeer(site, member.Type()) && !r.keeps(site) {
		return
	}
	if member.Past == nil {
		member.Past = map[string][]Version{}
	}
	member.Past[field] = append(member.Past[field], version)
}

// keepsPast leaves out the fields that have rules of their own, and former passwords.
func keepsPast(field string) bool {
	switch field {
	case protocol.FieldType, protocol.FieldLife, protocol.FieldModified, protocol.FieldAttached, protocol.FieldFile, protocol.FieldPassword:
		return false
	}
	return true
}

// hasPeer reports whether routes lead from a site back to it.
func (g *Graph) hasPeer(site, itemType string) bool {
	downstream := g.Downstream(site, itemType)
	for _, r := range g.into[site] {
		if downstream[r.From] {
			return true
		}
	}
	return false
}

// lastIncluded returns the place of the last version that a base includes, or -1.
func lastIncluded(past []Version, base Base, site string) int {
	for i, version := range slices.Backward(past) {
		if base.includes(version.Slot, site) {
			return i
		}
	}
	return -1
}

// valueAt returns the value of a field in the state that a base names, or nil if that is no longer known.
func (m *Member) valueAt(site, field string, base Base) *references.Value {
	if base.Value != nil {
		return base.Value
	}
	past := m.Past[field]
	if i := lastIncluded(past, base, site); i >= 0 && base.Rev < past[i].Until {
		return &past[i].Value
	}
	return nil
}

// editsSince returns the latest edits of a field that a base does not include, ending with the view's.
func (m *Member) editsSince(site, field string, base Base) []*Edit {
	var edits []*Edit
	past := m.Past[field]
	for _, version := range past[max(len(past)-recent.versions, 0):] {
		if !base.includes(version.Slot, site) {
			edits = append(edits, version.Edit)
		}
	}
	return append(edits, m.View[field].Edit)
}

// Prune drops the versions that are not recent and that their site is known to be past.
// It returns the sites that have such versions left, for which Confirm could drop more.
func (r *Revision) Prune() (unconfirmed []string) {
	for site, member := range r.Head.Members {
		if len(member.Past) > 0 && r.prune(site) {
			unconfirmed = append(unconfirmed, site)
		}
	}
	slices.Sort(unconfirmed)
	return unconfirmed
}

// Confirm notes that a site holds a revision, so that its next edit cannot be based on an older one.
func (r *Revision) Confirm(site string, held int64) {
	member := r.Head.Members[site]
	member.Confirmed = max(member.Confirmed, held)
	r.prune(site)
}

func (r *Revision) prune(site string) (keptOld bool) {
	member := r.Head.Members[site]
	held := Base{Rev: member.Confirmed, Seq: math.MaxInt64}
	for field, past := range member.Past {
		firstRecent := len(past) - recent.countOf(past, true)
		for firstRecent < len(past) && r.now-past[firstRecent].Until > recentFor.Microseconds() {
			firstRecent++
		}
		first := firstRecent
		if !held.includes(member.View[field], site) {
			first = min(first, max(lastIncluded(past, held, site), 0))
		}
		keptOld = keptOld || first < firstRecent
		member.Past[field] = withoutMiddle(past[first:])
	}
	maps.DeleteFunc(member.Past, func(_ string, past []Version) bool { return len(past) == 0 })
	return keptOld
}

// withoutMiddle bounds the past of a site that is far behind. The site holds the last version that
// it confirmed, or one soon after if a reply was lost, or one of the latest if it has just come back.
func withoutMiddle(past []Version) []Version {
	const atLeast = 2
	oldest, newest := max(eachEnd.countOf(past, false), atLeast), max(eachEnd.countOf(past, true), atLeast)
	if oldest+newest >= len(past) {
		return past
	}
	return slices.Concat(past[:oldest], past[len(past)-newest:])
}

// countOf returns how many versions, from the first or from the last, are within the limit.
func (l limit) countOf(past []Version, fromLast bool) int {
	bytes := 0
	for count := range min(len(past), l.versions) {
		at := count
		if fromLast {
			at = len(past) - 1 - count
		}
		if bytes += past[at].Value.Size(); bytes > l.bytes {
			return count
		}
	}
	return min(len(past), l.versions)
}
