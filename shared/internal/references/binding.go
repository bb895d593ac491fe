package references

import (
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

const maxWarnings = 20

// Binding is an item in its portable form.
type Binding struct {
	Values   map[string]Value
	Warnings map[string][]string
	Doubts   []Doubt
	// Mended names the fields whose bytes are as before, and in which plain numbers of this site have become references.
	Mended map[string]bool
}

// Bind makes the portable values of an item that has no past. What known does not describe points at nothing.
func (d *Draft) Bind(known *protocol.Descriptions) (fields map[string]Value, warnings map[string][]string) {
	binding := d.BindAfter(known, nil)
	return binding.Values, binding.Warnings
}

// NeedsPast reports whether the item has numbers whose meaning depends on how they came to be there.
// If not, Bind gives all that BindAfter would.
func (d *Draft) NeedsPast() bool {
	for _, field := range d.fields {
		if field.has((*mark).mayHaveBeenPlain) {
			return true
		}
	}
	return false
}

// BindAfter is Bind for an item whose fields may have a past. A number that was copied here as text
// is another site's, and stays text. An ID that evidence once showed stays one.
func (d *Draft) BindAfter(known *protocol.Descriptions, pasts map[string]Past) Binding {
	if known == nil {
		known = &protocol.Descriptions{}
	}
	binding := Binding{Values: make(map[string]Value, len(d.fields)), Warnings: map[string][]string{}, Mended: map[string]bool{}}
	var shown *evidence
	var doubted doubts
	for _, name := range slices.Sorted(maps.Keys(d.fields)) {
		field := d.fields[name]
		if shown == nil && field.has(func(m *mark) bool { return m.candidate() != nil }) {
			shown = d.gatherEvidence(known)
		}
		b := binder{known: known, field: name, evidence: shown, doubts: &doubted, memory: &memory{}}
		if past, ok := pasts[name]; ok && field.has((*mark).mayHaveBeenPlain) {
			b.memory = d.remember(name, past, known)
		}
		binding.Values[name] = b.value(field)
		if b.mends {
			unmended := binder{known: known, field: name, evidence: shown, doubts: &doubts{}, memory: b.memory, leavesPlain: true}
			binding.Mended[name] = unmended.value(field).Equal(b.memory.Value)
		}
		if more := len(b.warnings) - maxWarnings; more > 0 {
			b.warnings = append(b.warnings[:maxWarnings], fmt.Sprintf("There are %d more such warnings about the %s.", more, wording.Field(name)))
		}
		if len(b.warnings) > 0 {
			binding.Warnings[name] = b.warnings
		}
	}
	binding.Doubts = doubted
	return binding
}
