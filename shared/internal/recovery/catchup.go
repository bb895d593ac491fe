package recovery

import (
	"context"
	"slices"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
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
func (s *Supervisor) catchUpIfPluginWasMissing(ctx context.Context, site string) error {
	circuit, err := s.Health.Circuit(ctx, site, health.Reading)
	if err != nil || circuit.Problem.Code != protocol.CodePluginMissing {
		return err
	}
	return s.Lanes.CatchUp(ctx, site, s.Now())
}

// Settings returns the settings, which UpdateSettings changes.
func (s *Supervisor) Settings(ctx context.Context) (*ledger.Settings, error) {
	return s.Ledger.Settings(ctx)
}

// UpdateSettings changes the settings. Where that restores a route, the copies get what they missed.
func (s *Supervisor) UpdateSettings(ctx context.Context, change func(*ledger.Settings) error) error {
	var before, after []route.Route
	err := s.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		before = slices.Clone(settings.Network.Routes)
		err := change(settings)
		after = settings.Network.Routes
		return err
	})
	if err != nil {
		return err
	}
	carried := carriedBy(before)
	started := map[string]bool{}
	for _, r := range after {
		isNew := slices.ContainsFunc(r.PostTypes, func(postType string) bool { return !carried[[3]string{r.From, r.To, postType}] })
		if !isNew {
			continue
		}
		// A target that holds nothing has missed nothing.
		held, err := ledger.Copies(r.To).Count(ctx, s.Ledger, 1)
		if err != nil {
			return err
		}
		// The source may have unsent edits, and the target links to items that moved there meanwhile.
		for _, site := range []string{r.From, r.To} {
			if held == 0 || started[site] {
				continue
			}
			if err := s.Lanes.CatchUp(ctx, site, s.Now()); err != nil {
				return err
			}
			started[site] = true
		}
	}
	return nil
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
