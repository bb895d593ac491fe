package threeway

import (
	"slices"
	"strings"
)

// wordEdit replaces base[start:end] with other tokens.
type wordEdit struct {
	start, end int
	tokens     []token
}

// mergeWords merges two edits of one paragraph, if that is safe. It is when they touch different
// words, neither rewrites the paragraph, one at most changes its structure, and the tags still nest.
func mergeWords(texts three[string]) (string, bool) {
	all := each(texts, func(text string) []token { return slices.Collect(tokens(text)) })
	// Where tags do not nest to begin with, nothing shows whether two changes to them agree.
	wellNested := isWellNested(all.ours) && isWellNested(all.theirs)
	isFixed := pick(wellNested, token.isStructure, token.isMarkup)
	structure, ok := oneChange(each(all, func(version []token) string { return joinIf(version, isFixed) }))
	if !ok {
		return "", false
	}
	ours, theirs := wordEdits(all.base, all.ours), wordEdits(all.base, all.theirs)
	if rewrites(all.base, ours) || rewrites(all.base, theirs) {
		return "", false
	}
	merged, ok := applyBoth(all.base, ours, theirs)
	if !ok {
		return "", false
	}
	// The result is read afresh, since a "<" of one side and a ">" of the other could make a tag.
	text := joinIf(merged, func(token) bool { return true })
	reread := slices.Collect(tokens(text))
	safe := joinIf(reread, token.isMarkup) == joinIf(merged, token.isMarkup) && joinIf(reread, isFixed) == structure
	return text, safe && (!wellNested || isWellNested(reread) && !nestsLinks(reread))
}

func joinIf(all []token, wanted func(token) bool) string {
	var out strings.Builder
	for _, t := range all {
		if wanted(t) {
			out.WriteString(t.text)
		}
	}
	return out.String()
}

// nestsLinks reports whether a link stands in a link, which a browser would take apart.
func nestsLinks(all []token) bool {
	inLink := false
	for _, t := range all {
		if t.name == "a" {
			if inLink && t.kind == opening {
				return true
			}
			inLink = t.kind == opening
		}
	}
	return false
}

// wordEdits joins the changes that only white space separates, so that a new phrase is one edit.
func wordEdits(base, side []token) []wordEdit {
	var edits []wordEdit
	newStart := 0
	for _, h := range diff(tokenTexts(base), tokenTexts(side)) {
		if last := len(edits) - 1; last >= 0 && isBlank(base[edits[last].end:h.start]) {
			edits[last].end, edits[last].tokens = h.end, side[newStart:h.newEnd]
			continue
		}
		edits, newStart = append(edits, wordEdit{h.start, h.end, side[h.newStart:h.newEnd]}), h.newStart
	}
	return edits
}

func tokenTexts(all []token) []string {
	texts := make([]string, len(all))
	for i, t := range all {
		texts[i] = t.text
	}
	return texts
}

func isBlank(all []token) bool {
	return !slices.ContainsFunc(all, func(t token) bool { return t.kind != space })
}

// rewrites reports whether edits leave so few of the words that those may have stayed by chance.
func rewrites(base []token, edits []wordEdit) bool {
	count := func(all []token) (words int) {
		for _, t := range all {
			if t.kind == word {
				words++
			}
		}
		return words
	}
	replaced := 0
	for _, e := range edits {
		replaced += count(base[e.start:e.end])
	}
	return replaced > 1 && float64(replaced) > (1-minSimilarity)*float64(count(base))
}

// applyBoth applies two sides' edits to the base, unless any two of them collide.
func applyBoth(base []token, ours, theirs []wordEdit) ([]token, bool) {
	merged, at := make([]token, 0, len(base)), 0
	for len(ours)+len(theirs) > 0 {
		// The side whose edit comes first is called ours.
		if len(ours) == 0 || len(theirs) > 0 && theirs[0].precedes(ours[0]) {
			ours, theirs = theirs, ours
		}
		next := ours[0]
		switch {
		case len(theirs) == 0:
		case next.equals(theirs[0]):
			theirs = theirs[1:]
		case collide(base, next, theirs[0]):
			return nil, false
		}
		merged = append(append(merged, base[at:next.start]...), next.tokens...)
		at, ours = next.end, ours[1:]
	}
	return append(merged, base[at:]...), true
}

func (e wordEdit) precedes(other wordEdit) bool {
	return e.start < other.start || e.start == other.start && e.end < other.end
}

func (e wordEdit) equals(other wordEdit) bool {
	return e.start == other.start && e.end == other.end && slices.Equal(e.tokens, other.tokens)
}

func (e wordEdit) inserts() bool { return e.start == e.end }

func (e wordEdit) replaces() bool { return !e.inserts() && len(e.tokens) > 0 }

// collide reports whether an edit and the other side's next one are too close to be independent.
func collide(base []token, first, second wordEdit) bool {
	switch {
	case second.start < first.end:
		return true
	case first.inserts() && second.inserts():
		return isBlank(base[first.end:second.start])
	case second.start > first.end, changesOnlyTags(base, first), changesOnlyTags(base, second):
		return false
	case first.inserts() && second.replaces():
		return first.tokens[len(first.tokens)-1].kind != space
	case second.inserts() && first.replaces():
		return second.tokens[0].kind != space
	}
	return true
}

// changesOnlyTags reports whether an edit swaps tags for others, as when a heading changes its level.
func changesOnlyTags(base []token, e wordEdit) bool {
	return slices.EqualFunc(base[e.start:e.end], e.tokens, func(a, b token) bool { return a.kind == b.kind && a.kind != word })
}
