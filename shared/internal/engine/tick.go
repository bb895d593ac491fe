package engine

import (
	"context"
	"errors"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/store"
)

// Tick starts whatever is due, so that no lost message loses a change. It calls no site.
func (e *Engine) Tick(ctx context.Context) error {
	net, err := e.network(ctx)
	if err != nil {
		return err
	}
	now, sites := e.Now(), net.names
	// Ticks come unevenly, and one that is a little early must not skip a turn.
	collect := now.Sub(time.Unix(0, e.collected.Load())) >= e.CollectEvery*3/4
	if collect {
		e.collected.Store(now.UnixNano())
	}
	surveys := make([]survey, len(sites))
	err = e.eachSite(sites, func(i int, site string) (err error) {
		surveys[i], err = e.wakeSite(ctx, site, collect && net.isSource(site))
		return err
	})
	if err = errors.Join(err, e.wakeStalledJobs(ctx), e.Ledger.SweepBlobs(ctx)); err != nil {
		return err
	}
	values := telemetry.Values{telemetry.SchedulerTicks: 1, telemetry.PausedSites: 0, telemetry.OldestUndeliveredAge: 0}
	for _, s := range surveys {
		if s.down {
			values[telemetry.PausedSites]++
		}
		values[telemetry.OldestUndeliveredAge] = max(values[telemetry.OldestUndeliveredAge], s.oldest.Seconds())
	}
	e.Metrics.Emit(now, "", values)
	return nil
}

// wake starts whatever is due for one site.
func (e *Engine) wake(ctx context.Context, site string) error {
	if _, err := e.wakeSite(ctx, site, false); err != nil {
		return err
	}
	return e.wakeJobsFrom(ctx, site)
}

// survey is what the alarms need to know of a site.
type survey struct {
	down   bool
	oldest time.Duration
}

func (e *Engine) wakeSite(ctx context.Context, site string, collect bool) (s survey, err error) {
	age := func(since time.Time) { s.oldest = max(s.oldest, e.Now().Sub(since)) }
	if err := e.wakeRetries(ctx, site, age); err != nil {
		return s, err
	}
	read, write, err := e.gates(ctx, site)
	if err != nil {
		return s, err
	}
	s.down = read.isDown() || write.isDown()

	var messages []message.Envelope
	if read.Failures > 0 {
		age(read.Since)
	}
	if read.open && (collect || read.Failures > 0) {
		collection := e.collection(site)
		collection.Routine = read.Failures == 0
		messages = append(messages, collection)
	}
	for _, lane := range ledger.Lanes {
		rows, err := ledger.Lane(site, lane).List(ctx, e.Ledger, store.Query{Limit: 10})
		if err != nil {
			return s, err
		}
		for _, row := range rows {
			// A large resync is slow without being late.
			if !row.Value.Optional || !write.open {
				age(row.Value.Since)
			}
		}
		if len(rows) > 0 && write.open {
			messages = append(messages, message.ToDrain(site, lane))
		}
	}
	return s, e.send(ctx, messages...)
}

// wakeRetries moves the retries that are due back to their lanes, and tells the age of the oldest.
func (e *Engine) wakeRetries(ctx context.Context, site string, age func(since time.Time)) error {
	// Nearly every site has none, and this tells in one read.
	if n, err := ledger.Retries(site).Count(ctx, e.Ledger, 1); err != nil || n == 0 {
		return err
	}
	for _, lane := range ledger.Lanes {
		oldest, err := e.Ledger.OldestRetry(ctx, site, lane)
		if err != nil {
			return err
		}
		if oldest != nil {
			age(oldest.Since)
		}
	}
	return e.Ledger.RequeueDue(ctx, site, e.Now().Add(clockSlack))
}
