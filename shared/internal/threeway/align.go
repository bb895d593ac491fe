package threeway

import "slices"

// alignment says what one side did to each unit of the base.
type alignment struct {
	// becomes holds what stands in each unit's place: itself, its edited form, several others, or nothing.
	becomes [][]unit
	// replacedWithPrevious marks the units of a stretch that was replaced as a whole, but for its first.
	replacedWithPrevious []bool
	// inserted holds the new units before each unit of the base, or after the last.
	// Each is a slice of its own, so that followMoves can change or drop one that was moved there.
	inserted map[int][]*[]unit
	// moves holds, for a unit of the base that was moved, its entry in inserted.
	moves map[int]*[]unit
}

func (a *alignment) insertedAt(i int) (units []unit) {
	for _, entry := range a.inserted[i] {
		units = append(units, *entry...)
	}
	return units
}

// between returns what stands in place of base[start:end].
func (a *alignment) between(start, end int) []unit {
	units := slices.Clip(a.becomes[start])
	for i := start + 1; i < end; i++ {
		units = append(append(units, a.insertedAt(i)...), a.becomes[i]...)
	}
	return units
}

func (a *alignment) standsAlone(i int) bool {
	return !a.replacedWithPrevious[i] && !a.replacedWithPrevious[i+1]
}

// take removes what became of a unit, wherever that now stands, and returns it.
func (a *alignment) take(i int) (units []unit) {
	entry := a.moves[i]
	if entry == nil {
		entry = &a.becomes[i]
	}
	units, *entry = *entry, nil
	return units
}

// aligner builds an alignment.
type aligner struct {
	alignment
	base, side []unit
	// movedTo maps the place of a moved unit in the base to its place in the side, and movedFrom back.
	movedTo, movedFrom map[int]int
	// left and arrived hold the two ends of each move by its place in the base, unless that end is inside a replaced stretch.
	left    map[int]bool
	arrived map[int]*[]unit
}

func align(base, side []unit) *alignment {
	a := &aligner{base: base, side: side, movedTo: map[int]int{}, movedFrom: map[int]int{}, left: map[int]bool{}, arrived: map[int]*[]unit{}}
	a.alignment = alignment{
		becomes: make([][]unit, len(base)), replacedWithPrevious: make([]bool, len(base)+1),
		inserted: map[int][]*[]unit{}, moves: map[int]*[]unit{},
	}
	hunks := diff(identities(base), identities(side))
	i, j := 0, 0
	for _, h := range append(hunks, hunk{len(base), len(base), len(side), len(side)}) {
		for ; i < h.start; i, j = i+1, j+1 {
			a.becomes[i] = side[j : j+1]
		}
		i, j = h.end, h.newEnd
	}
	// Each step explains some of what the steps before it left, from the surest to the least sure.
	a.findMoves(hunks, matchIdentical)
	hunks = a.findEdits(hunks, pairSimilar)
	a.findMoves(hunks, matchSimilar)
	for _, h := range a.findEdits(hunks, pairInOrder) {
		a.recordRest(h)
	}
	for i := range a.left {
		a.moves[i] = a.arrived[i]
	}
	return &a.alignment
}

// matcher says which added units are which removed ones.
type matcher func(removed, added []unit) []match

// match runs a matcher on the units of some hunks that are not known to have moved. It returns their places in the base and the side.
func (a *aligner) match(hunks []hunk, matcher matcher) []match {
	var removed, added []unit
	var removedAt, addedAt []int
	for _, h := range hunks {
		for i := h.start; i < h.end; i++ {
			if !has(a.movedTo, i) {
				removed, removedAt = append(removed, a.base[i]), append(removedAt, i)
			}
		}
		for j := h.newStart; j < h.newEnd; j++ {
			if !has(a.movedFrom, j) {
				added, addedAt = append(added, a.side[j]), append(addedAt, j)
			}
		}
	}
	if len(removed) == 0 || len(added) == 0 {
		return nil
	}
	matches := matcher(removed, added)
	for i, m := range matches {
		matches[i] = match{removedAt[m.a], addedAt[m.b]}
	}
	return matches
}

func has(places map[int]int, place int) bool {
	_, found := places[place]
	return found
}

func (a *aligner) findMoves(hunks []hunk, matcher matcher) {
	for _, m := range a.match(hunks, matcher) {
		a.movedTo[m.a], a.movedFrom[m.b] = m.b, m.a
	}
}

// findEdits records the units that were edited in place, and returns the stretches between them.
func (a *aligner) findEdits(hunks []hunk, matcher matcher) (rest []hunk) {
	for _, h := range hunks {
		for _, m := range a.match([]hunk{h}, matcher) {
			rest = append(rest, hunk{h.start, m.a, h.newStart, m.b})
			a.becomes[m.a] = a.side[m.b : m.b+1]
			h.start, h.newStart = m.a+1, m.b+1
		}
		rest = append(rest, h)
	}
	return slices.DeleteFunc(rest, func(h hunk) bool { return h.start == h.end && h.newStart == h.newEnd })
}

// recordRest records a stretch as removals and insertions. If it has both, but for moves at its ends, they are one replacement.
func (a *aligner) recordRest(h hunk) {
	core := h
	core.start, core.end = trimMoved(a.movedTo, h.start, h.end)
	core.newStart, core.newEnd = trimMoved(a.movedFrom, h.newStart, h.newEnd)
	if core.start == core.end || core.newStart == core.newEnd {
		a.removeAndInsert(h)
		return
	}
	a.removeAndInsert(hunk{h.start, core.start, h.newStart, core.newStart})
	a.becomes[core.start] = a.side[core.newStart:core.newEnd]
	for i := core.start + 1; i < core.end; i++ {
		a.replacedWithPrevious[i] = true
	}
	a.removeAndInsert(hunk{core.end, h.end, core.newEnd, h.newEnd})
}

func trimMoved(moved map[int]int, start, end int) (int, int) {
	for start < end && has(moved, start) {
		start++
	}
	for start < end && has(moved, end-1) {
		end--
	}
	return start, end
}

func (a *aligner) removeAndInsert(h hunk) {
	for i := h.start; i < h.end; i++ {
		if has(a.movedTo, i) {
			a.left[i] = true
		}
	}
	for j := h.newStart; j < h.newEnd; j++ {
		entry := a.side[j : j+1]
		a.inserted[h.start] = append(a.inserted[h.start], &entry)
		if i, moved := a.movedFrom[j]; moved {
			a.arrived[i] = &entry
		}
	}
}
