package threeway

import (
	"math"
	"slices"
	"strconv"
)

// mergeSets keeps what neither side removed and what either added, in the order of the later side.
func mergeSets(rows three[[]string], oursIsLater bool) []string {
	has := each(rows, setOf)
	later, earlier := pick(oursIsLater, rows.ours, rows.theirs), pick(oursIsLater, rows.theirs, rows.ours)
	var merged []string
	taken := map[string]bool{}
	for _, row := range slices.Concat(later, earlier) {
		if removed := has.base[row] && (!has.ours[row] || !has.theirs[row]); !removed && !taken[row] {
			merged, taken[row] = append(merged, row), true
		}
	}
	return merged
}

func setOf(items []string) map[string]bool {
	set := make(map[string]bool, len(items))
	for _, item := range items {
		set[item] = true
	}
	return set
}

// countScale rounds a count to six decimals, as WooCommerce stores it.
const countScale = 1e6

// mergeCounts applies both sides' differences to the base.
func mergeCounts(rows three[[]string]) ([]string, bool) {
	counts, ok := tryEach(rows, parseCount)
	if !ok {
		return nil, false
	}
	sum := math.Round((counts.ours+counts.theirs-counts.base)*countScale) / countScale
	if sum == 0 {
		// Rounding can leave a negative zero.
		return []string{"0"}, true
	}
	return []string{strconv.FormatFloat(sum, 'f', -1, 64)}, true
}

func parseCount(rows []string) (float64, bool) {
	row, _ := soleRow(rows)
	count, err := strconv.ParseFloat(row, 64)
	// Above this, a float64 no longer holds every millionth.
	const largest = 1 << 53 / countScale / 3
	return count, err == nil && math.Abs(count) < largest
}
