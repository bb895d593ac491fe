package references

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/tree"
)

// soleID is an ID that is all of its value. The zero soleID is none.
type soleID struct {
	pointer
	// removable is set if a list that holds it can do without it.
	removable bool
}

// walk scans a value of a tree, following the cursors that have reached it.
func (s *scanner) walk(t *tree.Tree, n *tree.Node, cursors []cursor) soleID {
	switch n.Kind {
	case tree.Other:
	case tree.Number:
		return s.number(n.Value.Of(t.Text), n.Value.Start, cursors)
	case tree.String:
		return s.scalar(t.Text, n.Value, cursors)
	default:
		s.members(t, n, cursors)
	}
	return soleID{}
}

// number marks a number of a tree, by the first rule that claims it, or else as a candidate.
func (s *scanner) number(text string, offset int, cursors []cursor) soleID {
	for _, c := range cursors {
		if !c.claims() || c.rule.Prefix != "" {
			continue
		}
		if c.rule.To == toNone {
			return soleID{}
		}
		return s.sole(text, offset, c)
	}
	if c, ok := s.candidate(text); ok {
		return s.sole(text, offset, c)
	}
	return soleID{}
}

// numbers does the same for text, which may have a prefix or be a list.
func (s *scanner) numbers(text string, cursors []cursor) (id soleID, found bool) {
	for _, c := range cursors {
		if !c.claims() {
			continue
		}
		if c.rule.To == toNone {
			return soleID{}, false
		}
		if id, found := s.ids(text, c); found {
			return id, true
		}
	}
	if c, ok := s.candidate(text); ok {
		return s.ids(text, c)
	}
	return soleID{}, false
}

func (s *scanner) members(t *tree.Tree, n *tree.Node, cursors []cursor) {
	settled := make([]cursor, len(cursors))
	for i, c := range cursors {
		settled[i] = c.settle(t.Text, n)
	}
	isList := (len(cursors) > 0 || s.isOpen()) && hasNumericKeys(n)
	defer s.leave(s.position)
	s.enterContainer(t.Text, n, isList)
	container := s.position
	var moved []cursor
	var ids []pointer
	for i := range n.Children {
		child := &n.Children[i]
		s.place = nil
		s.scalar(t.Text, child.Key, nil)
		s.position = container
		s.enterMember(child.Name, isList)
		moved = enterAll(moved[:0], settled, child.Name, isList)
		first := len(s.marks)
		id := s.walk(t, child, moved)
		if isList {
			if key := s.keyID(t.Text, child, settled, i, first); key.id != 0 {
				id = key
			}
		}
		if isList && id.removable {
			if ids == nil {
				ids = make([]pointer, len(n.Children))
			}
			ids[i] = id.pointer
		}
	}
	// A PHP object's count is not marked, so it cannot lose a property.
	if isPHPObject := n.Kind == tree.Object && n.Value.End > 0; ids != nil && !t.Pinned && !isPHPObject {
		s.list(n, ids)
	}
}

// keyID marks a member's key if it is an ID. The member is at index in its list, and its marks start at first.
func (s *scanner) keyID(text string, member *tree.Node, settled []cursor, index, first int) (id soleID) {
	if member.Key.End == 0 {
		return soleID{}
	}
	var c cursor
	if at := slices.IndexFunc(settled, cursor.claimsKeys); at >= 0 {
		c = settled[at]
	} else if member.Name != strconv.Itoa(index) {
		c = s.keyCandidate(first)
	}
	if c.rule == nil || c.rule.To == toNone {
		return soleID{}
	}
	s.within(text, member.Key, func(key string) { id = s.sole(key, 0, c) })
	id.removable = id.id != 0
	return id
}

// hasNumericKeys tells a list, perhaps with gaps, from a record whose numbers may mean anything.
func hasNumericKeys(n *tree.Node) bool {
	for i := range n.Children {
		if name := n.Children[i].Name; name == "" || strings.Trim(name, digits) != "" {
			return false
		}
	}
	return true
}

// list marks the entries of n, so that those with a missing ID can be left out.
func (s *scanner) list(n *tree.Node, ids []pointer) {
	whole := mark{op: opList, start: n.Children[0].Entry.Start, end: n.Children[len(ids)-1].Entry.End}
	renumber := n.Kind == tree.Array
	for i := range n.Children {
		renumber = renumber && n.Children[i].Name == strconv.Itoa(i) && !n.Children[i].Key.Sized
	}
	for i, id := range ids {
		child := &n.Children[i]
		if renumber {
			s.addSpan(opIndex, child.Key.Span, pointer{})
		}
		if id.id == 0 {
			s.addSpan(opAll, child.Entry, pointer{})
		} else {
			s.addSpan(opIf, child.Entry, id)
			whole.filter = whole.filter || id.filter
		}
	}
	if n.Kind == tree.Array {
		s.addSpan(opCount, n.Value.Span, pointer{})
		whole.op, whole.start = opArray, n.Value.Start
	}
	s.add(whole)
}

// sole marks text, which stands at offset, if it is one ID.
func (s *scanner) sole(text string, offset int, c cursor) soleID {
	id, start, ok := parseID(text, c.rule.Prefix)
	if c.rule.leavesGaps() && text == c.rule.Prefix+gapText {
		id, start, ok = noSuchID, len(c.rule.Prefix), true
	}
	if !ok {
		return soleID{}
	}
	if c.rule.candidate != nil {
		s.countCandidate()
	}
	p := c.rule.pointer(id)
	s.addSpan(opID, tree.Span{Start: offset + start, End: offset + len(text)}, p)
	return soleID{p, c.removable()}
}

// ids marks text that is one ID or a comma-separated list with some.
func (s *scanner) ids(text string, c cursor) (id soleID, found bool) {
	entries := splitIDs(text, c.rule.Prefix)
	if len(entries) == 1 && !c.rule.List {
		id = s.sole(entries[0].Of(text), entries[0].Start, c)
		return id, id.id != 0
	}
	first := len(s.marks)
	for _, entry := range entries {
		if id := s.sole(entry.Of(text), entry.Start, c); id.id != 0 {
			s.addSpan(opIf, entry, id.pointer)
			found = true
		} else {
			s.addSpan(opAll, entry, pointer{})
		}
	}
	if !found {
		s.marks = s.marks[:first]
		return soleID{}, false
	}
	s.addSpan(opList, tree.Span{Start: entries[0].Start, End: entries[len(entries)-1].End}, c.rule.pointer(0))
	return soleID{}, true
}

// splitIDs returns the entries of a list as WordPress reads one, or none if
// text is markup or a URL that happens to hold commas.
func splitIDs(text, prefix string) []tree.Span {
	separators := ","
	if strings.Trim(text, digits+spaces+",") == "" {
		separators += spaces
	}
	var entries []tree.Span
	for at := 0; at < len(text) && len(entries) <= maxMarks; {
		length := strings.IndexAny(text[at:], separators)
		if length < 0 {
			length = len(text) - at
		}
		padded := strings.TrimRight(text[at:at+length], spaces)
		entry := strings.TrimLeft(padded, spaces)
		if mayHold(strings.TrimPrefix(entry, prefix)) {
			return nil
		}
		if end := at + len(padded); entry != "" {
			entries = append(entries, tree.Span{Start: end - len(entry), End: end})
		}
		at += length + 1
	}
	return entries
}
