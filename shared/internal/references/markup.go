package references

import (
	"cmp"
	"errors"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// markupScanner goes once through blocks, HTML, shortcodes and the text between them.
type markupScanner struct {
	*scanner
	text string
	// open holds the blocks that have begun and not ended.
	open []block
	// wasted counts the bytes read for tags that turned out not to be any.
	wasted     int
	attributes []tree.Node
	cursors    []cursor
}

// block is what the markup of a block must agree with.
type block struct {
	name string
	// attachments are those that its attributes name.
	attachments map[int64]bool
	// scope holds its attributes and its own markup. Core blocks have none.
	scope *scope
}

// inside returns the innermost open block, or the zero block.
func (m *markupScanner) inside() block {
	if len(m.open) == 0 {
		return block{}
	}
	return m.open[len(m.open)-1]
}

func (s *scanner) markup(text string) {
	m := markupScanner{scanner: s, text: text}
	defer s.leave(s.position)
	// No rule's path can lead into markup, so its blocks, tags and shortcodes are places of their own.
	outside := position{scope: s.scope}
	plain, angle, bracket := 0, -1, -1
	for at := 0; s.err == nil; {
		if angle < at {
			angle = nextByte(text, at, '<')
		}
		if bracket < at {
			bracket = nextByte(text, at, '[')
		}
		if at = min(angle, bracket); at == len(text) {
			break
		}
		var end int
		found := len(s.marks)
		around := position{scope: cmp.Or(m.inside().scope, outside.scope)}
		s.position = around
		switch {
		case text[at] == '[':
			end = m.shortcode(at)
		case strings.HasPrefix(text[at:], "<!--"):
			end = m.delimiter(at)
		default:
			end = m.tag(at)
		}
		for i := found; i < len(s.marks); i++ {
			s.marks[i].inMarkup = true
		}
		if end == 0 {
			at++
			continue
		}
		s.position = around
		m.plain(plain, at)
		plain, at = end, end
	}
	s.position = outside
	m.plain(plain, len(text))
}

// nextByte returns the place of the first b from at on, or the end of text.
func nextByte(text string, at int, b byte) int {
	if next := strings.IndexByte(text[at:], b); next >= 0 {
		return at + next
	}
	return len(text)
}

func (m *markupScanner) plain(start, end int) {
	if end > start {
		m.within(m.text, tree.Text{Span: tree.Span{Start: start, End: end}}, m.prose)
	}
}

// waste notes a false start. Limiting those keeps the scan linear.
func (m *markupScanner) waste(bytes int) {
	if m.wasted += bytes; m.wasted > 16*len(m.text)+1<<20 {
		m.refuse(errUnclosedTags)
	}
}

// name returns the end of the run of letters, digits and extra bytes that starts at at.
func (m *markupScanner) name(at int, extra string) int {
	for at < len(m.text) && (escape.IsAlphanumeric(m.text[at]) || strings.IndexByte(extra, m.text[at]) >= 0) {
		at++
	}
	return at
}

// endsName reports whether a tag's or shortcode's name may stop at at.
func (m *markupScanner) endsName(at int, closer byte) bool {
	return at < len(m.text) && (tree.IsSpace(m.text[at]) || m.text[at] == '/' || m.text[at] == closer)
}

// shortcode scans one that has rules or may have candidates, and returns its end or 0.
func (m *markupScanner) shortcode(start int) int {
	at := m.name(start+1, "-_")
	if at == start+1 || !m.endsName(at, ']') {
		return 0
	}
	name := m.text[start+1 : at]
	m.cursors = m.start(m.cursors[:0], shortcodeRules, name)
	if len(m.cursors) == 0 && !m.shortcodeHasNumber(m.text[at:]) {
		return 0
	}
	length := strings.IndexByte(m.text[at:], ']')
	if length < 0 {
		m.waste(len(m.text) - at)
		return 0
	}
	end := at + length + 1
	// WordPress prints [[gallery]] as text.
	escaped := start > 0 && m.text[start-1] == '[' && strings.HasPrefix(m.text[end:], "]")
	attributes, _, ok := tree.Attributes(nil, m.text[:end], at, ']', escape.None)
	if escaped || !ok {
		m.waste(length)
		return 0
	}
	for i := range attributes {
		// An unquoted value stops before the slash of [gallery ids=1/].
		if value := &attributes[i].Value; value.End == end-1 && value.End > value.Start && m.text[end-2] == '/' {
			value.End--
		}
	}
	m.enterPlace(protocol.Rule{Shortcode: name}, nil)
	m.members(&tree.Tree{Text: m.text, Pinned: true}, &tree.Node{Kind: tree.Object, Children: attributes}, m.cursors)
	return end
}

// delimiter scans the comment that begins or ends a block, and returns its end or 0.
func (m *markupScanner) delimiter(start int) int {
	rest := strings.TrimLeft(m.text[start+len("<!--"):], spaces)
	rest, closes := strings.CutPrefix(rest, "/")
	rest, ok := strings.CutPrefix(rest, "wp:")
	if !ok {
		return 0
	}
	nameStart := len(m.text) - len(rest)
	at := m.name(nameStart, "-_/")
	if at == len(m.text) || !tree.IsSpace(m.text[at]) {
		m.waste(at - start)
		return 0
	}
	length := strings.Index(m.text[at:], "-->")
	if length < 0 {
		m.waste(len(rest))
		return 0
	}
	end := at + length + len("-->")
	if closes {
		m.open = m.open[:max(len(m.open)-1, 0)]
		m.plain(at, at+length)
		return end
	}
	opened := block{name: m.text[nameStart:at]}
	if !strings.Contains(opened.name, "/") {
		opened.name = coreNamespace + opened.name
	}
	if m.infers && !strings.HasPrefix(opened.name, coreNamespace) {
		opened.scope = &scope{}
		m.enterPlace(protocol.Rule{Block: opened.name}, opened.scope)
	}
	attributes, void := strings.CutSuffix(m.text[at:at+length], "/")
	if strings.TrimLeft(attributes, spaces) != "" {
		m.within(m.text, tree.Text{Span: tree.Span{Start: at, End: at + len(attributes)}}, func(json string) {
			m.blockAttributes(json, &opened)
		})
	}
	if !void {
		m.open = append(m.open, opened)
	}
	return end
}

func (m *markupScanner) blockAttributes(json string, opened *block) {
	parsed, err := tree.JSON(json, escape.Block)
	if err != nil {
		if errors.Is(err, tree.ErrSyntax) {
			m.place = nil
			m.prose(json)
		} else {
			m.refuse(err)
		}
		return
	}
	first := len(m.marks)
	m.cursors = m.start(m.cursors[:0], blockRules, opened.name)
	m.walk(parsed, &parsed.Root, m.cursors)
	for _, found := range m.marks[first:] {
		if found.op == opID && found.to == toAttachment {
			if opened.attachments == nil {
				opened.attachments = map[int64]bool{}
			}
			opened.attachments[found.id] = true
		}
	}
	// The editor repeats className in the markup, where it is rewritten too.
	if class := parsed.Root.Child("className"); class != nil && class.Kind == tree.String {
		m.within(json, class.Value, func(names string) { m.classes(names, *opened) })
	}
}
