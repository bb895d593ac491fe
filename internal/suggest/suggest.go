// Package suggest finds the word that a person probably meant.
package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

const longestWord = 100

// Closest returns the known word that is a slip away from word, or "".
func Closest(word string, known []string) string {
	if len(word) > longestWord {
		return ""
	}
	word = strings.ToLower(word)
	best, limit := "", min(3, (len(word)+4)/4)+1
	for _, candidate := range slices.Sorted(slices.Values(known)) {
		if distance := levenshtein.ComputeDistance(word, strings.ToLower(candidate)); distance < limit {
			best, limit = candidate, distance
		}
	}
	return best
}

// Among returns a sentence that names the closest word, or else all of them.
func Among(word string, known []string) string {
	if closest := Closest(word, known); closest != "" {
		return fmt.Sprintf("Did you mean %q?", closest)
	}
	if len(known) == 0 {
		return ""
	}
	return "Use one of: " + strings.Join(known, ", ") + "."
}
