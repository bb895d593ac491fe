package merge

import (
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
	"github.com/postferry/postferry/shared/internal/wording"
)

// Reading is an item as it was read from a site, with its fields made portable.
type Reading struct {
	Site     string
	Item     *protocol.Item
	Values   map[string]references.Value
	Warnings map[string][]string
	// Mended names the fields in which nothing changed but that plain numbers have become references.
	Mended map[string]bool
	// Skew is how far the site's clock is behind the hub's, in microseconds.
	Skew int64
	// Bases holds, by field, the base of each edit that started from an older state than
	// the site held, as when a person saves from an editor that was opened earlier.
	Bases map[string]Base
}

// Absorb takes a site's edits into its view. It returns the change to spread, if there is one.
// A reading older than the last one counts as a restored backup, so the caller must first rule out a late reply.
func (r *Revision) Absorb(reading Reading) (Change, bool) {
	member, item := r.Head.Members[reading.Site], reading.Item
	first := member == nil
	if first {
		member = &Member{View: View{}}
		r.Head.Members[reading.Site] = member
	}
	r.FirstRead = member.ID == 0
	wasPublic := isPublic(member.View.Text(protocol.FieldStatus))
	if !first && r.wasRestored(member, reading) {
		r.resendLostEdits(member, reading)
	}

	edits := r.newEdits(member, reading, first)
	echo := r.countEcho(reading, edits)
	deletion := edits[protocol.FieldLife] != nil && item.Fields.First(protocol.FieldLife) == protocol.Deleted
	r.resolveTrashing(member, reading, edits)
	for _, field := range slices.Sorted(maps.Keys(edits)) {
		r.take(reading, field, edits[field])
	}
	// The deletion lost to a peer's edit, so the site gets the post again.
	if deletion && !member.Deleted() {
		member.ReviveAt = r.rev
		r.want(member)
	}

	change := Change{Skip: item.Skip, Echo: echo, Unpublished: wasPublic && !isPublic(member.View.Text(protocol.FieldStatus))}
	if item.Edits[protocol.FieldCommand].Seq > member.Seen {
		change.Command = item.Fields.First(protocol.FieldCommand)
	}
	changed := len(edits) > 0 || item.Seq > member.Seen
	if !r.graph.KeepsToItself(r.Head, reading.Site) {
		changed = r.takeAccess(member, item.Access) || changed
	}
	r.recordSiteState(member, reading)
	return change, changed
}

// newEdits returns the fields of a reading that the hub has not taken in yet.
func (r *Revision) newEdits(member *Member, reading Reading, first bool) map[string]*Edit {
	item := reading.Item
	edits := map[string]*Edit{}
	consider := func(field string) {
		if field == protocol.FieldTargets || field == protocol.FieldCommand {
			return
		}
		stamp, stamped := item.Edits[field]
		slot, held := member.View[field]
		// A post that the hub has made again has no stamps, and its links are still the site's.
		isSitesOwn := held && slot.Own && (stamped || member.ReviveAt > 0 && slot.Value.HasPageLinks())
		// Most fields are unchanged, so the edit goes to the heap only at the end.
		edit := Edit{Value: reading.Values[field], Site: reading.Site, At: r.now, Seq: stamp.Seq, Warnings: reading.Warnings[field]}
		switch {
		case field == protocol.FieldAttached:
			if !namesNewChildren(slot, &edit) {
				return
			}
		case stamped && stamp.Seq > member.Seen:
			edit.At = min(stamp.At+reading.Skew, r.now)
			if !first {
				edit.By = wording.Excerpt(strings.Join(item.By, ", "))
			}
		case first:
			// The hub once wrote this value and has lost track of it, so any edit is later.
			edit.At = 0
		case held && slot.Own && edit.Value.OnlyLostLinksOf(slot.Value):
			// Deleting a linked item is no edit of the link, and a copy of that item may have stayed.
			return
		case isSitesOwn && !slot.Value.Equal(edit.Value), reading.Mended[field] && !slot.unseenAt(item.Rev):
			// The same bytes now mean something else, as after a new reference rule.
			edit.At, edit.Reread = slot.At+1, true
		case held && slot.Own && r.graph.hasGainedFilteredSlug(field, slot.Value, edit.Value) && slot.Value.Equal(edit.Value):
			// The terms are the same, but filters go by the slugs that are stored with them.
			edit.At, edit.Reread = slot.At+1, true
		default:
			return
		}
		edits[field] = new(edit)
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

func namesNewChildren(slot Slot, edit *Edit) bool {
	known := map[string]bool{}
	if slot.Edit != nil {
		for _, ref := range slot.Value.Refs() {
			known[ref.GID] = true
		}
	}
	return slices.ContainsFunc(edit.Value.Refs(), func(ref references.Ref) bool { return !known[ref.GID] })
}

// take settles one edit against the slot that it replaces.
func (r *Revision) take(reading Reading, field string, edit *Edit) {
	member := r.Head.Members[reading.Site]
	slot, base := member.View[field], reading.baseOf(field, member)
	e := localEdit{
		site: reading.Site, field: field, edit: edit, slot: slot, held: reading.Item.Rev, base: base,
		original: member.valueAt(reading.Site, field, base), format: formatOf(field),
		isNewCopy: r.FirstRead && reading.Item.Rev == 0,
	}
	if e.format == threeway.Count && !r.Head.tracesCount(e) {
		e.format = 0
	}
	if r.takeKept(e) {
		return
	}
	verdict, why := decideEdit(e)
	if verdict == combine {
		if r.combine(e) {
			return
		}
		e.format = 0
		verdict, why = decideEdit(e)
	}
	switch verdict {
	case reject:
		r.overrule(e)
		return
	case lose:
		r.conflict(field, edit, slot.Edit)
		r.overrule(e)
		return
	case win:
		r.conflict(field, slot.Edit, edit)
	case agree:
		if !edit.after(slot.Edit) && !slot.ByRule {
			edit = slot.Edit
		}
	case accept:
		// An edit is later than the value that it knowingly replaces, whatever the clocks say.
		if why != firstValue && why != deletesCopy {
			edit.At = max(edit.At, slot.At+1)
		}
	}
	r.setSlot(reading.Site, field, Slot{Edit: edit, Rev: r.rev, Own: true})
	r.touch()
}

func (r *Revision) conflict(field string, lost, won *Edit) {
	if field != protocol.FieldModified {
		r.Conflicts = append(r.Conflicts, Conflict{Field: field, Lost: lost, Won: won})
	}
}

// recordSiteState keeps what the reading says of the copy itself, such as its ID and address.
func (r *Revision) recordSiteState(member *Member, reading Reading) {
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
	if member.Skipped != item.Skip && !member.Deleted() {
		member.Skipped = item.Skip
		r.touch()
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
