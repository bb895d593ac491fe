package threeway

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
)

const (
	// Each listed conflict is stored with the whole value, so their number is limited by count and by size.
	maxConflicts     = 50
	maxConflictBytes = 8 << 20
	// maxDepth bounds the work on deeply nested values. What lies deeper is one part.
	maxDepth = 48
)

// merger is one pass over three values.
type merger struct {
	*history
	conflicts []conflict
	// reversed lists the conflicts, by their place in that slice, in which this pass takes the text that lost.
	reversed []int
}

type conflict struct {
	part    string
	texts   three[string]
	step    int
	oursWon bool
}

// place is where a part stands in its value.
type place struct {
	// path holds the keys that lead to it, joined by dots.
	path  string
	depth int
}

func (p place) deeper() place { return place{p.path, p.depth + 1} }

func (p place) key(name string) place {
	return place{strings.TrimPrefix(p.path+"."+name, "."), p.depth + 1}
}

// name names a part, which is of some kind if it is less than a key's whole value.
func (p place) name(kind string) string {
	switch {
	case p.path == "":
		return kind
	case kind == "":
		return "key " + p.path
	}
	return kind + " in key " + p.path
}

// oursWins notes a conflict, and reports whether the merged value takes our text of the part.
func (m *merger) oursWins(part string, texts three[string]) bool {
	step := len(m.steps) - 1
	if len(m.conflicts) < maxConflicts {
		step = m.stepThatMade(texts)
	}
	won := !m.steps[step].Later
	_, reversed := slices.BinarySearch(m.reversed, len(m.conflicts))
	m.conflicts = append(m.conflicts, conflict{part, texts, step, won})
	return won != reversed
}

// settle notes a conflict, and returns the text that the merged value takes.
func (m *merger) settle(part string, texts three[string]) string {
	return pick(m.oursWins(part, texts), texts.ours, texts.theirs)
}

// history tells which of several sites changed a part.
type history struct {
	template *references.Template
	steps    []Step
	// texts holds the text of each step but the last, once a conflict has needed them.
	texts []string
}

func (h *history) oursIsLater() bool {
	return !slices.ContainsFunc(h.steps, func(step Step) bool { return step.Later })
}

// stepThatMade returns the first step that has their text of a part in place of the base's, or else the last.
func (h *history) stepThatMade(part three[string]) int {
	last := len(h.steps) - 1
	for i := range last {
		if i == len(h.texts) {
			h.texts = append(h.texts, strings.Join(h.template.Text(h.steps[i].Value), "\n"))
		}
		replaced := strings.Contains(part.theirs, part.base) || !strings.Contains(h.texts[i], part.base)
		if replaced && strings.Contains(h.texts[i], part.theirs) {
			return i
		}
	}
	return last
}

// groupConflicts returns the indexes of the conflicts to list together: each by
// itself up to the limit, and the rest in one group for each pair of winner and loser.
func groupConflicts(conflicts []conflict, size int) [][]int {
	single := min(maxConflicts, maxConflictBytes/(size+1))
	var groups [][]int
	groupOfStep := map[int]int{}
	for i, c := range conflicts {
		if at, started := groupOfStep[c.step]; started {
			groups[at] = append(groups[at], i)
			continue
		}
		if i >= single {
			groupOfStep[c.step] = len(groups)
		}
		groups = append(groups, []int{i})
	}
	return groups
}

func describe(conflicts []conflict, group []int, template *references.Template) Conflict {
	first := conflicts[group[0]]
	var won, lost []string
	for _, i := range group {
		texts := conflicts[i].texts
		won = append(won, template.Readable(pick(first.oursWon, texts.ours, texts.theirs)))
		lost = append(lost, template.Readable(pick(first.oursWon, texts.theirs, texts.ours)))
	}
	if len(group) > 1 {
		first.part = fmt.Sprintf("%d parts", len(group))
	}
	return Conflict{Part: first.part, Won: strings.Join(won, "\n\n"), Lost: strings.Join(lost, "\n\n"), OursWon: first.oursWon, Step: first.step}
}
