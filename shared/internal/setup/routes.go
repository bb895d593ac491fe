package setup

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// RouteEdit is the operator's change to one route. Before is the route as they saw it, or nil
// for a new one. After is nil to remove it.
type RouteEdit struct {
	Before, After *route.Route
}

// EditRoutes makes all the edits or none, and tells the sites. It keeps what others have changed
// meanwhile, and refuses a change to the same key. The reply's warnings are about slips and sites.
func (s *Setup) EditRoutes(ctx context.Context, edits []RouteEdit) (*hubapi.ApplyReply, error) {
	var earlier, saved ledger.Settings
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) (err error) {
		earlier = *settings
		network := settings.Network.Tidy()
		for _, edit := range edits {
			if network.Routes, err = edit.into(network.Routes); err != nil {
				return err
			}
		}
		if mistakes := network.Mistakes(); len(mistakes) > 0 {
			return refuseMistakes(mistakes)
		}
		if len(earlier.Network.Routes) == 0 {
			brakeNewHub(settings)
		}
		settings.Network.Routes = network.Expanded().Routes
		saved = *settings
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("store routes: %w", err)
	}
	var changed route.Network
	ends := map[string]bool{}
	for _, edit := range edits {
		// Saving a route unchanged tells its source again, in case it was down the last time.
		l := edit.link()
		ends[l.from] = true
		if !sameEntries(l.entries(earlier.Network), l.entries(saved.Network)) {
			ends[l.to], changed.Routes = true, append(changed.Routes, l.routes(saved.Network)...)
		}
	}
	reply := &hubapi.ApplyReply{Changes: diff(earlier.Network, saved.Network), Warnings: doubts(changed)}
	reply.Warnings = append(reply.Warnings, s.pairAndCheck(ctx, &saved, withOutdatedModes(keysOf(ends), &earlier, &saved))...)
	return reply, nil
}

// pairAndCheck pairs the sites whose routes have changed, and returns warnings about them.
func (s *Setup) pairAndCheck(ctx context.Context, settings *ledger.Settings, names []string) []string {
	return eachAtOnce(names, func(name string) string {
		ctx, cancel := context.WithTimeout(ctx, 2*courtesyTimeout)
		defer cancel()
		info, err := s.pairStored(ctx, settings, name)
		if err != nil {
			return fmt.Sprintf("%s was not told of its new routes, so connect it again from its page. %v", name, err)
		}
		if warnings := warningsOn(settings.Effective(), name, info); len(warnings) > 0 {
			return name + ": " + strings.Join(warnings, " ")
		}
		return ""
	})
}

func (e RouteEdit) link() link {
	r := cmp.Or(e.Before, e.After)
	return link{r.From, r.To}
}

func (e RouteEdit) into(routes []route.Route) ([]route.Route, error) {
	if e.Before == nil {
		return append(routes, tidied(*e.After)), nil
	}
	seen, subject := routeEntry(tidied(*e.Before)), e.link().subject()
	at := slices.IndexFunc(routes, func(r route.Route) bool {
		return e.link().joins(r) && slices.ContainsFunc(e.Before.PostTypes, r.Carries)
	})
	switch {
	case at < 0 && e.After == nil:
		return routes, nil
	case at < 0:
		return nil, staleEdit("The %s has been removed, or given other post types, since you opened it.", subject)
	case e.After == nil && !maps.Equal(routeEntry(routes[at]), seen):
		return nil, staleEdit("The %s has been changed since you opened it.", subject)
	case e.After == nil:
		return slices.Delete(routes, at, at+1), nil
	}
	// What the edit leaves alone stays as it is stored, down to the order of a list.
	current, wanted, merged := routeEntry(routes[at]), routeEntry(tidied(*e.After)), entryOf(routes[at])
	for _, key := range keysOf(seen, wanted) {
		switch {
		case wanted[key] == seen[key] || wanted[key] == current[key]:
		case current[key] != seen[key]:
			return nil, staleEdit("Since you opened the %s, somebody has changed %s to %s.", subject, key, shown(current[key]))
		case wanted[key] == "":
			delete(merged, key)
		default:
			merged[key] = entryOf(tidied(*e.After))[key]
		}
	}
	routes[at] = valueOf[route.Route](merged)
	return routes, nil
}

func staleEdit(format string, args ...any) error {
	return protocol.Refuse(hubapi.CodeClash, "Nothing was saved. Open the route again to see how it stands.", format, args...)
}

func tidied(r route.Route) route.Route {
	return route.Network{Routes: []route.Route{r}}.Tidy().Routes[0]
}
