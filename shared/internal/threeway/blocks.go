package threeway

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

const blockSuffix = " block"

// textBlocks are the core blocks whose words are stored in their HTML and nowhere else.
// Another block may repeat its words in an attribute, or hold code, so it merges as a whole.
var textBlocks = setOf(strings.Fields("paragraph heading list list-item quote pullquote verse preformatted table button image freeform"))

// delimiter is a comment that opens or closes a block, or is all of one.
type delimiter struct {
	start, end int
	name       string
	kind       tokenKind
	attributes tree.Span
}

// nextDelimiter finds the first delimiter from a place on.
func nextDelimiter(text string, from int) (delimiter, bool) {
	for {
		at := strings.Index(text[from:], "<!--")
		if at < 0 {
			return delimiter{}, false
		}
		d := delimiter{start: from + at, kind: opening}
		from = d.start + len("<!--")
		rest := strings.TrimLeft(text[from:], whiteSpace)
		if after, closes := strings.CutPrefix(rest, "/"); closes {
			rest, d.kind = after, closing
		}
		rest, isDelimiter := strings.CutPrefix(rest, "wp:")
		if !isDelimiter {
			continue
		}
		inside, after, ended := strings.Cut(rest, "-->")
		if !ended {
			return delimiter{}, false
		}
		d.end = len(text) - len(after)
		inside, isVoid := strings.CutSuffix(inside, "/")
		if isVoid {
			d.kind = standalone
		}
		nameEnd := max(strings.IndexAny(inside, whiteSpace), 0)
		d.name = strings.TrimPrefix(inside[:nameEnd], "core/")
		d.attributes = tree.Span{Start: len(text) - len(rest) + nameEnd, End: len(text) - len(rest) + len(inside)}
		return d, true
	}
}

// blockEnd returns where the block that a delimiter starts ends. It fails if the delimiters do not nest.
func blockEnd(text string, first delimiter) (int, bool) {
	open := make([]string, 0, 8)
	for d, found := first, true; found; d, found = nextDelimiter(text, d.end) {
		switch last := len(open) - 1; {
		case d.kind == opening:
			open = append(open, d.name)
		case d.kind != closing:
		case last < 0 || open[last] != d.name:
			return 0, false
		default:
			open = open[:last]
		}
		if len(open) == 0 {
			return d.end, true
		}
	}
	return 0, false
}

func blocksNest(text string) bool {
	for d, found := nextDelimiter(text, 0); found; {
		end, ok := blockEnd(text, d)
		if !ok {
			return false
		}
		d, found = nextDelimiter(text, end)
	}
	return true
}

// block merges one block that both sides edited.
//
// The editor calls a block invalid if its HTML is not what its attributes would give. So a
// block's attributes and its own tags always come from one side, and only words, inner
// blocks, or the attributes of a block with no HTML are taken from both.
func (m *merger) block(at place, texts three[string]) (string, bool) {
	first := each(texts, func(text string) delimiter { d, _ := nextDelimiter(text, 0); return d })
	if first.base.kind == standalone || first.ours.kind == standalone || first.theirs.kind == standalone {
		return m.voidBlock(at, texts)
	}
	wrapped := each(texts, unwrapBlock)
	if wrapped.base.inner+wrapped.ours.inner+wrapped.theirs.inner == "" {
		if !textBlocks[first.base.name] {
			return "", false
		}
		return mergeWords(texts)
	}
	wrapped, ok := tryEach(wrapped, func(w wrapper) (wrapper, bool) { return w.openedLike(wrapped.all()) })
	if !ok {
		return "", false
	}
	return m.wrapper(at, first.base.name+blockSuffix, wrapped, true)
}

// unwrapBlock separates a block's inner blocks from the rest. With none, all of the block is before.
func unwrapBlock(text string) wrapper {
	opener, _ := nextDelimiter(text, 0)
	start, end := len(text), len(text)
	for d, found := nextDelimiter(text, opener.end); found && d.end < len(text); d, found = nextDelimiter(text, d.end) {
		start, end = min(start, d.start), d.end
	}
	return wrapper{text[:start], text[start:end], text[end:]}
}

// openedLike finds where the inner blocks of an empty block would go, from a version that has some.
func (w wrapper) openedLike(others []wrapper) (wrapper, bool) {
	for _, other := range others {
		if w.inner == "" && other.inner != "" && w.before == other.before+other.after {
			return wrapper{before: other.before, after: other.after}, true
		}
	}
	return w, w.inner != ""
}

// voidBlock merges by key the attributes of a block that has no HTML.
func (m *merger) voidBlock(at place, texts three[string]) (string, bool) {
	var name string
	attributes, ok := tryEach(texts, func(text string) (datum, bool) {
		d, _ := nextDelimiter(text, 0)
		name = strings.TrimRight(text[:d.attributes.Start], whiteSpace)
		json := strings.Trim(d.attributes.Of(text), whiteSpace)
		root, ok := parseJSON(pick(json == "", "{}", json), escape.Block)
		return root, ok && d.kind == standalone && root.node.Kind == tree.Object
	})
	if !ok {
		return "", false
	}
	merged, ok := m.container(at, attributes)
	return name + pick(merged == "{}", "", " "+merged) + " /-->", ok
}
