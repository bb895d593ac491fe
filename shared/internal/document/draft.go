package document

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/wire"
)

// Draft is a scanned item, whose IDs and URLs are yet to be described.
type Draft struct {
	fields map[string]draftField
}

type draftField struct {
	rows     []draftRow
	warnings []string
}

type draftRow struct {
	text  string
	marks []mark
}

// marks yields every mark of the draft.
func (d *Draft) marks(yield func(*mark) bool) {
	for _, field := range d.fields {
		for _, row := range field.rows {
			for i := range row.marks {
				if !yield(&row.marks[i]) {
					return
				}
			}
		}
	}
}

// Scan finds what may be references in an item of a site. The item's own hints count as declared.
func Scan(item *wire.Item, site wire.Addresses, declared []wire.Hint) *Draft {
	draft := &Draft{fields: make(map[string]draftField, len(item.Fields))}
	for name, rows := range item.Fields {
		to, isList := structural(item, name)
		if name == "meta:_thumbnail_id" {
			to = toAttachment
		}
		var field draftField
		for _, text := range rows {
			row := draftRow{text: string(text)}
			if id, start, ok := parseID(row.text, ""); ok && to != "" {
				p := pointer{id: id, to: to}
				row.marks = []mark{{op: opID, start: start, end: len(text), pointer: p}}
				if isList {
					row.marks = append(row.marks, mark{op: opIf, end: len(text), pointer: p})
				}
			}
			field.rows = append(field.rows, row)
		}
		draft.fields[name] = field
	}
	return draft
}

// structural says what the rows of a field count, if the protocol makes them IDs.
func structural(item *wire.Item, name string) (to string, isList bool) {
	switch {
	case name == wire.FieldAuthor:
		return toUser, false
	case name == wire.FieldParent && (item.Kind == wire.Term || wire.KindOf(item.Fields.First(wire.FieldType)) == wire.Term):
		return toTerm, false
	case name == wire.FieldParent:
		return toPost, false
	case name == wire.FieldAttached:
		return toPost, true
	case strings.HasPrefix(name, wire.TaxonomyPrefix):
		return toTerm, true
	}
	return "", false
}
