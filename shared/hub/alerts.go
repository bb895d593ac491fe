package hub

import (
	"context"

	"github.com/postferry/postferry/shared/internal/alerts"
)

// Notify sends the alerts that are due. It may wait for a slow receiver, so Tick leaves it out.
// Call it at least once a minute, and from one caller at a time.
func (h *Hub) Notify(ctx context.Context) error { return h.alerts.Round(ctx) }

func (h *Hub) newNotifier() *alerts.Notifier {
	return alerts.New(alerts.Config{
		Ledger: h.ledger, Secrets: h.options.Secrets, Survey: h.engine.Reports.Survey,
		Client: h.client, CheckURL: h.guard.CheckURL, Log: h.options.Log, Now: h.options.Now,
	})
}

// checkLedger makes one read, as every message does.
func (h *Hub) checkLedger(ctx context.Context) error {
	_, err := h.ledger.Settings(ctx)
	return err
}
