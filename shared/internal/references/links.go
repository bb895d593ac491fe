package references

import "github.com/postferry/postferry/shared/internal/site/protocol"

// IsPageLink reports whether the reference is the address of a post or term, which a rename changes.
func (r Ref) IsPageLink() bool {
	return r.IsURL && (r.Variant == protocol.VariantPage || r.Variant == protocol.VariantQuery)
}

// OnlyLostLinksOf reports whether a value, read from the same bytes as before, differs in that some links now lead nowhere.
func (v Value) OnlyLostLinksOf(before Value) bool {
	lost := map[identity]Ref{}
	for _, ref := range before.Refs() {
		lost[ref.identity()] = ref
	}
	for _, ref := range v.Refs() {
		if _, known := lost[ref.identity()]; !known {
			return false
		}
		delete(lost, ref.identity())
	}
	for _, ref := range lost {
		if !ref.IsPageLink() {
			return false
		}
	}
	return len(lost) > 0
}
