package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/route"
)

const (
	// So many sites with the same routes share a box.
	minAlike, minPeers = 4, 3
	// Beyond these, lines would hide each other. The map is then a grid, which draws few of them at a time.
	maxBoxes, maxDepth, maxCrossLines = 32, 4, 12
	namesListed                       = 6
)

// networkMap is a forest of boxes, in which posts flow from a box to its children. assets/map.js draws the lines.
type networkMap struct {
	Roots []*box
	// Dense is set when Roots holds every site by itself.
	Dense bool
	Lines []line
	// Names is a class for the width of a site's tile.
	Names string
}

// box holds one site, or several that the same routes join to the rest.
type box struct {
	ID    int
	Sites []siteHealth
	// Peers is set when each of the sites sends to all the others.
	Peers bool
	// SendsTo says in words where the box's lines lead.
	SendsTo  string
	Children []*box

	targets          []*box
	hasSource, drawn bool
}

// line stands for all the routes from one box to another.
type line struct {
	From int  `json:"from"`
	To   int  `json:"to"`
	Tone tone `json:"tone"`
	// Branch is set for a line between a box and its child.
	Branch bool `json:"branch,omitempty"`
}

// LinesJSON is for the script.
func (m *networkMap) LinesJSON() (string, error) {
	encoded, err := json.Marshal(append([]line{}, m.Lines...))
	return string(encoded), err
}

// Troubled counts the sites that are not working.
func (b *box) Troubled() int {
	return len(slices.DeleteFunc(slices.Clone(b.Sites), func(site siteHealth) bool { return site.Badge.Tone == good }))
}

// neighbours holds the sorted names at the other ends of each site's routes.
type neighbours struct{ sources, targets map[string][]string }

func neighboursOn(routes []route.Route) neighbours {
	n := neighbours{map[string][]string{}, map[string][]string{}}
	for _, r := range routes {
		n.sources[r.To], n.targets[r.From] = append(n.sources[r.To], r.From), append(n.targets[r.From], r.To)
	}
	for _, ends := range []map[string][]string{n.sources, n.targets} {
		for name, others := range ends {
			ends[name] = slices.Compact(slices.Sorted(slices.Values(others)))
		}
	}
	return n
}

// signature is equal for sites with the same neighbours. Peers have the same ones once each counts itself.
func (n neighbours) signature(name string, asPeer bool) string {
	sources, targets := n.sources[name], n.targets[name]
	if asPeer {
		sources, targets = slices.Sorted(slices.Values(append([]string{name}, sources...))), slices.Sorted(slices.Values(append([]string{name}, targets...)))
	}
	return fmt.Sprint(asPeer, sources, targets)
}

func drawMap(state *survey, names []string, routes []route.Route) *networkMap {
	n := neighboursOn(routes)
	boxes := groupAlike(state, names, n)
	drawing := &networkMap{Lines: join(state, boxes, n), Names: classOf(names)}
	depth := drawing.arrange(boxes)
	crossing := slices.DeleteFunc(slices.Clone(drawing.Lines), func(l line) bool { return l.Branch })
	if len(boxes) <= maxBoxes && depth <= maxDepth && len(crossing) <= maxCrossLines {
		return drawing
	}
	grid := &networkMap{Dense: true, Names: drawing.Names}
	for i, site := range state.byUrgency(names) {
		grid.Roots = append(grid.Roots, &box{ID: i, Sites: []siteHealth{site}})
	}
	grid.Lines = join(state, grid.Roots, n)
	return grid
}

// classOf picks a width that holds nine names of ten. A longer name takes a second line.
func classOf(names []string) string {
	byLength := slices.SortedFunc(slices.Values(names), func(a, b string) int { return len(a) - len(b) })
	switch {
	case len(names) == 0 || len(byLength[len(names)*9/10]) <= 8:
		return "short-names"
	case len(byLength[len(names)*9/10]) <= 14:
		return "medium-names"
	}
	return "long-names"
}

// groupAlike returns the boxes in the order of their first names, so that a site keeps its place when its health changes.
func groupAlike(state *survey, names []string, n neighbours) []*box {
	alike := map[string][]string{}
	for _, name := range names {
		for _, signature := range []string{n.signature(name, false), n.signature(name, true)} {
			alike[signature] = append(alike[signature], name)
		}
	}
	var boxes []*box
	for _, name := range names {
		members, isPeer := []string{name}, false
		if twins := alike[n.signature(name, false)]; len(twins) >= minAlike {
			members = twins
		} else if peers := alike[n.signature(name, true)]; len(peers) >= minPeers {
			members, isPeer = peers, true
		}
		if members[0] == name {
			boxes = append(boxes, &box{ID: len(boxes), Sites: state.byUrgency(members), Peers: isPeer})
		}
	}
	return boxes
}

// join returns the lines between boxes, and tells each box of its own.
func join(state *survey, boxes []*box, n neighbours) []line {
	boxOf := map[string]*box{}
	for _, b := range boxes {
		for _, site := range b.Sites {
			boxOf[site.Name] = b
		}
	}
	var lines []line
	for _, b := range boxes {
		tones, reached := map[int]tone{}, map[string]bool{}
		for _, site := range b.Sites {
			for _, name := range n.targets[site.Name] {
				if target := boxOf[name]; target != b {
					tones[target.ID], reached[name] = blend(tones[target.ID], state.routeBadge(site.Name, name).Tone), true
				}
			}
		}
		for _, id := range slices.Sorted(maps.Keys(tones)) {
			b.targets, boxes[id].hasSource = append(b.targets, boxes[id]), true
			lines = append(lines, line{From: b.ID, To: id, Tone: tones[id]})
		}
		b.SendsTo = someNames(slices.Sorted(maps.Keys(reached)))
	}
	return lines
}

// blend gives a line the tone that all its routes have, or a warning where some work and some do not.
func blend(soFar, next tone) tone {
	switch {
	case soFar == "" || soFar == next:
		return next
	case max(urgency[soFar], urgency[next]) == urgency[idle]:
		return good
	}
	return warn
}

func someNames(names []string) string {
	if len(names) <= namesListed+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:namesListed], ", "), len(names)-namesListed)
}

// arrange makes each box the child of the first that reaches it, and returns how many levels that takes.
// It starts at the boxes that nothing sends to, and in a circle at the one that sends to most.
func (m *networkMap) arrange(boxes []*box) (depth int) {
	rank := func(b *box) int {
		if len(b.targets) > 0 && !b.hasSource {
			return len(b.targets) + len(boxes)
		}
		return len(b.targets)
	}
	parentOf := map[int]*box{}
	for _, root := range slices.SortedStableFunc(slices.Values(boxes), func(a, b *box) int { return cmp.Compare(rank(b), rank(a)) }) {
		if root.drawn {
			continue
		}
		root.drawn, m.Roots = true, append(m.Roots, root)
		for level, levels := []*box{root}, 1; len(level) > 0; levels++ {
			var next []*box
			for _, parent := range level {
				for _, child := range parent.targets {
					if !child.drawn {
						child.drawn, parentOf[child.ID], parent.Children = true, parent, append(parent.Children, child)
					}
				}
				next = append(next, parent.Children...)
			}
			level, depth = next, max(depth, levels)
		}
	}
	for i, l := range m.Lines {
		m.Lines[i].Branch = parentOf[l.To] == boxes[l.From] || parentOf[l.From] == boxes[l.To]
	}
	return depth
}
