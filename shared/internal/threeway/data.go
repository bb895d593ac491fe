package threeway

import (
	"fmt"
	"slices"

	"github.com/postferry/postferry/shared/internal/references/tree"
)

// idKeys are the keys by which an entry of a list says which it is.
var idKeys = []string{"id", "_id"}

// container merges a value of JSON or PHP data that both sides changed: a map by key, a list by
// entry, and a string by what it holds. If it returns false, it has noted no conflict.
func (m *merger) container(at place, values three[datum]) (string, bool) {
	if at.depth >= maxDepth || !allEqual(each(values, func(d datum) bool { return d.isPHP })) {
		return "", false
	}
	if contents, ok := tryEach(values, datum.decoded); ok {
		merged, ok := m.document(at.deeper(), contents, false)
		return pick(m.oursIsLater(), values.ours, values.theirs).withContent(merged), ok
	}
	if slices.ContainsFunc(values.all(), func(d datum) bool { return !d.isContainer() }) || !allEqual(each(values, datum.class)) {
		return "", false
	}
	// An empty container fits either shape, since PHP writes an empty map as a list.
	filled := slices.DeleteFunc([]datum{values.ours, values.theirs, values.base}, func(d datum) bool { return len(d.node.Children) == 0 })
	if len(filled) == 0 || slices.ContainsFunc(filled, func(d datum) bool { return d.isList() != filled[0].isList() }) {
		return "", false
	}
	model := filled[0]
	if model.isList() {
		return model.withEntries(m.list(at, values)), true
	}
	members, ok := tryEach(values, membersOf)
	if !ok {
		return "", false
	}
	return model.withEntries(m.members(at, members)), true
}

// members is the entries of a map.
type members struct {
	names  []string
	values map[string]datum
}

// membersOf fails if a key stands twice.
func membersOf(d datum) (members, bool) {
	all := members{values: make(map[string]datum, len(d.node.Children))}
	for i := range d.node.Children {
		name := d.node.Children[i].Name
		all.names, all.values[name] = append(all.names, name), d.child(i)
	}
	return all, len(all.names) == len(all.values)
}

func (m *merger) members(at place, all three[members]) []string {
	var entries []string
	for _, name := range m.keyOrder(all) {
		values := each(all, func(version members) datum { return version.values[name] })
		if entry := m.member(at.key(name), values); entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}

// keyOrder lists the keys of both sides. A side that reordered them decides, or else the earlier one.
func (m *merger) keyOrder(all three[members]) []string {
	common := each(all, func(version members) []string {
		return slices.DeleteFunc(slices.Clone(version.names), func(name string) bool {
			return all.base.values[name].node == nil || all.ours.values[name].node == nil || all.theirs.values[name].node == nil
		})
	})
	oursLeads := !m.oursIsLater()
	if weReordered, theyReordered := !slices.Equal(common.ours, common.base), !slices.Equal(common.theirs, common.base); weReordered != theyReordered {
		oursLeads = weReordered
	}
	first, second := pick(oursLeads, all.ours, all.theirs), pick(oursLeads, all.theirs, all.ours)
	names := slices.Clone(first.names)
	for _, name := range second.names {
		if first.values[name].node == nil {
			names = append(names, name)
		}
	}
	return names
}

// member returns the merged entry of one key, or "" if the key is removed.
func (m *merger) member(at place, values three[datum]) string {
	texts := each(values, datum.text)
	if text, ok := oneChange(texts); ok {
		return pick(text == texts.ours, values.ours, values.theirs).entry()
	}
	if !slices.Contains(texts.all(), "") {
		if merged, ok := m.container(at, values); ok {
			return values.ours.key + merged
		}
	}
	return m.settle(at.name(""), each(values, datum.entry))
}

func (m *merger) list(at place, values three[datum]) []string {
	units := each(values, entriesOf)
	merged := sequence{m, at, func(edited three[unit]) (string, bool) {
		return m.container(at.key(edited.base.datum.node.Name), each(edited, func(u unit) datum { return u.datum }))
	}}.merge(units)
	entries := distinctIfAllAre(units, merged)
	if values.base.isPHP {
		for i := range entries {
			entries[i] = fmt.Sprintf("i:%d;%s", i, entries[i])
		}
	}
	return entries
}

func entriesOf(list datum) []unit {
	units := make([]unit, len(list.node.Children))
	for i := range units {
		entry := list.child(i)
		units[i] = unit{text: entry.text(), kind: "entry", datum: entry}
		for _, key := range idKeys {
			if id := entry.node.Child(key); id != nil && (id.Kind == tree.String || id.Kind == tree.Number) {
				units[i].id = key + "=" + id.Value.Of(list.source)
			}
		}
	}
	return units
}

// rows merges the rows of a meta key that has several, as a list.
func (m *merger) rows(rows three[[]string]) []string {
	units := each(rows, func(version []string) []unit {
		units := make([]unit, len(version))
		for i, row := range version {
			units[i] = unit{text: row, kind: "row"}
		}
		return units
	})
	return distinctIfAllAre(units, sequence{m, place{}, func(edited three[unit]) (string, bool) {
		return m.document(place{}, each(edited, func(u unit) string { return u.text }), false)
	}}.merge(units))
}

// distinctIfAllAre returns the texts of a merged list. If no version repeats an entry,
// the list is taken for a set, and an entry that both sides added in different places stands once.
func distinctIfAllAre(versions three[[]unit], merged []unit) []string {
	isSet := !slices.ContainsFunc(versions.all(), func(units []unit) bool { return len(setOf(identities(units))) < len(units) })
	// Lists of one length may be tuples, in which a place means something.
	isTuple := allEqual(each(versions, func(units []unit) int { return len(units) })) && len(merged) == len(versions.base)
	texts, taken := make([]string, 0, len(merged)), map[string]bool{}
	for _, u := range merged {
		if !isSet || isTuple || !taken[u.text] {
			texts, taken[u.text] = append(texts, u.text), true
		}
	}
	return texts
}
