// Package scheduler runs hooks on sites at set times, and the hub's own upkeep.
//
// Each site has its actions in the ledger, and an index of them by time whose
// near end is all that a tick reads. The site mirrors them in a table, which is
// also its outbox. docs/internals/architecture.md describes the whole.
package scheduler

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/store"
)

// The types of message. Collect and Fire share one group of the deliveries queue for each site.
const (
	// Collect exchanges changes with a site, and then fires.
	Collect = "actions.collect"
	// Fire runs what is due.
	Fire = "actions.fire"
	// Alarm is the timer that sends Fire at the time Sent.
	Alarm = "actions.alarm"
)

const (
	// hubItself stands for a site in the hub's own actions. No site can have this name.
	hubItself = "@hub"
	// horizon is how far ahead timers are set. It outlasts a missed tick.
	horizon       = 3 * time.Minute
	parallelSites = 64
)

// Engine is what the scheduler needs of the sync engine.
type Engine interface {
	// Connect returns the connection to a site, with no call to it.
	Connect(ctx context.Context, site string) (protocol.Site, error)
	// Standing says whether a person has paused a site, and whether it has stopped until one helps.
	Standing(ctx context.Context, site string) (paused, stopped bool, err error)
	// Announce adds events to a site's activity log.
	Announce(ctx context.Context, site string, events []hubapi.Event) error
	// StartJob checks and stores a job, which then runs in the background.
	StartJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error)
	// Job returns a job's progress, or an error with protocol.CodeNotFound.
	Job(ctx context.Context, id string) (*hubapi.Job, error)
}

// Config holds what a scheduler works with. The fields from Log on are optional.
type Config struct {
	Ledger *ledger.Ledger
	Queues store.Queues
	Engine Engine
	// Visitor returns the client that requests wp-cron.php from the site with a name and an address.
	Visitor func(ctx context.Context, site, address string) (*http.Client, error)

	Log     *slog.Logger
	Metrics *telemetry.Metrics
	Now     func() time.Time
	// CollectEvery is how often sites are asked for changes that they could not announce.
	// Left out, it is a minute, and a site whose notices reach the hub rests between its turns.
	CollectEvery time.Duration
	// RestFor is the time between those turns, for a hub that is one process and gives its own CollectEvery.
	RestFor time.Duration
}

// Scheduler is safe for concurrent use, and so are several on one ledger.
type Scheduler struct {
	Config

	// restLasts is 0 if no site rests.
	restLasts time.Duration
	// collected is when this process last started a round of collections, in Unix nanoseconds.
	collected atomic.Int64
}

// New returns a scheduler.
func New(config Config) *Scheduler {
	config.Log = cmp.Or(config.Log, slog.Default())
	restLasts := config.RestFor
	if config.CollectEvery == 0 {
		restLasts = cmp.Or(restLasts, usualRest)
	}
	config.CollectEvery = cmp.Or(config.CollectEvery, time.Minute)
	if config.Now == nil {
		config.Now = time.Now
	}
	return &Scheduler{Config: config, restLasts: restLasts}
}

// Tick starts what is due and sets timers for what soon will be. It calls no site.
func (s *Scheduler) Tick(ctx context.Context) error {
	settings, err := s.Ledger.Settings(ctx)
	if err != nil {
		return err
	}
	sites := append(settings.Network.Names(), hubItself)
	lateness := make([]time.Duration, len(sites))
	err = parallel.Each(sites, parallelSites, func(i int, site string) error {
		due, err := s.wakeEarliest(ctx, site)
		if err == nil {
			lateness[i], err = s.latenessOf(ctx, site, due)
		}
		return err
	})
	s.Metrics.Emit(s.Now(), "", telemetry.Values{telemetry.ActionLateness: slices.Max(lateness).Seconds()})
	return errors.Join(err, s.startRound(ctx, settings.Network))
}

