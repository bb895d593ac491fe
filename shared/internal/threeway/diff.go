package threeway

import (
	"slices"
	"sort"

	"github.com/aymanbagabas/go-udiff/lcs"
)

// hunk replaces a[start:end] with b[newStart:newEnd].
type hunk struct{ start, end, newStart, newEnd int }

// diff returns the hunks that turn a into b, in order.
//
// The library gives up after 100 differences, which a long post can exceed. So, as in patience diff,
// items that stand once on each side are matched first, and the library compares the stretches between them.
func diff(a, b []string) []hunk {
	var hunks []hunk
	i, j := 0, 0
	for _, anchor := range append(anchors(a, b), match{len(a), len(b)}) {
		if left, right := a[i:anchor.a], b[j:anchor.b]; !slices.Equal(left, right) {
			for _, h := range diffStretch(left, right) {
				hunks = append(hunks, hunk{i + h.start, i + h.end, j + h.newStart, j + h.newEnd})
			}
		}
		i, j = anchor.a+1, anchor.b+1
	}
	return hunks
}

func diffStretch(a, b []string) []hunk {
	// Trimming first puts an insertion among equal items in the same place for both sides.
	start, end, newEnd := 0, len(a), len(b)
	for start < end && start < newEnd && a[start] == b[start] {
		start++
	}
	for start < end && start < newEnd && a[end-1] == b[newEnd-1] {
		end, newEnd = end-1, newEnd-1
	}
	if min(end, newEnd) == start || max(end, newEnd) == start+1 {
		return []hunk{{start, end, start, newEnd}}
	}
	var hunks []hunk
	for _, d := range lcs.DiffLines(a[start:end], b[start:newEnd]) {
		hunks = append(hunks, hunk{start + d.Start, start + d.End, start + d.ReplStart, start + d.ReplEnd})
	}
	return hunks
}

// match is the places of one item in two sequences.
type match struct{ a, b int }

// uniqueMatches returns the items that stand once in each sequence, in the order of a.
func uniqueMatches(a, b []string) (unique []match) {
	inA, inB := uniquePlaces(a), uniquePlaces(b)
	for i, item := range a {
		if j, found := inB[item]; found && j != repeated && inA[item] != repeated {
			unique = append(unique, match{i, j})
		}
	}
	return unique
}

// anchors returns the longest run of unique matches that both sequences have in the same order.
func anchors(a, b []string) []match {
	unique := uniqueMatches(a, b)
	// ends[n] is the match that ends the best run of length n+1 so far.
	var ends []int
	previous := make([]int, len(unique))
	for k, m := range unique {
		n := sort.Search(len(ends), func(n int) bool { return unique[ends[n]].b > m.b })
		if n > 0 {
			previous[k] = ends[n-1]
		}
		if n == len(ends) {
			ends = append(ends, k)
		}
		ends[n] = k
	}
	run := make([]match, len(ends), len(ends)+1)
	for n := len(ends) - 1; n >= 0; n-- {
		if run[n] = unique[ends[n]]; n > 0 {
			ends[n-1] = previous[ends[n]]
		}
	}
	return run
}

// repeated is the place of an item that stands more than once.
const repeated = -1

func uniquePlaces(items []string) map[string]int {
	places := make(map[string]int, len(items))
	for i, item := range items {
		if _, seen := places[item]; seen {
			i = repeated
		}
		places[item] = i
	}
	return places
}
