package route

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/suggest"
)

// groupPrefix marks an end of a route as a group of sites. No site's name starts with it.
const groupPrefix = "@"

// NamesGroup reports whether either end of the route is a group.
func (r Route) NamesGroup() bool { return r.groupEnds() > 0 }

func (r Route) groupEnds() (count int) {
	for _, end := range []string{r.From, r.To} {
		if strings.HasPrefix(end, groupPrefix) {
			count++
		}
	}
	return count
}

// Expanded returns the network with each route to or from a group replaced by one for each of its sites.
// Where several routes take a post type between two sites, the one that names the fewest groups does.
func (n Network) Expanded() Network {
	n.Routes, _ = n.expand()
	return n
}

// Members returns names with each group replaced by its sites, less the source. Any other name stays.
func (n Network) Members(names []string, source string) []string {
	groups := n.groups()
	var sites []string
	for _, name := range names {
		if members := slices.DeleteFunc(slices.Clone(groups[name]), func(site string) bool { return site == source }); len(members) > 0 {
			sites = append(sites, members...)
		} else {
			sites = append(sites, name)
		}
	}
	return respell(sites, nil)
}

// passage is one post type's way from one site to another.
type passage struct{ from, to, postType string }

// overlap is a passage that the route at an index takes although an earlier one does.
type overlap struct {
	passage
	index int
}

// leg is a route between two sites, which the written route at an index stands for.
type leg struct {
	Route
	index, groupEnds int
}

func (n Network) expand() (routes []Route, overlaps []overlap) {
	legs := n.legs()
	takers := map[passage]*leg{}
	// Stable, so that the first of equals takes a passage.
	for _, l := range slices.SortedStableFunc(slices.Values(legs), func(a, b *leg) int { return a.groupEnds - b.groupEnds }) {
		for _, postType := range l.PostTypes {
			p := passage{l.From, l.To, postType}
			switch taker := takers[p]; {
			case taker == nil:
				takers[p] = l
			// A site may be in two groups that are sent the same.
			case taker.groupEnds == l.groupEnds && (l.groupEnds == 0 || !reflect.DeepEqual(taker.Route, l.Route)):
				overlaps = append(overlaps, overlap{p, l.index})
			}
		}
	}
	for _, l := range legs {
		if l.groupEnds == 0 {
			routes = append(routes, l.Route)
		} else if rest := l.without(func(postType string) bool { return takers[passage{l.From, l.To, postType}] != l }); len(rest.PostTypes) > 0 {
			routes = append(routes, rest)
		}
	}
	return routes, overlaps
}

func (n Network) legs() []*leg {
	groups := n.groups()
	sitesAt := func(end string) []string {
		if strings.HasPrefix(end, groupPrefix) {
			return groups[end]
		}
		return []string{end}
	}
	var legs []*leg
	for i, written := range n.Routes {
		for _, from := range sitesAt(written.From) {
			for _, to := range sitesAt(written.To) {
				if from != to || !written.NamesGroup() {
					l := &leg{written, i, written.groupEnds()}
					l.From, l.To = from, to
					legs = append(legs, l)
				}
			}
		}
	}
	return legs
}

// without returns the route less some post types.
func (r Route) without(dropped func(postType string) bool) Route {
	r.PostTypes = slices.DeleteFunc(slices.Clone(r.PostTypes), dropped)
	r.TypeMap = maps.Clone(r.TypeMap)
	maps.DeleteFunc(r.TypeMap, func(postType, _ string) bool { return dropped(postType) })
	return r
}

// groups lists the sites of each group, under the name that routes use.
func (n Network) groups() map[string][]string {
	groups := map[string][]string{}
	for _, name := range n.Names() {
		for _, group := range n.Sites[name].Groups {
			groups[groupPrefix+group] = append(groups[groupPrefix+group], name)
		}
	}
	return groups
}

// tidyGroups accepts a site's groups as routes write them.
func tidyGroups(groups []string) []string {
	var names []string
	for _, group := range groups {
		names = append(names, strings.TrimPrefix(group, groupPrefix))
	}
	return respell(names, nil)
}

func (c *checker) groupNames(groups []string) {
	for _, group := range groups {
		if !IsSiteName(group) {
			c.add("groups", nameRemedy, "%q cannot be the name of a group.", group)
		}
	}
}

// end checks one end of a route.
func (c *checker) end(key, name string, sites, groups []string) {
	switch {
	case slices.Contains(sites, name) || slices.Contains(groups, name):
	case name == "":
		c.add(key, suggest.Among("", sites), "The route has no %q.", key)
	case strings.HasPrefix(name, groupPrefix):
		remedy := "Add groups: [" + strings.TrimPrefix(name, groupPrefix) + "] to its sites."
		if suggest.Closest(name, groups) != "" {
			remedy = suggest.Among(name, groups)
		}
		c.add(key, remedy, "No site is in the group %q.", name)
	case slices.Contains(groups, groupPrefix+name):
		c.add(key, `Write a group as "`+groupPrefix+name+`", with the quotes.`, "There is no site named %q.", name)
	default:
		c.add(key, suggest.Among(name, sites), "There is no site named %q.", name)
	}
}
