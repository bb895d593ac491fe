package references

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// IsTerm reports whether the reference is to a term that may travel.
func (r Ref) IsTerm() bool { return r.GID != "" && strings.HasPrefix(r.Type, protocol.TermTypePrefix) }

// ListOf returns a value with a row for each item's ID, as a post's terms are. Repeats are left out.
func ListOf(refs []Ref) Value {
	var v Value
	for _, ref := range refs {
		if slices.ContainsFunc(v.refs, func(listed Ref) bool { return listed.identity() == ref.identity() }) {
			continue
		}
		v.refs = append(v.refs, ref)
		id := node{instruction: instruction{Op: opID, Ref: len(v.refs)}}
		v.rows = append(v.rows, node{instruction: instruction{Op: opIf, Ref: len(v.refs), Parts: []node{id}}})
	}
	return v
}

// ListsSameItems reports whether two lists of IDs differ in nothing but their order.
func (v Value) ListsSameItems(other Value) bool {
	if len(v.rows) != len(other.rows) || len(v.refs) != len(v.rows) || len(other.refs) != len(other.rows) {
		return false
	}
	return !slices.ContainsFunc(v.refs, func(ref Ref) bool {
		return !slices.ContainsFunc(other.refs, func(theirs Ref) bool { return theirs.identity() == ref.identity() })
	})
}

// Repointed returns the value with each reference leading to the item that to names. An address stays an address.
func (v Value) Repointed(to func(Ref) Ref) Value {
	v.refs = slices.Clone(v.refs)
	for i := range v.refs {
		ref, item := &v.refs[i], to(v.refs[i])
		ref.GID, ref.Slug, ref.Site, ref.Source = item.GID, item.Slug, item.Site, item.Source
	}
	return v
}
