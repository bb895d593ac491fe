package references

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/tree"
)

// Value turns rows with the template's placeholders back into a value.
func (t *Template) Value(rows []string) Value {
	b := builder{Template: t}
	var v Value
	for _, text := range rows {
		row := b.row(text)
		if row.Op == opID && t.listRows {
			row = node{instruction: instruction{Op: opIf, Ref: row.Ref, Parts: []node{row}}}
		}
		v.rows = append(v.rows, row)
	}
	if v.refs = b.refs; len(v.refs) == 0 {
		return Literal(v.render(asRead{})...)
	}
	return v
}

// builder makes the nodes of one value, and numbers its references.
type builder struct {
	*Template
	refs    []Ref
	numbers map[*Ref]int
}

func (b *builder) row(text string) node {
	parts := b.data(text)
	switch len(parts) {
	case 0:
		return node{}
	case 1:
		return parts[0]
	}
	return node{instruction: instruction{Op: opAll, Parts: parts}}
}

// data returns the nodes of a text that may be PHP-serialized.
func (b *builder) data(text string) []node {
	if !strings.Contains(text, b.prefix) {
		return appendText(nil, text)
	}
	parsed, err := tree.PHP(text)
	if err != nil {
		return b.plain(nil, text)
	}
	w := phpWriter{builder: b, text: text}
	w.value(&parsed.Root)
	return w.finish(len(text))
}

// plain appends the nodes of a text that has no lengths or counts to keep right.
func (b *builder) plain(parts []node, text string) []node {
	for {
		start, found := b.next(text)
		if found == nil {
			return appendText(parts, text)
		}
		before, part := text[:start], b.adopt(found.node, found.refs)
		text = text[start+placeholderLength:]
		switch last := len(parts) - 1; {
		case !found.role.listEntry:
			parts = append(appendText(parts, before), part)
		case last >= 0 && parts[last].Op == opList && isSeparator(before):
			parts[last].Parts = append(parts[last].Parts, node{text: before}, part)
		default:
			parts = append(appendText(parts, before), node{instruction: instruction{Op: opList, Filter: found.role.filter, Parts: []node{part}}})
		}
	}
}

func appendText(parts []node, text string) []node {
	if text == "" {
		return parts
	}
	return append(parts, node{text: text})
}

// adopt copies a node of another value, whose references are numbered otherwise.
func (b *builder) adopt(n node, refs []Ref) node {
	if n.Ref > 0 {
		n.Ref = b.number(&refs[n.Ref-1])
	}
	n.Parts = slices.Clone(n.Parts)
	for i := range n.Parts {
		n.Parts[i] = b.adopt(n.Parts[i], refs)
	}
	return n
}

func (b *builder) number(ref *Ref) int {
	if b.numbers[ref] == 0 {
		if b.numbers == nil {
			b.numbers = map[*Ref]int{}
		}
		b.refs = append(b.refs, *ref)
		b.numbers[ref] = len(b.refs)
	}
	return b.numbers[ref]
}

// phpWriter goes once through serialized data, and makes instructions of the lengths and counts that depend on references.
type phpWriter struct {
	*builder
	text string
	// parts holds the nodes of the text before at.
	parts []node
	at    int
}

// finish returns the nodes of the text up to end, and starts afresh from there.
func (w *phpWriter) finish(end int) []node {
	parts := w.plain(w.parts, w.text[w.at:end])
	w.parts, w.at = nil, end
	return parts
}

// wrap makes one instruction of a span. fill adds the instructions inside it.
func (w *phpWriter) wrap(span tree.Span, wrapper instruction, fill func()) {
	before := w.finish(span.Start)
	fill()
	wrapper.Parts = w.finish(span.End)
	before = append(before, node{instruction: wrapper})
	w.parts = before
}

// number replaces a span with a count or an index.
func (w *phpWriter) number(span tree.Span, kind op) {
	w.parts, w.at = append(w.finish(span.Start), node{instruction: instruction{Op: kind}}), span.End
}

func (w *phpWriter) value(n *tree.Node) {
	if n.Kind == tree.String {
		w.sized(n.Value)
		return
	}
	if n.Kind == tree.Array && slices.ContainsFunc(n.Children, func(child tree.Node) bool { return w.entryID(&child) != nil }) {
		w.array(n)
		return
	}
	for i := range n.Children {
		w.sized(n.Children[i].Key)
		w.value(&n.Children[i])
	}
}

func (w *phpWriter) sized(text tree.Text) {
	content := text.Of(w.text)
	if !text.Sized || !strings.Contains(content, w.prefix) {
		return
	}
	count := tree.Span{End: text.Start - len(`:"`)}
	count.Start = count.End - len(strconv.Itoa(len(content)))
	w.wrap(tree.Span{Start: count.Start, End: text.End}, instruction{Op: opSized}, func() {
		w.number(count, opCount)
		w.parts, w.at = append(w.finish(text.Start), w.data(content)...), text.End
	})
}

// entryID returns the ID without which an entry of an array is left out, or nil.
func (w *phpWriter) entryID(entry *tree.Node) *hidden {
	scalar := entry.Value.Of(w.text)
	start, found := w.next(scalar)
	if found == nil || !found.role.arrayEntry || start+placeholderLength != len(scalar) || found.node.Op != opID {
		return nil
	}
	return found
}

func (w *phpWriter) array(n *tree.Node) {
	whole, renumber := instruction{Op: opArray}, true
	for i := range n.Children {
		child := &n.Children[i]
		renumber = renumber && child.Name == strconv.Itoa(i) && !child.Key.Sized
		if id := w.entryID(child); id != nil {
			whole.Filter = whole.Filter || id.role.filter
		}
	}
	w.wrap(tree.Span{Start: n.Value.Start, End: n.Children[len(n.Children)-1].Entry.End}, whole, func() {
		w.number(n.Value.Span, opCount)
		for i := range n.Children {
			child, entry := &n.Children[i], instruction{Op: opAll}
			if id := w.entryID(child); id != nil {
				entry = instruction{Op: opIf, Ref: w.builder.number(&id.refs[id.node.Ref-1])}
			}
			w.wrap(child.Entry, entry, func() {
				if renumber {
					w.number(child.Key.Span, opIndex)
				}
				w.sized(child.Key)
				w.value(child)
			})
		}
	})
}
