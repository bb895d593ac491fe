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
		routes := slices.Clone(settings.Network.Routes)
		for i, r := range routes {
			if r.From == from && !slices.Contains(r.References, rule) {
				routes[i].References = append(slices.Clone(r.References), rule)
			}
		}
		settings.Network.Routes = routes
		return nil
	})
	if err != nil {
		return fmt.Errorf("store reference rule: %w", err)
	}
	return nil
}
