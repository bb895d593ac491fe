package threeway

import (
	"cmp"
	"slices"
	"strings"
)

// unit is one member of a sequence: a block, a paragraph, an entry of a list or a row.
type unit struct {
	text string
	// space is the white space before it.
	space string
	// kind names it for people. An edit keeps a unit's kind; otherwise it is a replacement.
	kind string
	// id is set if the unit says which it is, as page builders' elements do.
	id string
	// datum is set on an entry of a list.
	datum datum
}

func (u unit) identity() string { return cmp.Or(u.id, u.text) }

func identities(units []unit) []string {
	ids := make([]string, len(units))
	for i, u := range units {
		ids[i] = u.identity()
	}
	return ids
}

func sameUnits(a, b []unit) bool {
	return slices.EqualFunc(a, b, func(x, y unit) bool { return x.text == y.text })
}

func textOf(units []unit) string {
	var out strings.Builder
	for i, u := range units {
		if i > 0 {
			out.WriteString(cmp.Or(u.space, " "))
		}
		out.WriteString(u.text)
	}
	return out.String()
}

// sequence merges three versions of a sequence.
type sequence struct {
	*merger
	at place
	// inside merges a unit that both sides edited. If it returns false, it has noted no conflict.
	inside func(three[unit]) (string, bool)
}

func (s sequence) merge(units three[[]unit]) []unit {
	base := units.base
	ours, theirs := align(base, units.ours), align(base, units.theirs)
	s.followMoves(base, ours, theirs)
	merged := make([]unit, 0, max(len(units.ours), len(units.theirs)))
	for start := 0; ; {
		merged = s.appendInsertions(merged, ours.insertedAt(start), theirs.insertedAt(start))
		if start == len(base) {
			return merged
		}
		end := start + 1
		for end < len(base) && (ours.replacedWithPrevious[end] || theirs.replacedWithPrevious[end]) {
			end++
		}
		merged = append(merged, s.region(three[[]unit]{base[start:end], ours.between(start, end), theirs.between(start, end)})...)
		start = end
	}
}

// region merges what each side made of one unit, or of several that a side replaced together.
func (s sequence) region(units three[[]unit]) []unit {
	switch {
	case sameUnits(units.ours, units.base):
		return units.theirs
	case sameUnits(units.theirs, units.base), sameUnits(units.theirs, units.ours):
		return units.ours
	}
	if edited, ok := tryEach(units, soleUnit); ok && s.at.depth < maxDepth && allEqual(each(edited, kindAndID)) {
		if text, ok := s.inside(edited); ok {
			edited.ours.text = text
			return []unit{edited.ours}
		}
	}
	return pick(s.oursWins(s.at.name(units.base[0].kind), each(units, textOf)), units.ours, units.theirs)
}

func soleUnit(units []unit) (unit, bool) {
	if len(units) != 1 {
		return unit{}, false
	}
	return units[0], true
}

func kindAndID(u unit) [2]string { return [2]string{u.kind, u.id} }

// appendInsertions keeps what both sides inserted at one place, the earlier edit's first, and once what they share.
func (s sequence) appendInsertions(merged, ours, theirs []unit) []unit {
	if len(ours) == 0 || len(theirs) == 0 {
		return append(append(merged, ours...), theirs...)
	}
	earlier, later := pick(s.oursIsLater(), theirs, ours), pick(s.oursIsLater(), ours, theirs)
	texts := func(units []unit) (texts []string) {
		for _, u := range units {
			texts = append(texts, u.text)
		}
		return texts
	}
	at := 0
	for _, h := range diff(texts(earlier), texts(later)) {
		merged = append(append(merged, earlier[at:h.end]...), later[h.newStart:h.newEnd]...)
		at = h.end
	}
	return append(merged, earlier[at:]...)
}

// followMoves applies what one side did to a unit at the place to which the other side moved it.
func (s sequence) followMoves(base []unit, ours, theirs *alignment) {
	for i := range base {
		ourMove, theirMove := ours.moves[i], theirs.moves[i]
		if ourMove == nil && theirMove == nil {
			continue
		}
		// The other side replaced the unit along with others, so the move is taken back and the stretch is compared whole.
		if !ours.standsAlone(i) || !theirs.standsAlone(i) {
			mover := pick(ourMove != nil, ours, theirs)
			mover.becomes[i] = mover.take(i)
			continue
		}
		merged := s.region(three[[]unit]{base[i : i+1], ours.take(i), theirs.take(i)})
		if theirMove == nil || ourMove != nil && s.oursIsLater() {
			*ourMove = merged
		} else {
			*theirMove = merged
		}
	}
}
