package references

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// binder builds the value of one field.
type binder struct {
	known    *protocol.Descriptions
	field    string
	refs     []Ref
	numbers  map[refKey]int
	warnings []string
	warned   map[string]bool
	// text and pending are the row in hand and its marks that are not yet used.
	text    string
	pending []*mark

	evidence *evidence
	memory   *memory
	doubts   *doubts
	// mends is set once a number that was plain text has become a reference, which leavesPlain forbids.
	mends, leavesPlain bool
}

func (b *binder) value(field draftField) Value {
	for _, warning := range field.warnings {
		b.warn(warning)
	}
	var value Value
	for _, row := range field.rows {
		value.rows = append(value.rows, b.row(row))
	}
	if value.refs = b.refs; len(b.refs) == 0 {
		value = Literal(value.render(asRead{})...)
	}
	value.nulls = field.nulls
	return value
}

type refKey struct {
	identity
	url string
	id  int64
}

func (b *binder) warn(warning string) {
	if b.warned == nil {
		b.warned = map[string]bool{}
	}
	if !b.warned[warning] {
		b.warned[warning] = true
		b.warnings = append(b.warnings, warning)
	}
}

func (b *binder) row(row draftRow) node {
	if len(row.marks) == 0 {
		return node{text: row.text}
	}
	b.text, b.pending = row.text, b.choose(row.marks)
	parts := b.parts(0, len(row.text))
	if len(parts) == 1 {
		return parts[0]
	}
	return node{instruction: instruction{Op: opAll, Parts: parts}}
}

// choose settles each run of guesses on the first that points at something, and
// orders the marks from the outside in.
func (b *binder) choose(marks []mark) []*mark {
	chosen := make([]*mark, 0, len(marks))
	settled := -1
	for i := range marks {
		m := &marks[i]
		if m.op == opID || m.op == opURL {
			if m.start == settled {
				continue
			}
			if b.isPlain(m) || m.guess && !b.confirm(m) {
				continue
			}
			settled = m.start
		}
		chosen = append(chosen, m)
	}
	// Finders add a mark after those inside it.
	slices.Reverse(chosen)
	slices.SortStableFunc(chosen, func(x, y *mark) int {
		return cmp.Or(cmp.Compare(x.start, y.start), cmp.Compare(y.end, x.end))
	})
	return chosen
}

func (b *binder) confirm(guess *mark) bool {
	_, ok := b.describe(guess)
	if !ok && guess.uncopied {
		b.warn(fmt.Sprintf("A link in the %s leads to %q, which is not in the media library and is not copied. The link stays as it is.", wording.Field(b.field), guess.url))
	}
	return ok
}

func (b *binder) parts(at, end int) []node {
	var parts []node
	for len(b.pending) > 0 && b.pending[0].start < end {
		m := b.pending[0]
		b.pending = b.pending[1:]
		if m.start < at || m.end > end {
			continue
		}
		if m.start > at {
			parts = append(parts, node{text: b.text[at:m.start]})
		}
		if n := b.instruction(m); n.isInert() {
			parts = append(parts, node{text: b.text[m.start:m.end]})
		} else {
			parts = append(parts, node{instruction: n})
		}
		at = m.end
	}
	if at < end {
		parts = append(parts, node{text: b.text[at:end]})
	}
	return joinText(parts)
}

// isInert reports whether a string or a list holds no reference after all, so that its bytes will do.
func (n instruction) isInert() bool {
	if n.Op != opSized && n.Op != opList && n.Op != opArray {
		return false
	}
	var refers func(part node) bool
	refers = func(part node) bool {
		if part.Op == opAll {
			return slices.ContainsFunc(part.Parts, refers)
		}
		return part.Op != opText && part.Op != opCount && part.Op != opIndex
	}
	return !slices.ContainsFunc(n.Parts, refers)
}

// joinText makes one node of each run of text.
func joinText(parts []node) []node {
	joined := parts[:0]
	for at := 0; at < len(parts); {
		end := at + 1
		for parts[at].Op == opText && end < len(parts) && parts[end].Op == opText {
			end++
		}
		next := parts[at]
		if end > at+1 {
			var text strings.Builder
			for _, part := range parts[at:end] {
				text.WriteString(part.text)
			}
			next.text = text.String()
		}
		joined, at = append(joined, next), end
	}
	return joined
}

