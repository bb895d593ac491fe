package lanes

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
)

// CatchUpKey stands in a lane where an identity would. It sorts after them all,
// so a catch-up goes on only when the work before it is done.
const CatchUpKey = "~catch-up"

// lastCatchUp holds when a site's catch-up was last asked for. It outlives any request that was under way then.
func lastCatchUp(site string) ledger.Ref[time.Time] {
	ref := ledger.Shelf[time.Time]{Partition: "catch-up"}.At(site)
	ref.TTL = 24 * time.Hour
	return ref
}

// CatchUp has every item that a site is known to hold looked at again. It is for what no notice tells
// of: edits made while the plugin or a route was missing, and addresses that changed all at once.
// Unlike a resync, it sends no post that was never sent, and brings back no deleted copy.
func (d *Dispatcher) CatchUp(ctx context.Context, site string, now time.Time) error {
	// The time is stored first, so whoever does not find it has finished before the catch-up starts.
	batch := d.Ledger.Batch()
	lastCatchUp(site).Put(batch, &now, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return err
	}
	return d.startCatchUp(ctx, site, now)
}

// RepeatCatchUp starts a site's catch-up over, if one was asked for while a reading was under way.
// That may have brought the addresses of before, and stored them after the catch-up had passed. Call it once they are stored.
func (d *Dispatcher) RepeatCatchUp(ctx context.Context, site string, began, now time.Time) error {
	asked, err := lastCatchUp(site).Get(ctx, d.Ledger)
	if err != nil || asked == nil || began.After(asked.Add(message.ClockSlack)) {
		return err
	}
	return d.startCatchUp(ctx, site, now)
}

func (d *Dispatcher) startCatchUp(ctx context.Context, site string, now time.Time) error {
	work := ledger.Work{Since: now, Trace: "catch_up_" + rand.Text()[:12]}
	return d.Assign(ctx, d.Ledger.Batch(), []ledger.Assignment{{Site: site, Lane: ledger.Bulk, GID: CatchUpKey, Work: work}})
}
