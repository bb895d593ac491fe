package setup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// localEditsOn tells a site what becomes of edits to its copies, by their type and their sender.
func localEditsOn(graph *merge.Graph, name string) map[string]map[string]string {
	if len(graph.Into(name)) == 0 {
		return nil
	}
	modes := map[string]map[string]string{}
	for _, r := range graph.Into(name) {
		for _, sent := range r.PostTypes {
			postType, mode := r.TypeOnTarget(sent), string(cmp.Or(r.LocalEdits, route.Overwrite))
			if r.LocalEdits != route.Lock && leadsBack(graph, r, sent) {
				mode = protocol.SharedEdits
			}
			if modes[postType] == nil {
				modes[postType] = map[string]string{}
			}
			modes[postType][r.From] = mode
		}
	}
	return modes
}

// withOutdatedModes adds, to some sites that are to be paired again, those whose copies have changed their mode, or that gain or lose an inbox.
// Otherwise a copy would stay locked after its route has gone. A route that only overwrites needs no telling.
func withOutdatedModes(names []string, before, after *ledger.Settings) []string {
	was, is := before.Effective(), after.Effective()
	earlier, later := merge.NewGraph(was), merge.NewGraph(is)
	notable := func(graph *merge.Graph, name string) map[[2]string]string {
		found := map[[2]string]string{}
		for postType, bySender := range localEditsOn(graph, name) {
			for sender, mode := range bySender {
				if mode != string(route.Overwrite) {
					found[[2]string{postType, sender}] = mode
				}
			}
		}
		return found
	}
	for _, name := range after.Network.Names() {
		isSame := maps.Equal(notable(earlier, name), notable(later, name)) && hasInbox(was, name) == hasInbox(is, name)
		if !isSame && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func leadsBack(graph *merge.Graph, r route.Route, sent string) bool {
	return graph.Downstream(r.To, r.TypeOnTarget(sent))[r.From]
}

// receivingWarnings names the rules of the routes into a site that cannot work there as they are written.
func receivingWarnings(graph *merge.Graph, site route.Site, name string, info *protocol.Info) (warnings []string) {
	for _, r := range graph.Into(name) {
		warn := func(format string, args ...any) {
			warnings = append(warnings, fmt.Sprintf("The %s ", link{r.From, r.To}.subject())+fmt.Sprintf(format, args...))
		}
		isTwoWay := slices.ContainsFunc(r.PostTypes, func(sent string) bool { return leadsBack(graph, r, sent) })
		switch {
		case r.LocalEdits == route.KeepEdits && isTwoWay:
			warn("keeps local edits, but routes lead back, so those edits change the original too.")
		case r.LocalEdits == route.KeepEdits && !info.GuardsCopies:
			warn("keeps local edits. To see them, and to follow the original again, editors need the present Postferry plugin.")
		case r.LocalEdits == route.Lock && !info.GuardsCopies:
			warn("locks copies, which takes the present Postferry plugin. Without it, editors can still change them.")
		}
		if site.HasPlugin() && !info.GuardsCopies && (len(r.TermMap) > 0 || !r.CreatesTerms()) {
			warn("has rules for terms, and this plugin is too old to find a term by its slug. Such terms are left out until it is updated.")
		}
		for _, taxonomy := range keysOf(r.TermMap) {
			if !slices.Contains(info.Taxonomies, taxonomy) {
				warn("maps terms of the taxonomy %q, which the site lacks.", taxonomy)
			}
		}
	}
	return warnings
}
