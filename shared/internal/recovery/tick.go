package recovery

import (
	"context"
	"errors"
	"time"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/store"
)

// Tick starts whatever is due, so that no lost message loses a change. It calls no site.
func (s *Supervisor) Tick(ctx context.Context) error {
	net, err := s.Sites.Network(ctx)
	if err != nil {
		return err
	}
	now, sites := s.Now(), net.Names
	// Ticks come unevenly, and one that is a little early must not skip a turn.
	collect := now.Sub(time.Unix(0, s.collected.Load())) >= s.CollectEvery*3/4
	if collect {
		s.collected.Store(now.UnixNano())
	}
	surveys := make([]survey, len(sites))
	err = parallel.Each(sites, s.Parallel, func(i int, site string) (err error) {
		if surveys[i], err = s.wakeSite(ctx, site, collect && net.IsSource(site) && !s.Ingest.IsQuiet(site)); err != nil || !surveys[i].recheck {
			return err
		}
		return message.Send(ctx, s.Queues, message.ToRecheck(site))
	})
	if err = errors.Join(err, s.Jobs.WakeStalled(ctx), s.Ledger.SweepBlobs(ctx)); err != nil {
		return err
	}
	values := telemetry.Values{telemetry.SchedulerTicks: 1, telemetry.PausedSites: 0, telemetry.NewlyDownSites: 0, telemetry.OldestUndeliveredAge: 0}
	for _, found := range surveys {
		if found.down {
			values[telemetry.PausedSites]++
		}
		if found.newlyDown {
			values[telemetry.NewlyDownSites]++
		}
		values[telemetry.OldestUndeliveredAge] = max(values[telemetry.OldestUndeliveredAge], found.oldest.Seconds())
	}
	s.Metrics.Emit(now, "", values)
	return nil
}

// Wake starts whatever is due for one site.
func (s *Supervisor) Wake(ctx context.Context, site string) error {
	found, err := s.wakeSite(ctx, site, false)
	if err == nil && found.recheck {
		err = message.Send(ctx, s.Queues, message.ToRecheck(site))
	}
	if err != nil {
		return err
	}
	return s.Jobs.WakeFrom(ctx, site)
}

// Recheck asks a stopped site again if that is still due, and starts its work if it answers.
func (s *Supervisor) Recheck(ctx context.Context, net *network.Network, site string) error {
	read, write, err := s.Health.Circuits(ctx, site)
	if err != nil || !s.Health.IsRecheckDue(read) && !s.Health.IsRecheckDue(write) {
		return err
	}
	if answers, err := s.Health.Recheck(ctx, net, site); err != nil || !answers {
		return err
	}
	if err := s.catchUpIfPluginWasMissing(ctx, net, site); err != nil {
		return err
	}
	if err := s.Health.Readmit(ctx, site); err != nil {
		return err
	}
	_, err = s.wakeSite(ctx, site, false)
	return err
}

// survey is what a look at a site's records has found.
type survey struct {
	down, newlyDown bool
	oldest          time.Duration
	// recheck is set when the site is stopped, and due to be asked again.
	recheck bool
}

// A site counts as newly down for a few ticks, once its trouble has lasted for long enough to wake a person.
const newlyDownAfter, newlyDownFor = 10 * time.Minute, 3 * time.Minute

func (s *Supervisor) isNewlyDown(circuit *health.Circuit) bool {
	overdue := s.Now().Sub(circuit.Since) - newlyDownAfter
	return circuit.IsDown() && 0 <= overdue && overdue < newlyDownFor
}

func (s *Supervisor) wakeSite(ctx context.Context, site string, collect bool) (found survey, err error) {
	age := func(since time.Time) { found.oldest = max(found.oldest, s.Now().Sub(since)) }
	// Nearly every site has none, and this tells in one read.
	retries, err := ledger.Retries(site).Count(ctx, s.Ledger, 1)
	if err == nil && retries > 0 {
		err = s.wakeRetries(ctx, site, age)
	}
	if err != nil {
		return found, err
	}
	read, write, err := s.Health.Circuits(ctx, site)
	if err != nil {
		return found, err
	}
	if err := s.Health.NoteWhetherSpotless(ctx, read, retries > 0); err != nil {
		return found, err
	}
	// Whoever paused a site knows that its changes wait.
	if read.Paused {
		return survey{}, nil
	}
	found.down, found.newlyDown = read.IsDown() || write.IsDown(), s.isNewlyDown(read) || s.isNewlyDown(write)
	found.recheck = s.Health.IsRecheckDue(read) || s.Health.IsRecheckDue(write)

	var messages []message.Envelope
	if read.PairingDue {
		messages = append(messages, message.ToPair(site))
	}
	if read.Failures > 0 {
		age(read.Since)
	}
	if read.Ready && (collect || read.Failures > 0) {
		collection := message.ToCollect(site, s.Now())
		collection.Routine = read.Failures == 0
		messages = append(messages, collection)
	}
	for _, lane := range ledger.Lanes {
		rows, err := ledger.Lane(site, lane).List(ctx, s.Ledger, store.Query{Limit: 10})
		if err != nil {
			return found, err
		}
		for _, row := range rows {
			// A large resync is slow without being late.
			if !row.Value.Optional || !write.Ready {
				age(row.Value.Since)
			}
		}
		if len(rows) > 0 && write.Ready {
			messages = append(messages, message.ToDrain(site, lane))
		}
	}
	return found, message.Send(ctx, s.Queues, messages...)
}

// wakeRetries moves the retries that are due back to their lanes, and tells the age of the oldest.
func (s *Supervisor) wakeRetries(ctx context.Context, site string, age func(since time.Time)) error {
	for _, lane := range ledger.Lanes {
		oldest, err := s.Ledger.OldestRetry(ctx, site, lane)
		if err != nil {
			return err
		}
		if oldest != nil {
			age(oldest.Since)
		}
	}
	return s.Ledger.RequeueDue(ctx, site, s.Now().Add(message.ClockSlack))
}
