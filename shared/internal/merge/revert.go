package merge

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
)

const reasonBraked = "The brake holds the change until an administrator releases or discards it."

// HasParts reports whether a field merges part by part.
func HasParts(field string) bool { return formatOf(field) != 0 }

// Revert takes one edit, from before to after, back out of a field's current value. Where a
// later edit changed the same part, that edit stays, and whole is false.
func Revert(field string, before, after, current references.Value) (value references.Value, whole bool) {
	format := formatOf(field)
	if current.Equal(after) || current.Equal(before) && format != threeway.Count {
		return before, true
	}
	if format == 0 {
		return current, false
	}
	result, ok := threeway.Merge(format, after, before, []threeway.Step{{Value: current, Later: true}})
	if !ok {
		return current, false
	}
	return result.Value, len(result.Conflicts) == 0
}

// Restore is Amend for values that a site had before.
func (r *Revision) Restore(site string, values map[string]references.Value) {
	member := r.Head.Members[site]
	edits := map[string]*Edit{}
	// on_delete may have made drafts of the copies, which only a later status undoes.
	if status, held := member.View[protocol.FieldStatus]; held && member.Deleted() {
		edits[protocol.FieldStatus] = status.Edit
	}
	for field, value := range values {
		edits[field] = &Edit{Value: value}
	}
	r.Amend(site, edits)
}

// Declare takes a reading as the truth, in place of Absorb. Every field counts as edited
// just now, so nothing that the site has lost is sent back to it.
func (r *Revision) Declare(reading Reading) Change {
	member, item := r.Head.Members[reading.Site], reading.Item
	wasPublic := isPublic(member.View.Text(protocol.FieldStatus))
	declare := func(field string, value references.Value) {
		edit := &Edit{Value: value, Site: reading.Site, At: r.now, Seq: item.Edits[field].Seq, Warnings: reading.Warnings[field]}
		for _, other := range r.Head.Members {
			if slot, held := other.View[field]; held {
				edit.At = max(edit.At, slot.At+1)
			}
		}
		r.setSlot(reading.Site, field, Slot{Edit: edit, Rev: r.rev, Own: true})
	}
	for _, field := range member.View.Fields() {
		// Another field may only be out of sight, as when its plugin is off.
		if _, present := reading.Values[field]; !present && strings.HasPrefix(field, protocol.MetaPrefix) {
			declare(field, references.Value{})
		}
	}
	for field, value := range reading.Values {
		if field != protocol.FieldTargets && field != protocol.FieldCommand {
			declare(field, value)
		}
	}
	member.Seen = item.Seq
	// A write with no fields brings the site's revision up to date.
	if r.touch(); member.Want > item.Rev {
		r.want(member)
	}
	r.takeAccess(member, item.Access)
	r.recordSiteState(member, reading)
	return Change{Skip: item.Skip, Unpublished: wasPublic && !isPublic(member.View.Text(protocol.FieldStatus))}
}

// SetBraked starts or ends the brake's hold on a site's changes to the item.
func (r *Revision) SetBraked(site string, braked bool) {
	if r.Head.Braked[site] == braked {
		return
	}
	if delete(r.Head.Braked, site); braked {
		if r.Head.Braked == nil {
			r.Head.Braked = map[string]bool{}
		}
		r.Head.Braked[site] = true
	}
	r.touch()
}

// MarkUndone notes the undo that this revision belongs to.
func (r *Revision) MarkUndone(job string) {
	r.Head.Undone = job
	r.touch()
}

// ForgetPast drops the former values that are kept for merging. An edit that was based on one then conflicts as a whole.
func (r *Revision) ForgetPast() {
	for _, member := range r.Head.Members {
		if member.Past != nil {
			member.Past = nil
			r.touch()
		}
	}
}
