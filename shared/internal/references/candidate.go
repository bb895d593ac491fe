package references

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/keyname"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const maxCandidates = 10_000

var errTooManyCandidates = fmt.Errorf("it has more than %d numbers that may be IDs", maxCandidates)

// inference is the scanner's state for finding candidates.
type inference struct {
	infers bool
	position
	// meta is the scope of all the item's meta.
	meta *scope
	// candidates counts those of the row.
	candidates int
}

// candidate is a place that no rule names, under a key that could be an ID's.
// Its number is a reference only if evidence shows it.
type candidate struct {
	place protocol.Rule
	// name is the place in words, which is the same on every site.
	name string
	key  keyname.Name
	// context is the key above, or the name of the block or shortcode.
	context keyname.Name
	scope   *scope
	// isTop is set on a block's or a shortcode's own attribute.
	isTop bool
	// needsURL is set where the key says nothing, so that only the item's URL can show an ID.
	needsURL bool
	// onlyDoubted is set where the number may well be a count or a measure, so that no evidence is enough.
	onlyDoubted bool
}

// mayHoldCandidate reports whether text may be a number, or data that holds one.
func (s *scanner) mayHoldCandidate(text string) bool {
	return s.isOpen() && text != "" && ('1' <= text[0] && text[0] <= '9' || text[0] == '{' || len(text) > 1 && text[1] == ':')
}

func (s *scanner) countCandidate() {
	if s.candidates++; s.candidates > maxCandidates {
		s.refuse(errTooManyCandidates)
	}
}

// candidate returns a cursor that claims text, if that is numbers under a key that could hold IDs.
func (s *scanner) candidate(text string) (cursor, bool) {
	if !s.isOpen() || text == "" || text[0] < '1' || text[0] > '9' || strings.Trim(text, digits+", ") != "" || s.inList && !s.amongNumbers {
		return cursor{}, false
	}
	c := candidate{key: keyname.Parse(s.key), scope: s.scope}
	several := s.inList || strings.ContainsAny(text, ", ")
	if c.key.IsForeign() && (!c.key.SaysID || !c.key.IsPart()) || c.key.IsQuantity() || several && !c.key.SaysID && !c.key.IsCollection() {
		return cursor{}, false
	}
	c.context = keyname.Parse(s.parentKey)
	c.isTop = s.place.Meta == "" && s.place.Field == "" && (s.steps == 1 || s.steps == 2 && s.inList)
	switch {
	case c.key.IsBare() && c.context.IsForeign() && !c.isTop:
		return cursor{}, false
	case c.key.SaysID:
		c.onlyDoubted = c.key.IsPart()
	case !c.isTop && namesMeasures(c.context):
		return cursor{}, false
	case c.key.Kind != keyname.Unknown:
		// Alone, 1 is a switch, and a number under a plural may be a count.
		isCount := !several && c.key.Plural
		if !several && text == "1" || isCount && (c.key.Kind == keyname.AnyPost || c.key.Kind == keyname.User || c.key.Last() == "pages") {
			return cursor{}, false
		}
		c.onlyDoubted = isCount || !several && c.key.IsVariant
	case s.key == "value" && c.scope.hasLabels() && (c.context.SaysID || c.context.Kind != keyname.Unknown) && !c.context.IsQuantity():
		// The choice in a list of options, which the key above names.
		c.key = c.context
	case c.scope.hasAddressFor(c.key):
		c.needsURL = true
	default:
		return cursor{}, false
	}
	return s.standIn(c, s.rule(), several), true
}

// keyCandidate returns a cursor for the key of the member in hand, which may be an attachment's ID if
// its value, whose marks start at first, has a URL.
func (s *scanner) keyCandidate(first int) cursor {
	// The bound keeps nested lists linear. An item's own URL comes early in its record.
	marks := s.marks[first:min(len(s.marks), first+16)]
	if !s.isOpen() || !slices.ContainsFunc(marks, func(m mark) bool { return m.op == opURL }) {
		return cursor{}
	}
	if namesMeasures(keyname.Parse(s.key)) {
		return cursor{}
	}
	c := candidate{key: keyname.Name{Kind: keyname.Media}, needsURL: true, scope: &scope{}}
	for i := range marks {
		marks[i].keyScope = c.scope
	}
	return s.standIn(c, s.rule(keysStep), false)
}

// namesMeasures reports whether the members under a key are measures, as in "width" or "srcset".
// The last word decides, since a "price_box" may well hold a picture.
func namesMeasures(key keyname.Name) bool {
	last := key.Last()
	return last == "srcset" || !key.IsPart() && keyname.Parse(last).IsQuantity()
}

// standIn makes the rule that a candidate follows.
func (s *scanner) standIn(c candidate, place protocol.Rule, several bool) cursor {
	c.place, c.name = place, PlaceOf(place)
	// In markup a list is likely to narrow a query, where an empty one would show everything.
	moved := cursor{rule: &rule{Rule: protocol.Rule{Filter: several && fieldOf(place) == ""}, candidate: &c}}
	if s.inList {
		moved.at = inList
	}
	return moved
}

// shortcodeHasNumber reports whether the attributes at the start of text have a value that starts with a digit.
// It stops at the next bracket, which keeps the scan linear.
func (s *scanner) shortcodeHasNumber(text string) bool {
	end := strings.IndexAny(text, "[]")
	if !s.infers || end < 0 || text[end] != ']' {
		return false
	}
	for value := range strings.SplitSeq(text[:end], "=") {
		if value = strings.TrimLeft(value, `"'`); value != "" && '1' <= value[0] && value[0] <= '9' {
			return true
		}
	}
	return false
}

// kind returns what the key, or for a bare "id" its context, says that the number counts.
func (c *candidate) kind() keyname.Kind {
	if c.key.IsBare() {
		return c.context.Kind
	}
	return c.key.Kind
}

// mayCount reports whether the number may be the ID of a post, an attachment, a term or a user.
// The context of a bare "id" rules nothing out: in a list of products it may be a picture's.
func (c *candidate) mayCount(to string) bool {
	switch kind := c.key.Kind; to {
	case toUser:
		return c.kind() == keyname.User
	case toTerm:
		return kind != keyname.Media && kind != keyname.User
	case toAttachment:
		return kind == keyname.Media || kind == keyname.AnyPost || kind == keyname.Unknown
	default:
		return kind != keyname.Media && kind != keyname.Term
	}
}
