package references

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A placeholder is a prefix and an index, all digits, so that it is valid wherever an ID or a URL was.
// Only its first digit is a 9, so no digits around it can be mistaken for its start.
const (
	prefixLength      = 10
	indexLength       = 7
	placeholderLength = prefixLength + indexLength
	maxPrefixTries    = 8
)

// Template turns values into plain text, with a placeholder for each reference, and such text back into values.
// A reference has the same placeholder in all of a template's values, whichever site each was read from,
// so their texts can be compared and combined without knowing about references.
type Template struct {
	prefix   string
	hidden   []hidden
	indexes  map[hiddenKey]int
	listRows bool
}

// hidden is what a placeholder stands for.
type hidden struct {
	node node
	refs []Ref
	role role
}

// role says what becomes of the text around a placeholder when the target lacks its reference.
type role struct {
	// listEntry marks a whole entry of a list with commas, and arrayEntry the ID in an entry of a PHP array.
	listEntry, arrayEntry bool
	// filter is the Filter of that list or array.
	filter bool
}

type hiddenKey struct {
	role
	identity
	op                    op
	layers, shape         string
	query, matchesNothing bool
}

// NewTemplate returns a template for some values. It fails if their own text holds what looks like its placeholders.
func NewTemplate(values ...Value) (*Template, bool) {
	for try := range maxPrefixTries {
		prefix := fmt.Sprintf("9%09o", 0o517304261+try*0o1234567)
		if !slices.ContainsFunc(values, func(v Value) bool { return holdsText(v.rows, prefix) }) {
			return &Template{prefix: prefix, indexes: map[hiddenKey]int{}}, true
		}
	}
	return nil, false
}

func holdsText(nodes []node, text string) bool {
	return slices.ContainsFunc(nodes, func(n node) bool { return strings.Contains(n.text, text) || holdsText(n.Parts, text) })
}

// Text returns a value's rows with placeholders. PHP's lengths in them count the placeholders.
func (t *Template) Text(v Value) []string {
	rows := make([]string, 0, len(v.rows))
	for _, row := range v.rows {
		if row.Op == opIf && row.Ref == 0 {
			continue
		}
		// One of several rows is dropped when its ID is missing, and a sole row is not. Both are the same ID.
		if row.Op == opIf && len(row.Parts) == 1 && row.Parts[0].Op == opID {
			row, t.listRows = row.Parts[0], true
		}
		f := flattener{Template: t, refs: v.refs, opensPHP: true}
		text := f.row(row)
		if f.openedPHP && !t.restores(text, Value{rows: []node{row}, refs: v.refs}) {
			f.opensPHP = false
			text = f.row(row)
		}
		rows = append(rows, text)
	}
	return rows
}

// restores reports whether Value finds every length and count of a row again.
// It does not when serialized data stands inside another format.
func (t *Template) restores(text string, row Value) bool {
	b := builder{Template: t}
	again := Value{rows: []node{b.row(text)}}
	again.refs = b.refs
	return again.Equal(row) && slices.Equal(again.render(nowhere{}), row.render(nowhere{}))
}

// nowhere is a site that has nothing, so that lists lose their entries.
type nowhere struct{}

func (nowhere) has(*Ref) bool { return false }

func (nowhere) write(*node, *Ref) string { return "" }

// flattener replaces the references of one row.
type flattener struct {
	*Template
	refs []Ref
	// opensPHP leaves PHP's strings and arrays readable, instead of hiding each behind one placeholder.
	opensPHP, openedPHP bool
}

func (f *flattener) row(row node) string {
	if row.Op == opText {
		return row.text
	}
	r := renderer{refs: f.refs, site: asRead{}}
	flat := f.node(row, role{})
	r.node(&flat, 0)
	return string(r.out)
}

func (f *flattener) node(n node, as role) node {
	switch {
	case n.Op == opText, n.Op == opCount, n.Op == opIndex, n.Op == opID && n.Ref == 0:
		return n
	case n.Op == opAll:
		return f.withParts(n, func(part node) node { return f.node(part, as) })
	case n.Op == opList && hasPlainSeparators(n):
		return f.withParts(n, func(part node) node { return f.listEntry(part, n.Filter) })
	case n.Op == opSized && f.opensPHP:
		f.openedPHP = true
		return f.withParts(n, func(part node) node { return f.node(part, as) })
	case n.Op == opArray && f.opensPHP:
		f.openedPHP = true
		return f.withParts(n, func(part node) node {
			if part.Op != opIf {
				return f.node(part, role{})
			}
			return f.withParts(part, func(inner node) node { return f.node(inner, role{arrayEntry: true, filter: n.Filter}) })
		})
	}
	return f.placeholder(n, as)
}

