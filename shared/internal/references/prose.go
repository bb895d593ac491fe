package references

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

// maxPeels bounds the guessing at text whose escaping nothing declares.
const maxPeels = 5

// prose finds URLs in text with no structure of its own. They may still be
// escaped, as in a script or in a shortcode that has no rule.
func (s *scanner) prose(text string) {
	s.peel(text, 0)
}

func (s *scanner) peel(text string, peeled int) {
	if !mayHoldURL(text) {
		return
	}
	for _, codec := range []escape.Codec{escape.JSON, escape.HTML} {
		if peeled == maxPeels || codec.Decode(text) == text {
			continue
		}
		first := len(s.marks)
		s.within(text, tree.Text{Span: tree.Span{End: len(text)}, Codec: codec}, func(decoded string) {
			s.peel(decoded, peeled+1)
		})
		// An escape elsewhere in the text says nothing about a URL that has none.
		for i := first; i < len(s.marks); i++ {
			m := &s.marks[i]
			if raw := text[m.start:m.end]; m.op == opURL && codec.Decode(raw) == raw {
				m.layers = m.layers[:len(m.layers)-1]
			}
		}
		return
	}
	s.urls(text)
	s.encodedRuns(text)
}

// slashEntities are the endings of the entities for "/".
var slashEntities = []string{"47;", "2f;", "2F;", "sol;"}

// mayHoldURL reports whether text may have a slash in some spelling, not counting those of end tags.
func mayHoldURL(text string) bool {
	for rest := text; ; {
		at := strings.IndexByte(rest, '/')
		if at < 0 {
			break
		}
		if at == 0 || rest[at-1] != '<' {
			return true
		}
		rest = rest[at+1:]
	}
	return strings.IndexByte(text, '%') >= 0 || strings.IndexByte(text, '\\') >= 0 ||
		strings.IndexByte(text, '&') >= 0 && slices.ContainsFunc(slashEntities, func(ending string) bool {
			return strings.Contains(text, ending)
		})
}

// encodedRuns scans each URL-encoded stretch of text that has a slash in it.
func (s *scanner) encodedRuns(text string) {
	for at := 0; at < len(text); {
		next := strings.Index(text[at:], "%2")
		if next < 0 {
			return
		}
		start := at + next
		for start > at && isEncoded(text[start-1]) {
			start--
		}
		at = start + encodedRun(text[start:])
		if run := strings.ToUpper(text[start:at]); strings.Contains(run, "%2F") || strings.Contains(run, "%252F") {
			s.scalar(text, tree.Text{Span: tree.Span{Start: start, End: at}, Codec: escape.Percent}, nil)
		}
	}
}

// encodedRun returns the length of the start of text that a URL encoder could have written.
func encodedRun(text string) int {
	at := 0
	for at < len(text) && isEncoded(text[at]) {
		at++
	}
	return at
}

func isEncoded(b byte) bool {
	return escape.IsAlphanumeric(b) || strings.IndexByte("%-._~+!*'()", b) >= 0
}
