package health

import (
	"context"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// AwaitPairing marks a site that is new, or at a new address, as not connected.
func (m *Monitor) AwaitPairing(ctx context.Context, site string) error {
	batch := m.Ledger.Batch()
	problem := protocol.Error{Code: protocol.CodeNotPaired, Message: "The hub has not reached it yet.", Remedy: "Run postferry apply."}
	Record(site, pairing).Put(batch, &ledger.Health{Since: m.Now(), Problem: problem}, ledger.Always)
	return batch.Save(ctx)
}

// NotePairing ends that mark, or with a problem records why it stays. A site that was paired before gets
// no mark, since its circuits say how it is. Either way, another try follows a problem that is not lasting.
func (m *Monitor) NotePairing(ctx context.Context, site string, problem *protocol.Error) error {
	mark, batch := Record(site, pairing), m.Ledger.Batch()
	if problem == nil {
		mark.Delete(batch, ledger.Always)
	} else if err := mark.Update(ctx, m.Ledger, func(health *ledger.Health) (*ledger.Health, error) {
		if health != nil {
			health.Problem = *problem
		}
		return health, nil
	}); err != nil {
		return err
	}
	if problem != nil && !problem.Lasting {
		return m.retryPairing(ctx, site)
	}
	Record(site, pairingRetry).Delete(batch, ledger.Always)
	return batch.Save(ctx)
}

func (m *Monitor) retryPairing(ctx context.Context, site string) error {
	var delay time.Duration
	err := Record(site, pairingRetry).Update(ctx, m.Ledger, func(retry *ledger.Health) (*ledger.Health, error) {
		if retry == nil {
			retry = &ledger.Health{Since: m.Now()}
		}
		retry.Failures++
		delay = m.Backoff(retry.Failures, m.ceiling(retry.Since))
		retry.RetryAt = m.Now().Add(delay)
		return retry, nil
	})
	if err != nil {
		return err
	}
	return message.Send(ctx, m.Queues, message.ToWake(site, delay))
}

// PairingDue reports whether it is time to try a failed pairing again.
func (m *Monitor) PairingDue(ctx context.Context, site string) (bool, error) {
	read, err := m.Circuit(ctx, site, Reading)
	return err == nil && read.PairingDue, err
}
