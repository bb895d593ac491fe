package references

import (
	"slices"
	"strconv"
)

// noSuchID stands in a filter that lost all its IDs. WordPress ignores 0 there
// and would show everything. It is the largest integer that JavaScript keeps.
const noSuchID int64 = 1<<53 - 1

// speller writes references for one site.
type speller interface {
	// has reports whether the site has an ID for ref.
	has(ref *Ref) bool
	// write returns the bytes of a URL, or of an ID that the site has.
	write(n *node, ref *Ref) string
}

type renderer struct {
	refs []Ref
	site speller
	out  []byte
}

func (v Value) render(site speller) []string {
	r := renderer{refs: v.refs, site: site}
	rows := make([]string, 0, len(v.rows))
	for i := range v.rows {
		switch row := &v.rows[i]; {
		case row.Op == opText:
			rows = append(rows, row.text)
		case r.keeps(row):
			r.out = r.out[:0]
			r.node(row, 0)
			rows = append(rows, string(r.out))
		}
	}
	return rows
}

func (r *renderer) has(n *node) bool {
	return n.Ref > 0 && r.site.has(&r.refs[n.Ref-1])
}

func (r *renderer) keeps(n *node) bool {
	return n.Op != opIf || r.has(n)
}

// node writes n. The number is what an opCount or opIndex among its parts stands for.
func (r *renderer) node(n *node, number int) {
	switch n.Op {
	case opText:
		r.out = append(r.out, n.text...)
	case opID, opURL:
		r.reference(n)
	case opCount, opIndex:
		r.out = append(r.out, n.number(strconv.Itoa(number))...)
	case opAll, opIf:
		if r.keeps(n) {
			r.parts(n.Parts, number)
		}
	case opList, opArray:
		r.list(n)
	case opSized:
		start := len(r.out)
		r.parts(n.Parts[1:], 0)
		size := len(n.In.Decode(string(r.out[start:]))) - len(`:"`)
		r.out = slices.Insert(r.out, start, []byte(n.Parts[0].number(strconv.Itoa(size)))...)
	}
}

func (r *renderer) parts(parts []node, number int) {
	for i := range parts {
		r.node(&parts[i], number)
	}
}

func (r *renderer) reference(n *node) {
	switch {
	case n.Op == opURL || r.has(n):
		r.out = append(r.out, r.site.write(n, &r.refs[n.Ref-1])...)
	case n.Filter:
		r.out = strconv.AppendInt(r.out, noSuchID, 10)
	default:
		r.out = append(r.out, '0')
	}
}

func (r *renderer) list(n *node) {
	kept, count := r.keptEntries(n)
	written := 0
	for i := range n.Parts {
		switch part := &n.Parts[i]; {
		case kept[i]:
			r.parts(part.Parts, written)
			written++
		case part.Op == opIf:
		case n.Op == opArray:
			r.node(part, count)
		case written > 0 && i+1 < len(kept) && kept[i+1]:
			r.node(part, 0)
		}
	}
}

// keptEntries says which parts of a list are entries to write, and how many.
func (r *renderer) keptEntries(n *node) (kept []bool, count int) {
	kept = make([]bool, len(n.Parts))
	firstID, anyID := -1, false
	for i := range n.Parts {
		part := &n.Parts[i]
		kept[i] = part.Op == opAll || part.Op == opIf && r.has(part)
		if kept[i] {
			count++
		}
		if part.Op == opIf {
			anyID = anyID || kept[i]
			if firstID < 0 {
				firstID = i
			}
		}
	}
	if n.Filter && !anyID && firstID >= 0 {
		kept[firstID] = true
		count++
	}
	return kept, count
}
