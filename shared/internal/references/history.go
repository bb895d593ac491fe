package references

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Past is what the hub knows of a field on the site that is read.
type Past struct {
	// Value is the one from which the site's present value started.
	Value Value
	// Owns reports whether a number that Value holds as plain text was written on this site.
	Owns func(number int64) bool
}

// occurrence is a number, or a relative link, at a place.
type occurrence struct {
	rule *rule
	name string
	id   int64
	url  string
}

func (m *mark) occurrence() occurrence {
	o := m.place()
	o.id, o.url = m.id, m.url
	return o
}

// place returns what all occurrences at a mark's place share.
func (m *mark) place() occurrence {
	if c := m.candidate(); c != nil {
		return occurrence{name: c.name}
	}
	return occurrence{rule: m.rule}
}

// mayHaveBeenPlain reports whether an earlier reading, under other rules or with less evidence, may have left the mark as text.
func (m *mark) mayHaveBeenPlain() bool {
	return m.rule != nil && !m.rule.isCore
}

// memory is a field's past, in the form that binding asks about.
type memory struct {
	Past
	// plain holds what would be marked today, and was copied as text.
	plain map[occurrence]bool
	// inferred holds the items that evidence has shown at each place. Evidence can fade, as when a term is renamed.
	inferred map[inferredRef]bool
	// sequences holds, by place, what each number referred to. Plain numbers have the zero Ref.
	sequences map[occurrence][]Ref
	// filled holds the references that the present gaps stand for.
	filled map[*mark]Ref
}

type inferredRef struct {
	place string
	identity
}

func (d *Draft) remember(field string, past Past, known *protocol.Descriptions) *memory {
	m := &memory{Past: past, plain: map[occurrence]bool{}, inferred: map[inferredRef]bool{}, sequences: map[occurrence][]Ref{}}
	tags := &tagged{}
	for earlier := range d.scanner.field(field, past.Value.render(tags)).marks {
		if !earlier.mayHaveBeenPlain() || earlier.op != opID && earlier.op != opURL {
			continue
		}
		ref, isReference := tags.find(earlier.id)
		m.plain[earlier.occurrence()] = !isReference && !earlier.isGap()
		if earlier.op == opID {
			m.sequences[earlier.place()] = append(m.sequences[earlier.place()], ref)
		}
	}
	m.filled = m.fillGaps(d.fields[field], known)
	walkNodes(past.Value.rows, func(n *node) {
		if n.Op == opID && n.Ref > 0 && n.Inferred != "" {
			m.inferred[inferredRef{n.Inferred, past.Value.refs[n.Ref-1].identity()}] = true
		}
	})
	return m
}

func walkNodes(nodes []node, visit func(*node)) {
	for i := range nodes {
		visit(&nodes[i])
		walkNodes(nodes[i].Parts, visit)
	}
}

// firstTag is above any ID of a site, and leaves room below noSuchID for all of a field's references.
const firstTag = noSuchID / 2

// tagged writes each ID that is a reference as a number of its own, so that a scan can tell it from plain text.
type tagged struct {
	refs []Ref
}

func (*tagged) has(*Ref) bool { return true }

func (t *tagged) write(n *node, ref *Ref) string {
	switch {
	case n.Op == opID:
		t.refs = append(t.refs, *ref)
		return strconv.FormatInt(firstTag+int64(len(t.refs)-1), 10)
	case strings.HasPrefix(n.In.Decode(n.raw(ref)), "?"):
		return ""
	}
	return n.raw(ref)
}

func (t *tagged) find(id int64) (Ref, bool) {
	if at := id - firstTag; 0 <= at && at < int64(len(t.refs)) {
		return t.refs[at], true
	}
	return Ref{}, false
}

// Texts returns the rows as the source has them.
func (v Value) Texts() []string { return v.render(asRead{}) }

// HasInferred reports whether the value has an ID that only evidence has shown to be one.
func (v Value) HasInferred() (found bool) {
	walkNodes(v.rows, func(n *node) { found = found || n.Inferred != "" })
	return found
}

// WithoutInferred returns the value with the source's numbers in place of those IDs.
func (v Value) WithoutInferred() Value {
	var plain Value
	renumbered := make([]int, len(v.refs)+1)
	var copyNodes func(nodes []node) []node
	copyNodes = func(nodes []node) []node {
		nodes = slices.Clone(nodes)
		for i := range nodes {
			n := &nodes[i]
			n.Parts = copyNodes(n.Parts)
			switch {
			case n.Ref == 0:
			case n.Inferred != "" && n.Op == opID:
				*n = node{text: n.number(strconv.FormatInt(v.refs[n.Ref-1].Source.ID, 10))}
			case n.Inferred != "":
				n.Op, n.Ref, n.Inferred = opAll, 0, ""
			default:
				if renumbered[n.Ref] == 0 {
					plain.refs = append(plain.refs, v.refs[n.Ref-1])
					renumbered[n.Ref] = len(plain.refs)
				}
				n.Ref = renumbered[n.Ref]
			}
		}
		return nodes
	}
	if plain.rows = copyNodes(v.rows); len(plain.refs) == 0 {
		return Literal(plain.render(asRead{})...)
	}
	return plain
}
