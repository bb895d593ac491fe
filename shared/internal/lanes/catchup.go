package lanes

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
)

// CatchUpKey stands in a lane where an identity would. It sorts after them all,
// so a catch-up goes on only when the work before it is done.
const CatchUpKey = "~catch-up"

// CatchUp has every item that a site is known to hold looked at again. It is for what no notice tells
// of: edits made while the plugin or a route was missing, and addresses that changed all at once.
// Unlike a resync, it sends no post that was never sent, and brings back no deleted copy.
func (d *Dispatcher) CatchUp(ctx context.Context, site string, now time.Time) error {
	work := ledger.Work{Since: now, Trace: "catch_up_" + rand.Text()[:12]}
	return d.Assign(ctx, d.Ledger.Batch(), []ledger.Assignment{{Site: site, Lane: ledger.Bulk, GID: CatchUpKey, Work: work}})
}
