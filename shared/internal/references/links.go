package references

import "github.com/postferry/postferry/shared/internal/site/protocol"

// IsPageLink reports whether the reference is the address of a post or term, which a rename changes.
func (r Ref) IsPageLink() bool {
	return r.IsURL && (r.Variant == protocol.VariantPage || r.Variant == protocol.VariantQuery)
}
