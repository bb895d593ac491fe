package references

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const maxWarnings = 20

// Questions returns what the source must describe before the drafts can be bound.
func Questions(drafts []*Draft, known *protocol.Descriptions) (request protocol.DescribeRequest, anything bool) {
	if known == nil {
		known = &protocol.Descriptions{}
	}
	posts, terms, users, urls := map[int64]bool{}, map[int64]bool{}, map[int64]bool{}, map[string]bool{}
	for _, draft := range drafts {
		for m := range draft.marks {
			switch {
			case m.op == opURL:
				ask(urls, known.URLs, m.url)
			case m.op != opID:
			case m.to == toUser:
				ask(users, known.Users, m.id)
			case m.to == toTerm:
				ask(terms, known.Terms, m.id)
			default:
				ask(posts, known.Posts, m.id)
			}
		}
	}
	return protocol.DescribeRequest{
		Posts: slices.Sorted(maps.Keys(posts)),
		Terms: slices.Sorted(maps.Keys(terms)),
		Users: slices.Sorted(maps.Keys(users)),
		URLs:  slices.Sorted(maps.Keys(urls)),
	}, len(posts)+len(terms)+len(users)+len(urls) > 0
}

func ask[K comparable, V any](questions map[K]bool, known map[K]V, key K) {
	if _, ok := known[key]; !ok {
		questions[key] = true
	}
}

// Bind makes the portable values. What known does not describe points at nothing.
func (d *Draft) Bind(known *protocol.Descriptions) (fields map[string]Value, warnings map[string][]string) {
	if known == nil {
		known = &protocol.Descriptions{}
	}
	fields, warnings = make(map[string]Value, len(d.fields)), map[string][]string{}
	for name, field := range d.fields {
		b := binder{known: known, field: name}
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
		fields[name] = value
		if more := len(b.warnings) - maxWarnings; more > 0 {
			b.warnings = append(b.warnings[:maxWarnings], fmt.Sprintf("%s has %d more such warnings.", name, more))
		}
		if len(b.warnings) > 0 {
			warnings[name] = b.warnings
		}
	}
	return fields, warnings
}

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
			if m.guess && !b.confirm(m) {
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
		b.warn(fmt.Sprintf("%s links to %q, which is not in the media library and is not copied. The link stays as it is.", b.field, guess.url))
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
		parts = append(parts, node{instruction: b.instruction(m)})
		at = m.end
	}
	if at < end {
		parts = append(parts, node{text: b.text[at:end]})
	}
	return parts
}

func (b *binder) instruction(m *mark) instruction {
	n := instruction{Op: m.op, Filter: m.filter, Query: m.query, Keep: m.keep}
	raw := b.text[m.start:m.end]
	if m.op == opID || m.op == opURL || m.op == opIf {
		n.Ref = b.number(m)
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
		if raw != m.url {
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
			b.warn(fmt.Sprintf("%s refers to %s %d, which does not exist on the source. It refers to nothing in copies either.",
				b.field, cmp.Or(m.only, m.to), m.id))
		}
		return 0
	}
	if ref.Upload != "" {
		b.warn(fmt.Sprintf("%s links to the upload %q, which does not exist on the source.", b.field, ref.Upload))
	}
	key := refKey{ref.identity(), ref.URL, ref.Source.ID}
	if b.numbers[key] == 0 {
		if b.numbers == nil {
			b.numbers = map[refKey]int{}
		}
		b.refs = append(b.refs, ref)
		b.numbers[key] = len(b.refs)
	}
	return b.numbers[key]
}

func (b *binder) describe(m *mark) (Ref, bool) {
	var item protocol.Description
	switch {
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
	rightKind := (m.only == "" || m.only == item.Type) && (m.to != toAttachment || item.Type == protocol.AttachmentType)
	return Ref{GID: item.GID, Type: item.Type, Slug: item.Slug, Source: item.Local}, item.GID != "" && rightKind
}
