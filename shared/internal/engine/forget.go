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
		empty(ctx, e.Ledger, ledger.Healths(site), ""),
		empty(ctx, e.Ledger, ledger.Lane(site, ledger.Live), ""),
		empty(ctx, e.Ledger, ledger.Lane(site, ledger.Bulk), ""),
		empty(ctx, e.Ledger, ledger.Retries(site), ""),
		empty(ctx, e.Ledger, ledger.Failures(site), ""),
		empty(ctx, e.Ledger, ledger.Waits(site), ""),
	)
}

func empty[T any](ctx context.Context, l *ledger.Ledger, shelf ledger.Shelf[T], prefix string) error {
	return shelf.Each(ctx, l, prefix, func(rows []ledger.Row[T]) error {
		batch := l.Batch()
		for _, row := range rows {
			row.Delete(batch, ledger.Always)
		}
		return batch.Save(ctx)
	})
}