// latenessOf says how long an action has been due. One on a site that a person has paused is not late.
func (s *Scheduler) latenessOf(ctx context.Context, site string, due time.Time) (time.Duration, error) {
	if due.IsZero() || s.Now().Sub(due) <= lateAfter {
		return 0, nil
	}
	paused, _, err := s.Engine.Standing(ctx, site)
	if err != nil || paused {
		return 0, err
	}
	return s.Now().Sub(due), nil
}

// eachSite calls do for several sites at a time, and goes on past errors.
func eachSite(sites []string, do func(site string) error) error {
	return parallel.Each(sites, parallelSites, func(_ int, site string) error { return do(site) })
}

// Notice has a site's changes collected.
func (s *Scheduler) Notice(ctx context.Context, site string) error {
	return s.send(ctx, Collect, site)
}

// Handle takes a message of one of this package's types.
func (s *Scheduler) Handle(ctx context.Context, m message.Message) error {
	if m.Type == Alarm {
		if m.Sent.After(s.Now()) {
			return s.setTimer(ctx, m.Site, m.Sent)
		}
		return s.send(ctx, Fire, m.Site)
	}
	settings, err := s.Ledger.Settings(ctx)
	if err != nil {
		return err
	}
	site, known := settings.Network.Sites[m.Site]
	if !known && m.Site != hubItself {
		return nil
	}
	v := &visit{Scheduler: s, site: m.Site, url: site.URL, end: s.Now().Add(timeSlice), collect: m.Type == Collect, routine: m.Routine}
	return errors.Join(v.run(ctx, m.Sent), v.reviewRest(ctx))
}

func (s *Scheduler) send(ctx context.Context, messageType, site string) error {
	return message.Send(ctx, s.Queues, s.envelope(messageType, site))
}

func (s *Scheduler) envelope(messageType, site string) message.Envelope {
	m := message.Message{Type: messageType, Site: site, Sent: s.Now()}
	return message.Envelope{Message: m, Queue: store.Deliveries, Group: site + "/actions"}
}

func (s *Scheduler) setTimer(ctx context.Context, site string, at time.Time) error {
	m := message.Message{Type: Alarm, Site: site, Sent: at}
	return message.Send(ctx, s.Queues, message.Envelope{Message: m, Queue: store.Timers, Delay: min(at.Sub(s.Now()), store.MaxDelay)})
}

// wake sees to it that a site's earliest action is fired on time. That firing wakes the next.
func (s *Scheduler) wake(ctx context.Context, site string) error {
	_, err := s.wakeEarliest(ctx, site)
	return err
}

// wakeEarliest is wake, and returns the action's time. That is zero if none is near.
func (s *Scheduler) wakeEarliest(ctx context.Context, site string) (time.Time, error) {
	first, err := dueOn(site).List(ctx, s.Ledger, store.Query{Before: ledger.TimeKey(s.Now().Add(horizon)), Limit: 1})
	if err != nil || len(first) == 0 {
		return time.Time{}, err
	}
	return first[0].Value.At, s.wakeAt(ctx, site, first[0].Value.At)
}

func (s *Scheduler) wakeAt(ctx context.Context, site string, at time.Time) error {
	snapshot, err := s.Ledger.Load(ctx, alarmOf(site).Key, outageOf(site).Key)
	if err != nil {
		return err
	}
	set, alarmErr := alarmOf(site).In(snapshot)
	down, outageErr := outageOf(site).In(snapshot)
	if err := errors.Join(alarmErr, outageErr); err != nil {
		return err
	}
	now := s.Now()
	if down != nil && down.Until.After(at) {
		at = down.Until
	}
	if !at.After(now) {
		return s.send(ctx, Fire, site)
	}
	if set != nil && set.At.After(now) && !set.At.After(at) {
		return nil
	}
	if err := s.setTimer(ctx, site, at); err != nil {
		return err
	}
	batch := s.Ledger.Batch()
	alarmOf(site).Put(batch, &alarm{at}, ledger.Always)
	return batch.Save(ctx)
}

func refuse(code, format string, args ...any) *protocol.Error {
	return protocol.Refuse(code, "", format, args...)
}
