package references

import (
	"slices"
	"strconv"
	"strings"
)

// Past is what the hub knows of a field on the site that is read.
type Past struct {
	// Value is the one that the site should hold.
	Value Value
	// Pending is set if the site has yet to receive it.
	Pending bool
	// Owns reports whether a number that Value holds as plain text was written on this site.
	Owns func(number int64) bool
}

// occurrence is a number, or a relative link, at a place.
type occurrence struct {
	rule  *rule
	place string
	id    int64
	url   string
}

func (m *mark) occurrence() occurrence {
	if c := m.candidate(); c != nil {
		return occurrence{place: c.name, id: m.id}
	}
	return occurrence{rule: m.rule, id: m.id, url: m.url}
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
	// mended holds the references whose source's numbers the site may still hold.
	mended map[int64]Ref
}

type inferredRef struct {
	place string
	identity
}

func (d *Draft) remember(field string, past Past) *memory {
	m := &memory{Past: past, plain: map[occurrence]bool{}, inferred: map[inferredRef]bool{}, mended: map[int64]Ref{}}
	for earlier := range d.scanner.field(field, past.Value.render(withoutIDs{})).marks {
		if earlier.mayHaveBeenPlain() && (earlier.op == opID || earlier.op == opURL) {
			m.plain[earlier.occurrence()] = true
		}
	}
	walkNodes(past.Value.rows, func(n *node) {
		if n.Op != opID || n.Ref == 0 {
			return
		}
		ref := past.Value.refs[n.Ref-1]
		if n.Inferred != "" {
			m.inferred[inferredRef{n.Inferred, ref.identity()}] = true
		}
		if n.Mended && past.Pending {
			m.mended[ref.Source.ID] = ref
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

// withoutIDs writes every ID that is a reference as 0, so that the numbers that remain are plain text.
type withoutIDs struct{}

func (withoutIDs) has(*Ref) bool { return true }

func (withoutIDs) write(n *node, ref *Ref) string {
	if n.Op == opID || strings.HasPrefix(n.In.Decode(n.raw(ref)), "?") {
		return "0"
	}
	return n.raw(ref)
}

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
