package references

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

// The limits on one row.
const (
	maxRowSize   = 32 << 20
	maxEncodings = 16
	maxMarks     = 200_000
)

var (
	errTooLarge     = fmt.Errorf("it is larger than %d MiB", maxRowSize>>20)
	errTooEncoded   = fmt.Errorf("it nests more than %d encodings", maxEncodings)
	errTooManyMarks = fmt.Errorf("it has more than %d places to rewrite", maxMarks)
	errUnclosedTags = errors.New("it has too many tags that are never closed")
)

// scanner finds the marks of one row at a time. Each finder marks places in the
// text that it was given, and within moves them to the text around that.
type scanner struct {
	site     *addresses
	itemType string
	// rules are the route's and the item's, and then the bundled ones.
	rules [2]*ruleSet
	marks []mark
	depth int
	inference
	// err is the limit that the row broke.
	err error
}

func (s *scanner) refuse(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *scanner) add(m mark) {
	if len(s.marks) >= maxMarks {
		s.refuse(errTooManyMarks)
		return
	}
	m.scope = s.scope
	s.marks = append(s.marks, m)
}

func (s *scanner) addSpan(kind op, span tree.Span, p pointer) {
	s.add(mark{op: kind, start: span.Start, end: span.End, pointer: p})
}

// row returns the marks of a row. An ID that is one of several rows takes its row with it when it is missing.
func (s *scanner) row(text string, cursors []cursor, repeated bool) ([]mark, error) {
	s.marks, s.err, s.candidates = nil, nil, 0
	if len(text) > maxRowSize {
		if len(cursors) == 0 && !mayHold(text) {
			return nil, nil
		}
		return nil, errTooLarge
	}
	if id := s.value(text, cursors); id.id != 0 && repeated {
		s.addSpan(opIf, tree.Span{End: len(text)}, id.pointer)
	}
	if s.err != nil {
		return nil, s.err
	}
	return s.marks, nil
}

// within runs a finder on the decoded text of a part of text.
func (s *scanner) within(text string, part tree.Text, find func(decoded string)) {
	first, raw := len(s.marks), part.Of(text)
	decoded := part.Codec.Decode(raw)
	find(decoded)
	if len(s.marks) == first {
		return
	}
	var offsets []int
	if decoded != raw {
		offsets = part.Codec.Offsets(raw)
	}
	for i := first; i < len(s.marks); i++ {
		m := &s.marks[i]
		if offsets != nil {
			m.start, m.end = offsets[m.start], offsets[m.end]
		}
		m.start, m.end = m.start+part.Start, m.end+part.Start
		if part.Codec != escape.None {
			m.layers = m.layers.Within(part.Codec)
		}
	}
	if part.Sized {
		end := part.Start - len(`:"`)
		start := end - len(strconv.Itoa(len(raw)))
		s.add(mark{op: opCount, start: start, end: end})
		s.add(mark{op: opSized, start: start, end: part.End})
	}
}

// scalar scans a string or a number of a tree as a value of its own.
func (s *scanner) scalar(text string, part tree.Text, cursors []cursor) (id soleID) {
	if len(cursors) > 0 || mayHold(part.Of(text)) || s.mayHoldCandidate(part.Of(text)) {
		s.within(text, part, func(decoded string) { id = s.value(decoded, cursors) })
	}
	return id
}

// value scans text of any format. If all of it is one ID, it returns that.
func (s *scanner) value(text string, cursors []cursor) soleID {
	if s.err != nil || len(cursors) == 0 && !mayHold(text) && !s.mayHoldCandidate(text) {
		return soleID{}
	}
	if s.depth > maxEncodings {
		s.refuse(errTooEncoded)
		return soleID{}
	}
	s.depth++
	defer func() { s.depth-- }()

	parsed, err := parse(text)
	switch {
	case err == nil:
		return s.walk(parsed, &parsed.Root, cursors)
	case !errors.Is(err, tree.ErrSyntax):
		s.refuse(err)
		return soleID{}
	case isEncodedData(text):
		return s.scalar(text, tree.Text{Span: tree.Span{End: len(text)}, Codec: escape.Percent}, cursors)
	}
	if id, found := s.numbers(text, cursors); found {
		return id
	}
	if mayHold(text) {
		s.markup(text)
	}
	return soleID{}
}

// mayHold reports whether text has a byte that some URL, tag, shortcode or escape of one needs.
func mayHold(text string) bool {
	for _, b := range []byte(`/<[%&\`) {
		if strings.IndexByte(text, b) >= 0 {
			return true
		}
	}
	return false
}

func parse(text string) (*tree.Tree, error) {
	start := strings.TrimLeft(text, spaces)
	switch {
	case len(start) < 2:
	case start[0] == '{' || start[0] == '[' || start[0] == '"':
		return tree.JSON(text, escape.JSON)
	case start[1] == ':':
		parsed, err := tree.PHP(text)
		if errors.Is(err, tree.ErrSyntax) {
			return tree.Payload(text)
		}
		return parsed, err
	}
	return nil, tree.ErrSyntax
}

// isEncodedData reports whether text is URL-encoded JSON or a URL-encoded PHP array.
func isEncodedData(text string) bool {
	for _, start := range []string{"%7B", "%5B", "a%3A"} {
		if len(text) > len(start) && strings.EqualFold(text[:len(start)], start) {
			// JavaScript's encodeURI leaves these as they are.
			return !strings.ContainsFunc(text, func(r rune) bool {
				return r >= utf8.RuneSelf || !isEncoded(byte(r)) && !strings.ContainsRune(":/,;=?&@#$", r)
			})
		}
	}
	return false
}
