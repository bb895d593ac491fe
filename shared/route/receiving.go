package route

import (
	"maps"
	"slices"
	"strings"
	"unicode"
)

// LocalEdits is what becomes of the edits that the target's editors make to a copy.
type LocalEdits string

// The choices for LocalEdits.
const (
	// Overwrite replaces them when the original next changes.
	Overwrite LocalEdits = "overwrite"
	// KeepEdits leaves them, while the rest of the copy follows the original.
	KeepEdits LocalEdits = "keep"
	// Lock makes copies read-only.
	Lock LocalEdits = "lock"
)

// Arrival is how a new post reaches the target.
type Arrival string

// The choices for Arrival.
const (
	// Send writes it at once.
	Send Arrival = "send"
	// Offer lists it in the target's inbox, for an editor to take or decline.
	Offer Arrival = "offer"
)

// Updates is how a change reaches a copy.
type Updates string

// The choices for Updates.
const (
	// Apply writes it at once.
	Apply Updates = "apply"
	// Review holds it in the target's inbox until an editor approves it.
	Review Updates = "review"
)

// CreatesTerms reports whether the route makes the terms that the target lacks.
func (r Route) CreatesTerms() bool { return r.NewTerms == nil || *r.NewTerms }

func lowered[S ~string](choice S) S { return S(strings.ToLower(string(choice))) }

// receiving checks the keys that give the target a say.
func (c *checker) receiving(r Route) {
	if r.LocalEdits != "" {
		c.oneOf("local_edits", string(r.LocalEdits), []string{string(Overwrite), string(KeepEdits), string(Lock)})
	}
	if r.Arrival != "" {
		c.oneOf("arrival", string(r.Arrival), []string{string(Send), string(Offer)})
	}
	if r.Updates != "" {
		c.oneOf("updates", string(r.Updates), []string{string(Apply), string(Review)})
	}
	for _, taxonomy := range slices.Sorted(maps.Keys(r.TermMap)) {
		c.termPairs("term_map/"+taxonomy, r.TermMap[taxonomy])
	}
}

func (c *checker) termPairs(path string, pairs map[string]string) {
	for _, from := range slices.Sorted(maps.Keys(pairs)) {
		for _, slug := range []string{from, pairs[from]} {
			if slug == "" || strings.ContainsFunc(slug, func(r rune) bool { return unicode.IsSpace(r) || r == ',' }) {
				c.add(path+"/"+from, "Name one term on each side by its slug, as in {world: abroad}.", "%q cannot be the slug of a term.", slug)
			}
		}
	}
}
