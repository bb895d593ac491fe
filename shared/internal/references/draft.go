package references

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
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
func Scan(item *protocol.Item, site protocol.Addresses, declared []protocol.Hint) *Draft {
	s := &scanner{site: newAddresses(site)}
	var ignored []ignoredHint
	for _, hint := range slices.Concat(declared, item.Hints) {
		if r, err := newRule(hint); err == nil {
			s.declared.add(r)
		} else {
			ignored = append(ignored, ignoredHint{hint, err})
		}
	}
	draft := &Draft{fields: make(map[string]draftField, len(item.Fields))}
	for name, rows := range item.Fields {
		field := draftField{rows: make([]draftRow, len(rows))}
		for i, text := range rows {
			field.rows[i].text = string(text)
		}
		if to, isList := structural(item, name); to != "" {
			field.markRows(to, isList)
		} else if isSearched(name) {
			field.search(s, name)
			field.reportIgnored(name, ignored)
		}
		draft.fields[name] = field
	}
	return draft
}

// markRows marks each row as one ID.
func (f *draftField) markRows(to string, isList bool) {
	for i := range f.rows {
		row := &f.rows[i]
		if id, start, ok := parseID(row.text, ""); ok {
			p := pointer{id: id, to: to}
			row.marks = []mark{{op: opID, start: start, end: len(row.text), pointer: p}}
			if isList {
				row.marks = append(row.marks, mark{op: opIf, end: len(row.text), pointer: p})
			}
		}
	}
}

func (f *draftField) search(s *scanner, name string) {
	cursors := coreRules.fields.start(s.declared.fields.start(nil, name), name)
	for i := range f.rows {
		var err error
		if f.rows[i].marks, err = s.row(f.rows[i].text, cursors, len(f.rows) > 1); err != nil {
			f.warnings = append(f.warnings, fmt.Sprintf("%s is copied as it is, with the source's IDs and URLs, because %v.", name, err))
		}
	}
}

type ignoredHint struct {
	protocol.Hint
	reason error
}

// reportIgnored warns of bad hints on their field, or on the content if they name none.
func (f *draftField) reportIgnored(name string, ignored []ignoredHint) {
	for _, hint := range ignored {
		if Match(cmp.Or(hint.Field, protocol.FieldContent), name) {
			f.warnings = append(f.warnings, fmt.Sprintf("The reference declared for %s is ignored, because %v.",
				strings.TrimSpace(cmp.Or(hint.Block, hint.Shortcode, hint.Field)+" "+hint.Path), hint.reason))
		}
	}
}

// isSearched reports whether references can stand in a field's text. Meta and adapters' fields have a colon.
func isSearched(name string) bool {
	return name == protocol.FieldContent || name == protocol.FieldExcerpt || name == "content_filtered" || strings.Contains(name, ":")
}

// structural says what the rows of a field count, if the protocol makes them IDs.
func structural(item *protocol.Item, name string) (to string, isList bool) {
	switch {
	case name == protocol.FieldAuthor:
		return toUser, false
	case name == protocol.FieldParent && (item.Kind == protocol.Term || protocol.KindOf(item.Fields.First(protocol.FieldType)) == protocol.Term):
		return toTerm, false
	case name == protocol.FieldParent:
		return toPost, false
	case name == protocol.FieldAttached:
		return toPost, true
	case strings.HasPrefix(name, protocol.TaxonomyPrefix):
		return toTerm, true
	}
	return "", false
}
