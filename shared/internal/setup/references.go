package setup

import (
	"context"
	"fmt"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
)

// AddReferenceRule puts a rule on every route from a site that lacks it.
func (s *Setup) AddReferenceRule(ctx context.Context, from string, rule route.Reference) error {
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		settings.Network.Routes, settings.Grouped = withRule(settings.Network.Routes, from, rule), withRule(settings.Grouped, from, rule)
		return nil
	})
	if err != nil {
		return fmt.Errorf("store reference rule: %w", err)
	}
	return nil
}

func withRule(routes []route.Route, from string, rule route.Reference) []route.Route {
	routes = slices.Clone(routes)
	for i, r := range routes {
		if r.From == from && !slices.Contains(r.References, rule) {
			routes[i].References = append(slices.Clone(r.References), rule)
		}
	}
	return routes
}
