package health

import (
	"context"
	"errors"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A lasting failure can end by itself: a site refuses every password while its backup is being restored.
// So a stopped site is asked again, but ever more rarely, since security plugins count failed logins.
const (
	firstRecheck = 30 * time.Second
	lastRecheck  = 6 * time.Hour
)

// nextRecheck makes each wait three times as long as the trouble has lasted.
func nextRecheck(since, now time.Time) time.Time {
	return now.Add(min(max(3*now.Sub(since), firstRecheck), lastRecheck))
}

// IsRecheckDue reports whether it is time to ask a stopped site again.
func (m *Monitor) IsRecheckDue(c *Circuit) bool {
	return c.Stopped && !c.Paused && !c.RetryAt.After(m.Now().Add(message.ClockSlack))
}

// Recheck reports whether a stopped site answers again. One request serves both concerns.
func (m *Monitor) Recheck(ctx context.Context, net *network.Network, site string) (bool, error) {
	// The next time is stored first, so that no failure of the hub's own leads to a run of logins.
	if err := m.updateStopped(ctx, site, func(h *ledger.Health) { h.RetryAt = nextRecheck(h.Since, m.Now()) }); err != nil {
		return false, err
	}
	m.Sites.Disconnect(site)
	_, err := m.briefInfo(ctx, net, site)
	if _, fromSite := errors.AsType[*protocol.Error](err); fromSite {
		return false, nil
	}
	return err == nil, err
}

// Readmit has a stopped site's work tried again. The trouble stays on record until that
// succeeds, so a site that answers but refuses the work goes on waiting ever longer.
func (m *Monitor) Readmit(ctx context.Context, site string) error {
	return m.updateStopped(ctx, site, func(h *ledger.Health) { h.Stopped, h.RetryAt = false, m.Now() })
}

func (m *Monitor) updateStopped(ctx context.Context, site string, change func(*ledger.Health)) error {
	for _, concern := range []Concern{Reading, Writing} {
		err := Record(site, concern).Update(ctx, m.Ledger, func(h *ledger.Health) (*ledger.Health, error) {
			if h == nil || !h.Stopped {
				return nil, nil
			}
			change(h)
			return h, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
