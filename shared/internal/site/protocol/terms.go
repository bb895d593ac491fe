package protocol

import (
	"strconv"
	"strings"
)

// TermRequest asks for one of a site's own terms by its slug.
type TermRequest struct {
	Taxonomy string `json:"taxonomy"`
	Slug     string `json:"slug"`
	// Name is set to create the term, under this name, if the site lacks it.
	Name string `json:"name,omitempty"`
}

// Key names the term in a ResolveRequest and in its reply.
func (t TermRequest) Key() string { return t.Taxonomy + "/" + t.Slug }

// ShownTerms maps the identity of each term that an item refers to, to the ID that was written for it.
// That is 0 for a term that was left out. It is part of the Memo on routes that map terms, create none, or keep local edits.
type ShownTerms map[string]int64

const termMemo = "term:"

// TermMemo returns the word of a Memo for one term.
func TermMemo(gid string, id int64) string { return termMemo + gid + "=" + strconv.FormatInt(id, 10) }

// ShownTerms returns what the last write made of each term.
func (h Holding) ShownTerms() ShownTerms {
	shown := ShownTerms{}
	for word := range strings.FieldsSeq(h.Memo) {
		pair, isTerm := strings.CutPrefix(word, termMemo)
		gid, digits, _ := strings.Cut(pair, "=")
		if id, err := strconv.ParseInt(digits, 10, 64); isTerm && err == nil {
			shown[gid] = id
		}
	}
	return shown
}
