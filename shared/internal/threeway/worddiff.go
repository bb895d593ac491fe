package threeway

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Change is a stretch of two texts: what they share, and then what only each of them has.
type Change struct {
	Same, OnlyA, OnlyB string
}

// WordDiff compares two texts word by word, for people. Joining Same and OnlyA of
// every change gives a again, and likewise b. Only the last change may have no difference.
func WordDiff(a, b string) []Change {
	wordsA, wordsB := splitWords(a), splitWords(b)
	var changes []Change
	at, start, newStart, continues := 0, 0, 0, false
	hunks := diff(wordsA, wordsB)
	for i, h := range hunks {
		if !continues {
			start, newStart = h.start, h.newStart
		}
		// Changes that only white space separates read better as one phrase.
		continues = i+1 < len(hunks) && strings.TrimSpace(strings.Join(wordsA[h.end:hunks[i+1].start], "")) == ""
		if continues {
			continue
		}
		changes = append(changes, Change{strings.Join(wordsA[at:start], ""), strings.Join(wordsA[start:h.end], ""), strings.Join(wordsB[newStart:h.newEnd], "")})
		at = h.end
	}
	if at < len(wordsA) {
		changes = append(changes, Change{Same: strings.Join(wordsA[at:], "")})
	}
	return changes
}

// splitWords cuts text into runs of letters and digits, and single other characters.
// Unlike tokens, it looks inside tags and data, where a difference may be one attribute.
func splitWords(text string) []string {
	inWord := func(r rune) bool {
		return r < firstIdeograph && (unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)) || unicode.Is(unicode.Hangul, r)
	}
	var words []string
	for text != "" {
		end := strings.IndexFunc(text, func(r rune) bool { return !inWord(r) })
		if end < 0 {
			end = len(text)
		} else if end == 0 {
			_, end = utf8.DecodeRuneInString(text)
		}
		words, text = append(words, text[:end]), text[end:]
	}
	return words
}
