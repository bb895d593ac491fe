package references

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// IsPageLink reports whether the reference is the address of a post or term, which a rename changes.
func (r Ref) IsPageLink() bool {
	return r.IsURL && (r.Variant == protocol.VariantPage || r.Variant == protocol.VariantQuery)
}

// HasPageLinks reports whether a value links to the page of any item.
func (v Value) HasPageLinks() bool { return slices.ContainsFunc(v.refs, Ref.IsPageLink) }

// OnlyLostLinksOf reports whether a value, read from the same bytes as before, differs in that some links now lead nowhere.
func (v Value) OnlyLostLinksOf(before Value) bool {
	if !before.HasPageLinks() {
		return false
	}
	// Uses are counted, since a link may have come to mean an item that another link names too.
	lost := before.uses()
	for used, count := range v.uses() {
		if lost[used] -= count; lost[used] < 0 {
			return false
		}
	}
	hasLost := false
	for _, ref := range before.Refs() {
		if lost[ref.identity()] > 0 {
			if hasLost = true; !ref.IsPageLink() {
				return false
			}
		}
	}
	return hasLost
}

// uses counts how often a value writes each reference.
func (v Value) uses() map[identity]int {
	var written standIn
	v.render(&written)
	counts := map[identity]int{}
	for _, used := range written.seen {
		counts[used]++
	}
	return counts
}
