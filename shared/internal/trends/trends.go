// Package trends counts deliveries and their lag over time. It sums up the activity log when somebody
// looks, and stores how far it came, so a delivery costs nothing more and no event is counted twice.
package trends

import (
	"context"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
)

const (
	// Life is how long counts are kept: by the minute for fineLife, and then by coarseStep.
	Life       = 7 * 24 * time.Hour
	fineLife   = 2 * time.Hour
	coarseStep = 30 * time.Minute
	// lateEvents is how long after a later event an earlier one may still be stored.
	lateEvents = time.Minute
	// One look counts about pagesPerLook times eventsPerPage events, and leaves the rest to the next.
	eventsPerPage = 20_000
	pagesPerLook  = 10
)

// summary holds the counts of all events up to the one with the ID Through.
type summary struct {
	Through string `json:"through"`
	// Periods is by the Unix time of each one's start.
	Periods map[int64]*Counts `json:"periods"`
}

var summaryRef = ledger.Shelf[summary]{Partition: "trend"}.At("deliveries")

// Counter reports on the network's deliveries.
type Counter struct {
	Ledger *ledger.Ledger
	Now    func() time.Time
}

// Period is one step of a Trend.
type Period struct {
	Start time.Time
	Counts
}

// Trend holds periods of equal length, oldest first. The last one holds the present.
type Trend struct {
	Periods []Period
	Total   Counts
	// Partial is set while the newest events have not been counted yet.
	Partial bool
}

// Trend returns the last steps of time. A step is whole minutes, or beyond two hours ago whole half-hours.
func (c *Counter) Trend(ctx context.Context, step time.Duration, steps int) (*Trend, error) {
	now := c.Now()
	counted, partial, err := c.catchUp(ctx, now)
	if err != nil {
		return nil, err
	}
	first := now.Truncate(step).Add(-time.Duration(steps-1) * step)
	trend := &Trend{Periods: make([]Period, steps), Partial: partial}
	for i := range trend.Periods {
		trend.Periods[i].Start = first.Add(time.Duration(i) * step)
	}
	for start, counts := range counted.Periods {
		if since := time.Unix(start, 0).Sub(first); since >= 0 {
			// Another machine's clock may be a little ahead.
			trend.Periods[min(int(since/step), steps-1)].add(counts)
			trend.Total.add(counts)
		}
	}
	return trend, nil
}

// catchUp returns the stored counts with the newer events added, and stores those that are settled.
func (c *Counter) catchUp(ctx context.Context, now time.Time) (counted *summary, partial bool, err error) {
	snapshot, err := c.Ledger.Load(ctx, summaryRef.Key)
	if err != nil {
		return nil, false, err
	}
	if counted, err = summaryRef.In(snapshot); err != nil {
		return nil, false, err
	}
	if counted == nil {
		counted = &summary{Periods: map[int64]*Counts{}}
	}
	stored, settled, recent := counted.Through, ledger.TimeKey(now.Add(-lateEvents)), summary{Periods: map[int64]*Counts{}}
	query := hubapi.EventQuery{After: max(stored, ledger.TimeKey(now.Add(-Life))), Limit: eventsPerPage}
	for pages := 0; query.After != "" && pages < pagesPerLook; pages++ {
		page, err := c.Ledger.Events(ctx, query)
		if err != nil {
			return nil, false, err
		}
		for _, event := range page.Events {
			if event.ID < settled {
				counted.count(event)
			} else {
				recent.count(event)
			}
		}
		query.After = page.Next
	}
	if counted.Through != stored {
		counted.coarsen(now)
		batch := c.Ledger.Batch()
		// If another look came between, its counts are as good as these.
		summaryRef.Put(batch, counted, snapshot.Version(summaryRef.Key))
		if err := batch.Save(ctx); err != nil {
			return nil, false, err
		}
	}
	for start, counts := range recent.Periods {
		counted.at(time.Unix(start, 0)).add(counts)
	}
	return counted, query.After != "", nil
}

func (s *summary) at(start time.Time) *Counts {
	if s.Periods[start.Unix()] == nil {
		s.Periods[start.Unix()] = &Counts{}
	}
	return s.Periods[start.Unix()]
}

func (s *summary) count(event hubapi.Event) {
	s.Through = event.ID
	switch minute := event.Time.Truncate(time.Minute); {
	case event.Kind == hubapi.EventSynced:
		s.at(minute).noteDelivery(time.Duration(event.LagMS) * time.Millisecond)
	// A failure that names no item is a whole site's, whose work still waits.
	case event.Kind == hubapi.EventFailed && event.GID != "":
		s.at(minute).Failed++
	}
}

// coarsen keeps the record to a few hundred periods.
func (s *summary) coarsen(now time.Time) {
	periods := s.Periods
	s.Periods = map[int64]*Counts{}
	for unix, counts := range periods {
		switch start := time.Unix(unix, 0); {
		case now.Sub(start) <= fineLife:
			s.at(start).add(counts)
		case now.Sub(start) <= Life:
			s.at(start.Truncate(coarseStep)).add(counts)
		}
	}
}
