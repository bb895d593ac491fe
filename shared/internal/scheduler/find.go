package scheduler

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func siteOf(a *hubapi.Action) string { return cmp.Or(a.Site, hubItself) }

// selects reports whether an action has a filter's hook, group and arguments.
func selects(filter hubapi.ActionFilter, a *hubapi.Action) bool {
	return (filter.Hook == "" || filter.Hook == a.Hook) && (filter.Group == "" || filter.Group == a.Group) &&
		(len(filter.Args) == 0 || canonical(filter.Args) == canonical(a.Args))
}

// withID returns the actions that a filter with an ID selects: at most one on each site.
func (s *Scheduler) withID(ctx context.Context, filter hubapi.ActionFilter) ([]*hubapi.Action, error) {
	sites, err := s.sites(ctx, filter.Site)
	if err != nil || !validID.MatchString(filter.ID) {
		return nil, err
	}
	records, err := ledger.GetAll(ctx, s.Ledger, sites, func(site string) ledger.Ref[record] { return actionsOf(site).At(filter.ID) })
	var found []*hubapi.Action
	for _, r := range records {
		if selects(filter, &r.Action) {
			found = append(found, &r.Action)
		}
	}
	slices.SortFunc(found, func(a, b *hubapi.Action) int { return strings.Compare(a.Site, b.Site) })
	return found, err
}

// only returns the one action with an ID.
func (s *Scheduler) only(ctx context.Context, site, id string) (*hubapi.Action, error) {
	if id == "" {
		return nil, protocol.Invalid("An action is named by its ID.")
	}
	found, err := s.withID(ctx, hubapi.ActionFilter{Site: site, ID: id})
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, refuse(hubapi.CodeNotFound, "There is no action %.70q.", id)
	case len(found) > 1:
		return nil, protocol.Invalid("Both %s and %s have an action %s. Name the site.", found[0].Site, found[1].Site, id)
	}
	return found[0], nil
}

var errEnough = errors.New("enough actions were found")

// eachOpen passes the open actions of a site that a filter selects to visit, a page at a time and
// earliest first, until it returns errEnough. An action that recurs meanwhile may come twice.
func (s *Scheduler) eachOpen(ctx context.Context, site string, filter hubapi.ActionFilter, visit func([]*hubapi.Action) error) error {
	err := listOf(site).Each(ctx, s.Ledger, listPrefix(filter, stageOpen), func(rows []ledger.Row[entry]) error {
		records, err := s.behind(ctx, site, rows)
		if err != nil {
			return err
		}
		var open []*hubapi.Action
		for _, r := range records {
			if isOpen(r.Status) && selects(filter, &r.Action) {
				open = append(open, &r.Action)
			}
		}
		if len(open) == 0 {
			return nil
		}
		slices.SortFunc(open, byDate)
		return visit(open)
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// sites returns the site named, or with none all of them and the hub itself.
func (s *Scheduler) sites(ctx context.Context, name string) ([]string, error) {
	settings, err := s.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	names := settings.Network.Names()
	if name == "" {
		return append(names, hubItself), nil
	}
	if !slices.Contains(names, name) {
		problem := refuse(hubapi.CodeNotFound, "There is no site named %.70q.", name)
		problem.Remedy = suggest.Among(name, names)
		return nil, problem
	}
	return []string{name}, nil
}
