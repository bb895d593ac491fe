package health

import (
	"context"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
)

// A handler removes an item's failure and retry once the item gets through. Nearly every site has none,
// and DynamoDB bills a key that is not found. So a record among those that a handler reads anyway says that
// it need not look.
const spotless Concern = "spotless"

// recheckSpotless is how long a race with a new failure could leave that record standing.
const recheckSpotless = 10 * time.Minute

// NoteWhetherSpotless brings the record up to date, given one of the site's circuits.
func (m *Monitor) NoteWhetherSpotless(ctx context.Context, c *Circuit, hasRetries bool) error {
	if c.Spotless && !hasRetries && m.Now().Sub(c.spotlessSince) < recheckSpotless {
		return nil
	}
	failures, err := ledger.Failures(c.Site).Count(ctx, m.Ledger, 1)
	if err != nil {
		return err
	}
	batch := m.Ledger.Batch()
	if failures == 0 && !hasRetries {
		Record(c.Site, spotless).Put(batch, &ledger.Health{Since: m.Now()}, ledger.Always)
	} else if c.Spotless {
		Record(c.Site, spotless).Delete(batch, ledger.Always)
	}
	return batch.Save(ctx)
}

// ExpectFailures must be called before a failure or a retry is stored for a site.
func (m *Monitor) ExpectFailures(ctx context.Context, site string) error {
	batch := m.Ledger.Batch()
	Record(site, spotless).Delete(batch, ledger.Always)
	return batch.Save(ctx)
}
