package health

import (
	"context"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// AwaitPairing marks a site that is new, or at a new address, as not connected.
func (m *Monitor) AwaitPairing(ctx context.Context, site string) error {
	batch := m.Ledger.Batch()
	problem := protocol.Error{Code: protocol.CodeNotPaired, Message: "The hub has not reached it yet.", Remedy: "Run postferry apply."}
	Record(site, pairing).Put(batch, &ledger.Health{Since: m.Now(), Problem: problem}, ledger.Always)
	return batch.Save(ctx)
}

// NotePairing ends that mark, or with a problem records why it stays.
// It leaves alone a site that was paired before, whose circuits say how it is.
func (m *Monitor) NotePairing(ctx context.Context, site string, problem *protocol.Error) error {
	mark := Record(site, pairing)
	if problem == nil {
		batch := m.Ledger.Batch()
		mark.Delete(batch, ledger.Always)
		return batch.Save(ctx)
	}
	return mark.Update(ctx, m.Ledger, func(health *ledger.Health) (*ledger.Health, error) {
		if health != nil {
			health.Problem = *problem
		}
		return health, nil
	})
}
