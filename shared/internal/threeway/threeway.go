// Package threeway combines two concurrent edits of one field, given the value that both started from.
// It merges content by block, paragraph and word, data by key, terms as sets and counts by their
// differences. What it cannot combine safely is a conflict of that part alone. It does no I/O.
//
// Throughout, base is the common value, ours the edit in hand, and theirs what others made of the base.
// References are hidden behind the placeholders of a references.Template, so the rest works on plain text.
package threeway

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
)

// Format says what a field holds.
type Format int

// The formats.
const (
	// Content is blocks or classic HTML.
	Content Format = iota + 1
	// Data is meta: one or more rows, each a scalar, JSON or PHP-serialized.
	Data
	// Set is rows in no particular order, such as terms.
	Set
	// Count is one number that edits add to and take from.
	Count
)

// Step is one of the edits that led from the base to theirs.
type Step struct {
	Value references.Value
	// Later is set if it was made after ours, and so wins the parts that both changed.
	Later bool
}

// Result is a merged value, in which the later edit has won each conflict.
type Result struct {
	Value     references.Value
	Conflicts []Conflict
}

// Conflict is a part that both sides changed in ways that do not combine.
type Conflict struct {
	// Part names it for people, such as "paragraph block" or "key colours.link".
	Part string
	// Won and Lost are its two texts. One that is empty was removed.
	Won, Lost string
	OursWon   bool
	// Step is the index of the step that made their change to the part.
	Step int
	// Restored returns the merged value with the text that lost in this part. It costs another merge.
	Restored func() references.Value
}

// Merge combines ours with the last of the steps, of which there must be at least one.
// It returns false if the values have no parts in common to merge by.
func Merge(format Format, base, ours references.Value, steps []Step) (Result, bool) {
	theirs := steps[len(steps)-1].Value
	template, ok := references.NewTemplate(base, ours, theirs)
	if !ok {
		return Result{}, false
	}
	// A placeholder stands for the first reference that it replaced, so the base, which may be out of date, comes last.
	rows := three[[]string]{theirs: template.Text(theirs), ours: template.Text(ours), base: template.Text(base)}
	m := &merger{history: &history{template: template, steps: steps}}
	merged, ok := m.field(format, rows)
	if !ok {
		return Result{}, false
	}
	result := Result{Value: template.Value(merged)}
	for _, group := range groupConflicts(m.conflicts, sizeOf(merged)) {
		conflict := describe(m.conflicts, group, template)
		conflict.Restored = func() references.Value {
			again := &merger{history: m.history, reversed: group}
			if restored, ok := again.field(format, rows); ok {
				return template.Value(restored)
			}
			return pick(conflict.OursWon, theirs, ours)
		}
		result.Conflicts = append(result.Conflicts, conflict)
	}
	return result, true
}

// three holds the three versions of something.
type three[T any] struct{ base, ours, theirs T }

func (v three[T]) all() []T { return []T{v.base, v.ours, v.theirs} }

func each[T, U any](v three[T], convert func(T) U) three[U] {
	return three[U]{convert(v.base), convert(v.ours), convert(v.theirs)}
}

// tryEach converts all three versions, and reports whether it could.
func tryEach[T, U any](v three[T], convert func(T) (U, bool)) (three[U], bool) {
	all := true
	converted := each(v, func(version T) (result U) {
		if all {
			result, all = convert(version)
		}
		return result
	})
	return converted, all
}

// oneChange returns the result where at most one side made a change, or both made the same.
func oneChange[T comparable](v three[T]) (T, bool) {
	if v.ours == v.base {
		return v.theirs, true
	}
	return v.ours, v.theirs == v.base || v.theirs == v.ours
}

func allEqual[T comparable](v three[T]) bool { return v.ours == v.base && v.theirs == v.base }

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

func sizeOf(rows []string) (size int) {
	for _, row := range rows {
		size += len(row)
	}
	return size
}

func (m *merger) field(format Format, rows three[[]string]) ([]string, bool) {
	switch {
	case format == Count:
		return mergeCounts(rows)
	case slices.Equal(rows.ours, rows.base):
		return rows.theirs, true
	case slices.Equal(rows.theirs, rows.base), slices.Equal(rows.theirs, rows.ours):
		return rows.ours, true
	case format == Set:
		return mergeSets(rows, m.oursIsLater()), true
	case format == Data && max(len(rows.base), len(rows.ours), len(rows.theirs)) > 1:
		return m.rows(rows), true
	}
	texts, ok := tryEach(rows, soleRow)
	if !ok {
		return nil, false
	}
	merged, ok := m.document(place{}, texts, format == Content)
	return []string{merged}, ok
}

func soleRow(rows []string) (string, bool) {
	if len(rows) != 1 {
		return "", false
	}
	return rows[0], true
}

// document merges a row, or a string inside data, as whatever it turns out to hold.
// If it returns false, it has noted no conflict.
func (m *merger) document(at place, texts three[string], isContent bool) (string, bool) {
	if slices.ContainsFunc(texts.all(), looksLikeData) {
		if roots, ok := tryEach(texts, parseData); ok {
			return m.container(at, roots)
		}
		return "", false
	}
	if isContent || looksLikeContent(texts.base) {
		return m.content(at, texts)
	}
	return "", false
}
