package scheduler

import (
	"context"
	"hash/crc32"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/route"
)

// usualRest is how long a site whose notices reach the hub goes unasked.
const usualRest = 15 * time.Minute

// rest leaves a site out of the rounds of collection.
type rest struct {
	Until time.Time `json:"until"`
}

// rests holds them by site. They share a partition so that a tick reads them all at once.
var rests = ledger.Shelf[rest]{Partition: "action-rest", TTL: 24 * time.Hour}

// startRound asks the sites that are not resting for changes which they could not announce, if it is time to.
func (s *Scheduler) startRound(ctx context.Context, network route.Network) error {
	now := s.Now()
	// Ticks come unevenly, and one that is a little early must not skip a turn.
	if now.Sub(time.Unix(0, s.collected.Load())) < s.CollectEvery*3/4 {
		return nil
	}
	// Notices were lost while a hub of one process was down.
	hasRestarted := s.collected.Swap(now.UnixNano()) == 0 && s.RestFor > 0
	resting := map[string]bool{}
	err := rests.Each(ctx, s.Ledger, "", func(rows []ledger.Row[rest]) error {
		for _, row := range rows {
			resting[row.Key.Sort] = row.Value.Until.After(now) && s.restLasts > 0 && !hasRestarted
		}
		return nil
	})
	if err != nil {
		return err
	}
	var collections []message.Envelope
	for _, name := range network.Names() {
		if network.Sites[name].HasPlugin() && !resting[name] {
			collection := s.envelope(Collect, name)
			collection.Routine = true
			collections = append(collections, collection)
		}
	}
	return message.Send(ctx, s.Queues, collections...)
}

// reviewRest follows a visit. A routine one that took all the site's changes starts
// a rest. Any other that may have left some ends it, so that the next round takes over.
// So does a routine one after a restart, which may find a rest that no longer holds.
func (v *visit) reviewRest(ctx context.Context) error {
	batch := v.Ledger.Batch()
	switch {
	case v.restLasts == 0:
	case v.routine && v.announces && !v.collect:
		rests.At(v.site).Put(batch, &rest{Until: nextTurn(v.site, v.Now(), v.restLasts)}, ledger.Always)
	case !v.routine && v.collect, v.routine && v.RestFor > 0:
		rests.At(v.site).Delete(batch, ledger.Always)
	}
	return batch.Save(ctx)
}

// nextTurn gives each site its own moment in every restLasts, which spreads a network over the ticks.
func nextTurn(site string, now time.Time, restLasts time.Duration) time.Time {
	offset := time.Duration(crc32.ChecksumIEEE([]byte(site))) * time.Second % restLasts
	return now.Add(-offset).Truncate(restLasts).Add(restLasts + offset).UTC()
}
