package deliver

import (
	"cmp"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A write names every field, so that it also undoes edits to the copy. A large field that the copy should
// hold already goes as its digest. The site puts in its own rows if they have that digest, and else writes nothing.

const (
	// keptDigits is how much of a digest the ledger keeps. It only chooses what to try, since the site checks all of it.
	keptDigits = 8
	// keptBytes bounds a copy's digests and their names, so that its record stays within one DynamoDB write unit.
	keptBytes = 400
)

// largeField is a field of a write that could go as its digest.
type largeField struct {
	name, digest string
	rows         []protocol.Text
}

// abridge replaces with digests the large fields that the last write left on the site as they are.
func (w *write) abridge() {
	t := w.task
	w.wasPartial = w.Partial
	for _, field := range slices.Sorted(maps.Keys(w.Fields)) {
		rows := w.Fields[field]
		if !protocol.IsLarge(rows) || field == protocol.FieldFile {
			continue
		}
		if len(t.member.View[field].Value.Refs()) > 0 {
			w.Whole = append(w.Whole, field)
		}
		digest := protocol.Digest(rows)
		w.large = append(w.large, largeField{field, digest, rows})
		if t.copy.Digests[field] != digest[:keptDigits] || t.needsAll() {
			continue
		}
		if w.Digests == nil {
			w.Digests = protocol.Digests{}
		}
		// Partial also keeps a plugin that has been replaced with an older one from creating the item.
		w.Digests[field], w.Partial = digest, true
		delete(w.Fields, field)
	}
}

// restore undoes abridge, and reports whether that had left anything out.
func (w *write) restore() bool {
	if w.Digests == nil {
		return false
	}
	for _, field := range w.large {
		w.Fields[field.name] = field.rows
	}
	w.Digests, w.Partial = nil, w.wasPartial
	return true
}

// noteDigests keeps, for later writes, the digests of the largest fields that the site now holds as they were sent.
func (w *write) noteDigests(result protocol.Result) {
	t := w.task
	if result.Outcome == protocol.Unchanged {
		return
	}
	earlier := t.digests
	if earlier == nil {
		earlier = t.copy.Digests
	}
	t.digests = map[string]string{}
	if !result.TakesDigests {
		return
	}
	room := keptBytes
	keep := func(field, digest string) {
		if size := len(field) + len(`"":"",`) + keptDigits; size <= room {
			t.digests[field], room = digest, room-size
		}
	}
	slices.SortStableFunc(w.large, func(a, b largeField) int { return cmp.Compare(protocol.Size(b.rows), protocol.Size(a.rows)) })
	for _, field := range w.large {
		if !slices.Contains(result.Rewritten, field.name) {
			keep(field.name, field.digest[:keptDigits])
		}
	}
	// A write that only mends references leaves the other fields as they were.
	for _, field := range slices.Sorted(maps.Keys(earlier)) {
		if _, wasSent := w.Fields[field]; !wasSent && w.Digests[field] == "" && !t.member.View[field].Own {
			keep(field, earlier[field])
		}
	}
}