func (f *flattener) withParts(n node, change func(node) node) node {
	parts := make([]node, len(n.Parts))
	for i, part := range n.Parts {
		parts[i] = change(part)
	}
	n.Parts = parts
	return n
}

func (f *flattener) listEntry(part node, filter bool) node {
	if part.Op == opText || part.Op == opIf && part.Ref == 0 {
		return part
	}
	entry := f.placeholder(part, role{listEntry: true, filter: filter})
	return node{instruction: instruction{Op: opAll, Parts: []node{entry}}}
}

func hasPlainSeparators(list node) bool {
	return !slices.ContainsFunc(list.Parts, func(part node) bool { return part.Op == opText && !isSeparator(part.text) })
}

func isSeparator(text string) bool { return text != "" && strings.Trim(text, spaces+",") == "" }

func (f *flattener) placeholder(n node, as role) node {
	key := hiddenKey{role: as, op: n.Op, layers: string(n.In), query: n.Query, matchesNothing: n.Filter}
	switch n.Op {
	case opID:
		key.identity = f.refs[n.Ref-1].identity()
	case opURL:
		key.identity, key.shape = f.refs[n.Ref-1].identity(), spellingOf(&n, &f.refs[n.Ref-1])
	default:
		site := &standIn{digit: "\x00"}
		key.shape = fmt.Sprintf("%q %v", Value{rows: []node{n}, refs: f.refs}.render(site), site.seen)
	}
	index, known := f.indexes[key]
	if !known {
		index = len(f.hidden)
		f.indexes[key], f.hidden = index, append(f.hidden, hidden{n, f.refs, as})
	}
	return node{text: fmt.Sprintf("%s%0*o", f.prefix, indexLength, index)}
}

// spellingOf tells apart the ways to write one URL that a copy keeps: with or without scheme, host, escaped slashes and percent-encoding.
func spellingOf(n *node, ref *Ref) string {
	raw := n.raw(ref)
	written := n.In.Decode(raw)
	leadingSlashes := len(written) - len(strings.TrimLeft(written, "/"))
	_, encoded, _ := strings.Cut(written, "%")
	return fmt.Sprint(leadingSlashes, strings.Contains(raw, `\/`), encoded[:min(len(encoded), 2)], n.Keep)
}

// next finds the first placeholder in text. What it stands for is nil if there is none.
func (t *Template) next(text string) (start int, found *hidden) {
	for from := 0; ; from = start + 1 {
		at := strings.Index(text[from:], t.prefix)
		if start = from + at; at < 0 || start+placeholderLength > len(text) {
			return len(text), nil
		}
		index, err := strconv.ParseUint(text[start+prefixLength:start+placeholderLength], 8, 32)
		if err == nil && int(index) < len(t.hidden) {
			return start, &t.hidden[index]
		}
	}
}

// Readable returns text for people: with a URL, a slug or a login in place of each placeholder.
func (t *Template) Readable(text string) string {
	var out strings.Builder
	for {
		start, found := t.next(text)
		if out.WriteString(text[:start]); found == nil {
			return out.String()
		}
		out.WriteString(strings.Join(Value{rows: []node{found.node}, refs: found.refs}.render(byName{}), ""))
		text = text[start+placeholderLength:]
	}
}

// byName writes references so that they read alike whichever site they were read from.
type byName struct{ asRead }

func (s byName) write(n *node, ref *Ref) string {
	if n.Op != opID {
		return s.asRead.write(n, ref)
	}
	if ref.User != nil {
		return ref.User.Login
	}
	return cmp.Or(ref.Slug, s.asRead.write(n, ref))
}

// ReadOn returns a value whose references remember the site that they were read from,
// so that it can be combined with values of other sites.
func (v Value) ReadOn(site string) Value {
	v.refs = slices.Clone(v.refs)
	for i := range v.refs {
		v.refs[i].Site = cmp.Or(v.refs[i].Site, site)
	}
	return v
}

// Size estimates how many bytes the value takes to store.
func (v Value) Size() int {
	const refSize = 200
	return textSize(v.rows) + refSize*len(v.refs)
}

func textSize(nodes []node) (size int) {
	for i := range nodes {
		size += len(nodes[i].text) + textSize(nodes[i].Parts)
	}
	return size
}
