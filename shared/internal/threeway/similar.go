package threeway

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/references/escape"
)

const (
	// minSimilarity is the share of words that an edit must keep to count as one, and not as a replacement.
	minSimilarity = 0.5
	// minMoveSimilarity is the same for a unit that was also moved.
	minMoveSimilarity = 0.6
	// A unit is compared with at least minWindow others. Short hunks may look further, within comparisonBudget.
	minWindow        = 4
	comparisonBudget = 20_000
	// A long unit, such as a group of blocks, is known by its first sampleBytes.
	sampleBytes = 8 << 10
)

// matchIdentical matches the units that were removed once and added once.
func matchIdentical(removed, added []unit) (matches []match) {
	return uniqueMatches(identities(removed), identities(added))
}

// matchSimilar matches, in any order, units that are each other's nearest likeness.
func matchSimilar(removed, added []unit) (matches []match) {
	if len(removed)*len(added) > comparisonBudget {
		return nil
	}
	score := scorer(removed, added)
	for i := range removed {
		j := indexOfBest(len(added), func(j int) float64 { return score(i, j) })
		if score(i, j) >= minMoveSimilarity && indexOfBest(len(removed), func(rival int) float64 { return score(rival, j) }) == i {
			matches = append(matches, match{i, j})
		}
	}
	return matches
}

// indexOfBest returns the first of count indexes that has the highest score.
func indexOfBest(count int, score func(int) float64) (best int) {
	highest := score(0)
	for i := 1; i < count; i++ {
		if s := score(i); s > highest {
			best, highest = i, s
		}
	}
	return best
}

// pairInOrder pairs the units of a stretch that was rewritten one for one.
func pairInOrder(removed, added []unit) []match {
	if !slices.EqualFunc(removed, added, func(a, b unit) bool { return kindAndID(a) == kindAndID(b) }) {
		return nil
	}
	pairs := make([]match, len(removed))
	for i := range pairs {
		pairs[i] = match{i, i}
	}
	return pairs
}

// pairSimilar pairs, in order, each removed unit with the nearby added one that shares most of its words.
func pairSimilar(removed, added []unit) []match {
	score := scorer(removed, added)
	surplus := max(len(removed), len(added)) - min(len(removed), len(added))
	window := minWindow + min(surplus, comparisonBudget/len(removed))
	var pairs []match
	next := 0
	for i := range removed {
		best, bestScore := 0, 0.0
		for j := next; j < min(next+window, len(added)); j++ {
			if s := score(i, j); s > bestScore {
				best, bestScore = j, s
			}
		}
		// A later unit may have the better claim.
		for rival := i + 1; rival < min(i+window, len(removed)) && bestScore >= minSimilarity; rival++ {
			if score(rival, best) > bestScore {
				bestScore = 0
			}
		}
		if bestScore >= minSimilarity {
			pairs, next = append(pairs, match{i, best}), best+1
		}
	}
	return pairs
}

// scorer returns a function that says how alike a removed and an added unit are.
func scorer(removed, added []unit) func(i, j int) float64 {
	before, after := vocabularies(removed), vocabularies(added)
	return func(i, j int) float64 {
		if kindAndID(removed[i]) != kindAndID(added[j]) {
			return 0
		}
		return similarity(before[i], after[j])
	}
}

func vocabularies(units []unit) [][]uint32 {
	all := make([][]uint32, len(units))
	for i, u := range units {
		// Tags would make any two short paragraphs alike, so they count only where there is nothing else.
		if all[i] = vocabulary(u.text, false); len(all[i]) == 0 {
			all[i] = vocabulary(u.text, true)
		}
	}
	return all
}

// vocabulary returns the sorted hashes of a text's words.
func vocabulary(text string, withTags bool) []uint32 {
	text = text[:min(len(text), sampleBytes)]
	hashes := make([]uint32, 0, len(text)/8)
	var hash uint32
	inTag := false
	for i := range len(text) {
		b := text[i]
		if !inTag && (b >= 0x80 || escape.IsAlphanumeric(b)) {
			hash = hash*31 + uint32(b)
			continue
		}
		if hash != 0 {
			hashes, hash = append(hashes, hash), 0
		}
		inTag = !withTags && (b == '<' || inTag && b != '>')
	}
	if hash != 0 {
		hashes = append(hashes, hash)
	}
	slices.Sort(hashes)
	return hashes
}

// similarity is the Dice coefficient of two vocabularies: 1 if they are equal, and 0 if they share nothing.
func similarity(a, b []uint32) float64 {
	shared := 0
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch {
		case a[i] < b[j]:
			i++
		case a[i] > b[j]:
			j++
		default:
			i, j, shared = i+1, j+1, shared+1
		}
	}
	return 2 * float64(shared) / float64(max(len(a)+len(b), 1))
}
