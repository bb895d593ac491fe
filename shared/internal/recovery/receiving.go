package recovery

import (
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
)

// inbound is all that decides what arrives on one site.
type inbound struct {
	routes []route.Route
	// paused lists senders, and credited the senders and types whose copies have a credit line.
	paused, credited []string
}

func inboundBySite(settings *ledger.Settings) map[string]inbound {
	sites := map[string]inbound{}
	for _, r := range settings.Effective().Routes {
		in := sites[r.To]
		if in.routes = append(in.routes, r); settings.IsPaused(r.From, r.To) {
			in.paused = append(in.paused, r.From)
		}
		if r.Credit {
			in.credited = append(append(in.credited, r.From), r.PostTypes...)
		}
		sites[r.To] = in
	}
	return sites
}

// outdatedTargets returns the sites whose inboxes or credit lines a change of the settings has outdated.
func (s *Supervisor) outdatedTargets(ctx context.Context, before map[string]inbound, settings *ledger.Settings) (sites []string, err error) {
	after := inboundBySite(settings)
	for _, site := range slices.Sorted(maps.Keys(before)) {
		was, is := before[site], after[site]
		if _, known := settings.Network.Sites[site]; !known || reflect.DeepEqual(was, is) {
			continue
		}
		// What a gate has just held may not be listed yet.
		isOutdated := len(was.paused) > 0 || !slices.Equal(was.credited, is.credited) ||
			slices.ContainsFunc(was.routes, func(r route.Route) bool { return r.Arrival == route.Offer || r.Updates == route.Review })
		if !isOutdated {
			if isOutdated, err = inbox.HasEntries(ctx, s.Ledger, site); err != nil {
				return nil, err
			}
		}
		if isOutdated {
			sites = append(sites, site)
		}
	}
	return sites, nil
}
