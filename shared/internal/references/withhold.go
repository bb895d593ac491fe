package references

import "slices"

// Withhold returns the reference as one that points at nothing on any target.
func (r Ref) Withhold() Ref {
	r.Withheld, r.GID = r.GID, ""
	r.Slug, r.Variant, r.Embedded = "", "", false
	return r
}

// ReplaceRefs returns the value with each reference passed through replace.
func (v Value) ReplaceRefs(replace func(Ref) Ref) Value {
	v.refs = slices.Clone(v.refs)
	for i, ref := range v.refs {
		v.refs[i] = replace(ref)
	}
	return v
}
