package engine

import (
	"context"
	"errors"

	"github.com/postferry/postferry/shared/internal/ledger"
)

// Forget drops the work and the troubles of a site that was removed. What it is
// known to hold stays, so that adding it again doubles nothing.
func (e *Engine) Forget(ctx context.Context, site string) error {
	e.clients.Delete(site)
	e.probes.Delete(site)
	return errors.Join(
		ledger.Healths(site).Empty(ctx, e.Ledger),
		ledger.Lane(site, ledger.Live).Empty(ctx, e.Ledger),
		ledger.Lane(site, ledger.Bulk).Empty(ctx, e.Ledger),
		e.Ledger.ForgetRetries(ctx, site),
		ledger.Failures(site).Empty(ctx, e.Ledger),
		ledger.Waits(site).Empty(ctx, e.Ledger),
	)
}
