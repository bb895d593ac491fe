package references

import (
	"slices"
	"strconv"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A post that a target lacks leaves a gap in the copy: noSuchID. Unlike 0 or a shorter list, no editor
// makes one. So when the copy is edited, each gap can get its reference back, and the original keeps its ID.
var gapText = strconv.FormatInt(noSuchID, 10)

// leavesGaps reports whether a rule's missing posts are gaps. Routes' and WordPress's own rules write 0, as they always have.
func (r *rule) leavesGaps() bool {
	return r != nil && (r.candidate != nil || r.isBundled && !r.isCore && r.To == toPost)
}

func (m *mark) isGap() bool { return m.id == noSuchID }

// leavesGap reports whether a mark becomes a gap where its item is missing. Terms and attachments
// travel with their post, and an ID that is a whole row cannot be kept through an edit.
func (b *binder) leavesGap(m *mark, ref Ref) bool {
	isPost := ref.User == nil && ref.Source.Kind == protocol.Post && ref.Type != protocol.AttachmentType
	return isPost && m.rule.leavesGaps() && m.end-m.start < len(b.text)
}

// keepsEntry reports whether a list keeps an entry whose item is missing, as a gap.
func (b *binder) keepsEntry(m *mark) bool {
	if !m.rule.leavesGaps() {
		return false
	}
	ref, found := b.describe(m)
	return found && b.leavesGap(m, ref)
}

// fillGaps returns the references that the gaps of a field stand for, as far as their order shows.
func (m *memory) fillGaps(field draftField, known *protocol.Descriptions) map[*mark]Ref {
	if !field.has((*mark).isGap) {
		return nil
	}
	byPlace := map[occurrence][]*mark{}
	for found := range field.marks {
		if found.op == opID && found.rule.leavesGaps() {
			byPlace[found.place()] = append(byPlace[found.place()], found)
		}
	}
	filled := map[*mark]Ref{}
	for place, marks := range byPlace {
		present := map[string]bool{}
		for _, found := range marks {
			present[known.Posts[found.id].GID] = !found.isGap()
		}
		earlier := m.sequences[place]
		isAbsent := func(ref Ref) bool { return ref.GID != "" && ref.Source.Kind == protocol.Post && !present[ref.GID] }
		gaps := slices.DeleteFunc(slices.Clone(marks), func(found *mark) bool { return !found.isGap() })
		if absent := slices.DeleteFunc(slices.Clone(earlier), func(ref Ref) bool { return !isAbsent(ref) }); len(absent) == len(gaps) {
			marks, earlier = gaps, absent
		}
		for i, found := range marks {
			if len(marks) == len(earlier) && found.isGap() && isAbsent(earlier[i]) {
				filled[found] = earlier[i]
			}
		}
	}
	return filled
}
