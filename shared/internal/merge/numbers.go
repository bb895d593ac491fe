package merge

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
)

// Pasts returns, by field, the value from which a site's reading started.
// With it, a number that was copied there as text is not taken for that site's own ID.
func (h *Head) Pasts(reading Reading) map[string]references.Past {
	member := h.Members[reading.Site]
	if member == nil {
		return nil
	}
	pasts := make(map[string]references.Past, len(member.View))
	for field, slot := range member.View {
		value, base := slot.Value, reading.baseOf(field, member)
		if earlier := member.valueAt(reading.Site, field, base); earlier != nil && !base.includes(slot, reading.Site) {
			value = *earlier
		}
		pasts[field] = references.Past{Value: value.ReadOn(slot.Site), Owns: func(number int64) bool {
			return h.writerOf(field, slot, number) == reading.Site
		}}
	}
	return pasts
}

// writerOf returns the site on which a number that a field holds as text was written.
// An edit of a longer value says little, since it keeps most of the numbers that were there.
func (h *Head) writerOf(field string, slot Slot, number int64) string {
	for _, site := range h.Sites() {
		if slices.ContainsFunc(h.Members[site].Doubts, func(d references.Doubt) bool { return d.Field == field && slices.Contains(d.Numbers, number) }) {
			return site
		}
	}
	digits := strconv.FormatInt(number, 10)
	if slot.Value.Text() == digits || h.Members[h.Home] == nil {
		return slot.Site
	}
	if original := h.Members[h.Home].View[field]; original.isEmpty() || !strings.Contains(strings.Join(original.Value.Texts(), " "), digits) {
		return slot.Site
	}
	return h.Home
}

// NoteDoubts keeps the doubts of a site's reading, as far as their fields go anywhere. It returns the former ones.
func (r *Revision) NoteDoubts(site string, doubts []references.Doubt) (former []references.Doubt) {
	member := r.Head.Members[site]
	doubts = slices.DeleteFunc(slices.Clone(doubts), func(d references.Doubt) bool { return !r.isCopied(site, d.Field) })
	if former = member.Doubts; !slices.EqualFunc(former, doubts, references.Doubt.Equal) {
		member.Doubts = doubts
		r.touch()
	}
	return former
}

// isCopied reports whether a route that infers references takes a field from a site.
func (r *Revision) isCopied(site, field string) bool {
	for _, rt := range r.graph.From(site) {
		target := r.Head.Members[rt.To]
		switch {
		case !r.graph.infersOn(rt) || r.Head.StaysHome(field):
		case target != nil && !target.View[field].isEmpty():
			return true
		// A companion joins its targets later, with the first post that uses it.
		case r.Head.IsCompanion(r.Head.Members[site].Type()) && !leaves(rt, field):
			return true
		}
	}
	return false
}

// DoubtWarnings words the doubts about an item, on whichever site they arose.
func (h *Head) DoubtWarnings() []string {
	var warnings []string
	for _, site := range h.Sites() {
		for _, doubt := range h.Members[site].Doubts {
			warnings = append(warnings, doubt.Warning(site))
		}
	}
	return warnings
}