func (b *binder) instruction(m *mark) instruction {
	n := instruction{Op: m.op, Filter: m.filter, Query: m.query, Keep: m.keep, Home: m.home}
	raw := b.text[m.start:m.end]
	switch {
	case m.op == opIf && (b.isPlain(m) || b.keepsEntry(m)):
		n.Op = opAll
	case m.op == opID || m.op == opURL || m.op == opIf:
		n.Ref = b.number(m)
		if m.op == opID && n.Ref > 0 && b.leavesGap(m, b.refs[n.Ref-1]) {
			n.Filter = true
		}
		if c := m.candidate(); c != nil {
			n.Inferred = c.name
		}
		b.mends = b.mends || b.wasPlain(m)
	}
	// Markup keeps its shape: an ID of nothing stays where it is, as another ID of nothing.
	if n.Ref == 0 && m.inMarkup {
		switch m.op {
		case opID:
			n.Filter = true
		case opIf:
			n.Op = opAll
		}
	}
	switch m.op {
	case opURL:
		n.In = m.layers
		if raw != m.url || m.home {
			n.Was = protocol.Text(raw)
		}
	case opID, opCount, opIndex:
		if strings.Trim(raw, digits) != "" && (m.op != opID || n.Ref > 0) {
			n.In, n.Was = m.layers, protocol.Text(raw)
		}
	case opSized:
		n.In, n.Parts = m.layers, b.parts(m.start, m.end)
	default:
		n.Parts = b.parts(m.start, m.end)
	}
	return n
}

// number returns the place of a mark's reference in the value, or 0.
func (b *binder) number(m *mark) int {
	ref, ok := b.describe(m)
	if !ok {
		if m.op == opID {
			b.warn(fmt.Sprintf("The %s refers to %s %d, which does not exist on the source. It refers to nothing in copies either.",
				wording.Field(b.field), cmp.Or(m.only, m.to), m.id))
		}
		return 0
	}
	if ref.Upload != "" {
		b.warn(fmt.Sprintf("A link in the %s leads to the upload %q, which does not exist on the source.", wording.Field(b.field), ref.Upload))
	}
	key := refKey{ref.identity(), ref.URL, ref.Source.ID}
	if b.numbers[key] == 0 {
		if b.numbers == nil {
			b.numbers = map[refKey]int{}
		}
		b.refs = append(b.refs, ref)
		b.numbers[key] = len(b.refs)
	}
	if b.embeds(m, ref) {
		b.refs[b.numbers[key]-1].Embedded = true
	}
	return b.numbers[key]
}

func (b *binder) describe(m *mark) (Ref, bool) {
	if m.isGap() {
		ref, ok := b.memory.filled[m]
		return ref, ok
	}
	if m.candidate() != nil {
		return b.infer(m)
	}
	var item protocol.Description
	switch {
	case m.home:
		id := *m
		id.op, id.home = opID, false
		ref, ok := b.describe(&id)
		ref.IsURL, ref.Variant = true, protocol.VariantQuery
		return ref, ok
	case m.op == opURL:
		item = b.known.URLs[m.url]
		if item.GID == "" {
			return Ref{IsURL: true, URL: m.url, Upload: m.upload}, m.upload != ""
		}
		return Ref{
			GID: item.GID, Type: item.Type, Slug: item.Slug, Source: item.Local,
			Variant: item.Variant, IsURL: true, URL: m.url,
		}, true
	case m.to == toUser:
		user, ok := b.known.Users[m.id]
		return Ref{Source: protocol.Local{ID: m.id}, User: &user}, ok
	case m.to == toTerm:
		item = b.known.Terms[m.id]
		item.Local = protocol.Local{Kind: protocol.Term, ID: m.id}
	default:
		item = b.known.Posts[m.id]
		item.Local = protocol.Local{Kind: protocol.Post, ID: m.id}
	}
	rightKind := (m.only == "" || Match(m.only, item.Type)) && (m.to != toAttachment || item.Type == protocol.AttachmentType)
	return refTo(item), item.GID != "" && rightKind
}

func refTo(item protocol.Description) Ref {
	return Ref{GID: item.GID, Type: item.Type, Slug: item.Slug, Source: item.Local}
}
