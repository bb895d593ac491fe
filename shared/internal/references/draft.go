package references

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// Draft is a scanned item, whose IDs and URLs are yet to be described.
type Draft struct {
	self    protocol.Local
	fields  map[string]draftField
	scanner *scanner
}

type draftField struct {
	rows     []draftRow
	warnings []string
	nulls    []int
}

type draftRow struct {
	text  string
	marks []mark
}

// marks yields every mark of the field.
func (f draftField) marks(yield func(*mark) bool) {
	for _, row := range f.rows {
		for i := range row.marks {
			if !yield(&row.marks[i]) {
				return
			}
		}
	}
}

func (f draftField) has(test func(*mark) bool) bool {
	for m := range f.marks {
		if test(m) {
			return true
		}
	}
	return false
}

// Scan finds what may be references in an item of a site: what the given rules, the item's own
// and the bundled ones name, and the numbers that evidence may show to be IDs.
func Scan(item *protocol.Item, site protocol.Addresses, rules []protocol.Rule) *Draft {
	return newScanner(item, site, true).scan(item, rules)
}

// ScanByRules is Scan without inference: a number that no rule names is plain text.
func ScanByRules(item *protocol.Item, site protocol.Addresses, rules []protocol.Rule) *Draft {
	return newScanner(item, site, false).scan(item, rules)
}

func newScanner(item *protocol.Item, site protocol.Addresses, infers bool) *scanner {
	s := &scanner{site: newAddresses(site), itemType: item.Fields.First(protocol.FieldType), rules: [2]*ruleSet{{}, bundledRules()}}
	s.infers, s.meta = infers, &scope{meta: item.Fields}
	return s
}

func (s *scanner) scan(item *protocol.Item, rules []protocol.Rule) *Draft {
	var ignored []ignoredRule
	for _, written := range slices.Concat(rules, item.Rules) {
		if r, err := newRule(written); err == nil {
			s.rules[0].add(r)
		} else {
			ignored = append(ignored, ignoredRule{written, err})
		}
	}
	draft := &Draft{self: item.Local, fields: make(map[string]draftField, len(item.Fields)), scanner: s}
	for name, texts := range item.Fields {
		rows := make([]string, len(texts))
		for i, text := range texts {
			rows[i] = string(text)
		}
		field := s.field(name, rows)
		field.nulls = item.Nulls[name]
		if to, isList := structural(item, name); to != "" {
			field.markRows(to, isList)
		} else if isSearched(name) {
			field.reportIgnored(name, ignored)
		}
		draft.fields[name] = field
	}
	return draft
}

// field marks the references in the text of a field.
func (s *scanner) field(name string, rows []string) draftField {
	f := draftField{rows: make([]draftRow, len(rows))}
	var cursors []cursor
	searched := isSearched(name)
	if searched || name == protocol.FieldTitle || name == protocol.FieldSlug {
		cursors = s.start(nil, fieldRules, name)
	}
	for i, text := range rows {
		f.rows[i].text = text
		if searched {
			f.search(s, name, &f.rows[i], cursors)
		} else if at := slices.IndexFunc(cursors, func(c cursor) bool { return c.rule.Field == name }); at >= 0 {
			// A title or a slug can be an ID, if a rule names that very field.
			s.marks, s.position = nil, position{}
			s.numbers(text, cursors[at:at+1])
			f.rows[i].marks = s.marks
		}
	}
	return f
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

func (f *draftField) search(s *scanner, name string, row *draftRow, cursors []cursor) {
	s.position = position{}
	if key, isMeta := strings.CutPrefix(name, protocol.MetaPrefix); isMeta {
		s.enterPlace(protocol.Rule{Meta: key}, s.meta)
	} else if name == protocol.FieldContent {
		s.enterPlace(protocol.Rule{Field: name}, nil)
	}
	var err error
	row.marks, err = s.row(row.text, cursors, len(f.rows) > 1)
	if errors.Is(err, errTooManyCandidates) {
		f.warnings = append(f.warnings, fmt.Sprintf("In the %s only the IDs that a rule names are translated, because %v.", wording.Field(name), err))
		s.infers = false
		f.search(s, name, row, cursors)
		s.infers = true
	} else if err != nil {
		f.warnings = append(f.warnings, fmt.Sprintf("The %s is copied as it is, with the source's IDs and URLs, because %v.", wording.Field(name), err))
	}
}

type ignoredRule struct {
	protocol.Rule
	reason error
}

// reportIgnored warns of bad rules on their field, or on the content if they name none.
func (f *draftField) reportIgnored(name string, ignored []ignoredRule) {
	for _, bad := range ignored {
		if Match(cmp.Or(fieldOf(bad.Rule), protocol.FieldContent), name) {
			f.warnings = append(f.warnings, fmt.Sprintf("The reference rule for %s is ignored, because %v.", PlaceOf(bad.Rule), bad.reason))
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
