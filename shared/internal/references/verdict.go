package references

import "slices"

// isPlain reports whether a mark's number stays text after all.
func (b *binder) isPlain(m *mark) bool {
	switch {
	case m.rule == nil:
		return false
	case m.isGap():
		return b.memory.filled[m].GID == ""
	case b.wasPlain(m) && (b.leavesPlain || !b.owns(m)):
		return true
	case m.candidate() == nil && !m.rule.IfFound:
		return false
	}
	_, found := b.describe(m)
	return !found
}

// wasPlain reports whether the field held the same number in the same place before, as text.
func (b *binder) wasPlain(m *mark) bool {
	if m.home {
		return b.memory.plain[occurrence{rule: m.rule, id: m.id}]
	}
	return m.mayHaveBeenPlain() && b.memory.plain[m.occurrence()]
}

// owns reports whether a number that was text is this site's own. The item's URL beside it proves so.
func (b *binder) owns(m *mark) bool {
	c := m.candidate()
	return b.memory.Owns(m.id) || c != nil && slices.ContainsFunc(b.evidence.readings(c, m.id), func(item named) bool {
		return b.evidence.showsByURL(c, item)
	})
}

// infer returns the item that evidence shows a candidate to name. Failing that, it notes any doubt.
func (b *binder) infer(m *mark) (Ref, bool) {
	c := m.candidate()
	readings := b.evidence.readings(c, m.id)
	// A post and a term can share a number and a name, so the surest evidence comes first.
	for _, shows := range []func(*candidate, named) bool{b.evidence.showsByURL, b.showedBefore, b.evidence.showsOtherwise} {
		for _, item := range readings {
			if !c.onlyDoubted && shows(c, item) {
				return item.Ref, true
			}
		}
	}
	if at := slices.IndexFunc(readings, c.fits); at >= 0 {
		b.doubts.add(b.field, c, readings[at])
	}
	return Ref{}, false
}

func (b *binder) showedBefore(c *candidate, item named) bool {
	return b.memory.inferred[inferredRef{c.name, item.identity()}]
}
