package recovery

import (
	"context"
	"errors"
	"slices"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// CatchUp tries a site at once, and has all its items looked at again. Given an identity, it looks at that copy alone.
func (s *Supervisor) CatchUp(ctx context.Context, site, gid string) error {
	if gid != "" {
		work := ledger.Work{Since: s.Now(), Trace: "moved_" + gid}
		return s.Lanes.Assign(ctx, s.Ledger.Batch(), []ledger.Assignment{{Site: site, Lane: ledger.Bulk, GID: gid, Work: work}})
	}
	if err := s.Lanes.CatchUp(ctx, site, s.Now()); err != nil {
		return err
	}
	return s.Reconnect(ctx, site)
}

// catchUpIfPluginWasMissing covers the edits that nothing recorded meanwhile. A plugin
// asks for this itself when it is activated, but not when its folder comes back.
func (s *Supervisor) catchUpIfPluginWasMissing(ctx context.Context, net *network.Network, site string) error {
	circuit, err := s.Health.Circuit(ctx, site, health.Reading)
	if err != nil || circuit.Problem.Code != protocol.CodePluginMissing {
		return err
	}
	// The plugin went some time between the last collection and the one that failed.
	missed := protocol.Requeue{GIDs: []string{}, SavedSince: circuit.Since.Add(-2*s.CollectEvery - s.Ingest.QuietFor).Unix()}
	client, err := s.Sites.Client(ctx, net, site)
	if err == nil {
		err = client.Call(ctx, "requeue", missed, &struct{}{})
	}
	// A plugin that is still missing, or too old for the route, is found out by the next reading.
	if _, fromSite := errors.AsType[*protocol.Error](err); err != nil && !fromSite {
		return err
	}
	return s.Lanes.CatchUp(ctx, site, s.Now())
}

// Settings returns the settings, which UpdateSettings changes.
func (s *Supervisor) Settings(ctx context.Context) (*ledger.Settings, error) {
	return s.Ledger.Settings(ctx)
}

// UpdateSettings changes the settings. Where that restores a route or opens a gate, the copies get what they missed.
// The sites that are owed a catch-up are stored with the change, so that repeating it after a crash starts them.
func (s *Supervisor) UpdateSettings(ctx context.Context, change func(*ledger.Settings) error) error {
	var owed []string
	err := s.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		carried, earlier := carriedBy(settings.Network.Routes), settings.OwedCatchUps
		received := inboundBySite(settings)
		if err := change(settings); err != nil {
			return err
		}
		restored, err := s.endsOfRestored(ctx, settings.Network.Routes, carried)
		if err != nil {
			return err
		}
		outdated, err := s.outdatedTargets(ctx, received, settings)
		owed = slices.Compact(slices.Sorted(slices.Values(slices.Concat(earlier, restored, outdated))))
		settings.OwedCatchUps = owed
		return err
	})
	if err != nil || len(owed) == 0 {
		return err
	}
	for _, site := range owed {
		if err := s.Lanes.CatchUp(ctx, site, s.Now()); err != nil {
			return err
		}
	}
	return s.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		settings.OwedCatchUps = slices.DeleteFunc(settings.OwedCatchUps, func(site string) bool { return slices.Contains(owed, site) })
		return nil
	})
}

// endsOfRestored returns both sites of each route that carries something new to a site which has copies.
// The source may have unsent edits, and the target links to items that moved there meanwhile.
func (s *Supervisor) endsOfRestored(ctx context.Context, routes []route.Route, carried map[[3]string]bool) (sites []string, err error) {
	for _, r := range routes {
		if !slices.ContainsFunc(r.PostTypes, func(postType string) bool { return !carried[[3]string{r.From, r.To, postType}] }) {
			continue
		}
		held, err := ledger.Copies(r.To).Count(ctx, s.Ledger, 1)
		if err != nil {
			return nil, err
		}
		if held > 0 {
			sites = append(sites, r.From, r.To)
		}
	}
	return sites, nil
}

// carriedBy returns each source, target and post type that routes join.
func carriedBy(routes []route.Route) map[[3]string]bool {
	carried := map[[3]string]bool{}
	for _, r := range routes {
		for _, postType := range r.PostTypes {
			carried[[3]string{r.From, r.To, postType}] = true
		}
	}
	return carried
}
