package setup

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
)

// groupedRoutes returns a file's routes as it writes them, or nil if none names a group.
func groupedRoutes(file route.Network) []route.Route {
	if !slices.ContainsFunc(file.Routes, route.Route.NamesGroup) {
		return nil
	}
	return file.Routes
}

// withGroups returns the hub's network in the file's own words, as far as those are still true.
// Routes that have changed since are written by name, which overrides a group's. Nothing overrides
// a group's route with less, so one that a member no longer has is written out site by site.
func withGroups(settings *ledger.Settings) route.Network {
	actual := settings.Network.Tidy()
	if len(settings.Grouped) == 0 {
		return actual
	}
	written := route.Network{Sites: actual.Sites, Routes: slices.Clone(settings.Grouped)}
	written.Routes = slices.DeleteFunc(written.Routes, func(r route.Route) bool {
		legs := legsOf(r, actual)
		return len(legs) == 0 || r.NamesGroup() && !carriesAll(actual, legs)
	})
	given := written.Expanded()
	for _, l := range linksOf(actual, given) {
		if !sameEntries(l.entries(actual), l.entries(given)) {
			written.Routes = append(slices.DeleteFunc(written.Routes, l.joins), l.routes(actual)...)
		}
	}
	return written
}

// legsOf returns the routes between sites that one route of a file stands for.
func legsOf(r route.Route, network route.Network) []route.Route {
	return route.Network{Sites: network.Sites, Routes: []route.Route{r}}.Expanded().Routes
}

// carriesAll reports whether a network takes each post type of some routes between their sites.
func carriesAll(network route.Network, routes []route.Route) bool {
	for _, r := range routes {
		carried := typesOf(link{r.From, r.To}.routes(network))
		if slices.ContainsFunc(r.PostTypes, func(postType string) bool { return !slices.Contains(carried, postType) }) {
			return false
		}
	}
	return true
}
