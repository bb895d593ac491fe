package merge

import (
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Revision is one change to a head, under way.
type Revision struct {
	Head *Head
	// Changed is set once the head needs storing.
	Changed bool
	// FirstRead is set when the site read had not been read before.
	FirstRead bool
	// Conflicts lists the edits that lost.
	Conflicts []Conflict
	// Reached holds the sites that the change was spread to, and Withheld the decisions not to send it.
	Reached  map[string]bool
	Withheld []Decision

	graph *Graph
	now   int64
	rev   int64
}

// Conflict is an edit that lost to a concurrent one.
type Conflict struct {
	Field string `json:"field"`
	Lost  *Edit  `json:"lost"`
	Won   *Edit  `json:"won"`
	// Part is set if the rest of the field was merged. Won is then the merged value, and Lost the same with the part that lost.
	Part *Part `json:"-"`
}

// Decision says why a change did not go to a site.
type Decision struct {
	To, Reason string
}

// NewHead returns the head of an item that the hub has not met before.
func NewHead(gid, home string, now time.Time) *Head {
	return &Head{GID: gid, Home: home, Born: now.UnixMicro(), Members: map[string]*Member{}}
}

// Revise starts a revision.
func (h *Head) Revise(graph *Graph, now time.Time) *Revision {
	return &Revision{Head: h, Reached: map[string]bool{}, graph: graph.For(h), now: now.UnixMicro(), rev: max(h.Rev+1, now.UnixMicro())}
}

// Wants reports whether this revision gave a site something to receive.
func (r *Revision) Wants(site string) bool { return r.Head.Members[site].Want == r.rev }

// Took reports whether this revision took a new value of a field from a site.
func (r *Revision) Took(site, field string) bool {
	slot := r.Head.Members[site].View[field]
	return slot.Own && slot.Rev == r.rev
}

func (r *Revision) touch() {
	r.Changed, r.Head.Rev = true, r.rev
}

// want makes a site due for a delivery.
func (r *Revision) want(member *Member) {
	r.noteWanted(member)
	member.Want = r.rev
	r.touch()
}

// reaches reports whether the edits of one member travel to another site.
func (r *Revision) reaches(from, to string) bool {
	member := r.Head.Members[from]
	return member != nil && r.graph.Downstream(from, member.Type())[to]
}

func (r *Revision) byRule(site, value string) *Edit {
	return &Edit{Value: references.Literal(value), Site: site, At: r.now, ByRule: true}
}

// Amend makes edits in the name of a member site, as if they had been made
// there just now, and spreads them. The site itself receives them too.
func (r *Revision) Amend(site string, edits map[string]*Edit) {
	member := r.Head.Members[site]
	wasDeleted, wasPublic := member.Deleted(), isPublic(member.View.Text(protocol.FieldStatus))
	for _, field := range slices.Sorted(maps.Keys(edits)) {
		edit := &Edit{Value: edits[field].Value, Site: site, At: r.now}
		if slot, ok := member.View[field]; ok {
			edit.At = max(edit.At, slot.At+1)
		}
		r.setSlot(site, field, Slot{Edit: edit, Rev: r.rev})
	}
	if wasDeleted && !member.Deleted() {
		member.ReviveAt = r.rev
	}
	member.Origin = site
	r.want(member)
	r.Spread(site, Change{Skip: member.Skipped, Unpublished: wasPublic && !isPublic(member.View.Text(protocol.FieldStatus))})
}

// Retire ends this identity in favour of another.
func (r *Revision) Retire(winner string) {
	r.Head.MergedInto = winner
	r.touch()
}

func isPublic(status string) bool { return status == "publish" || status == "future" }
