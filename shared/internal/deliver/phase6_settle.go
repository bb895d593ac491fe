package deliver

import (
	"cmp"
	"context"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/internal/wording"
)

// An item that the site keeps refusing for a transient reason fails after maxAttempts, which take four to nine minutes.
const maxAttempts = 10

// settlement collects what became of some tasks.
type settlement struct {
	*delivery
	// marks holds the index entries of retries, which must be saved after batch.
	batch, marks *ledger.Batch
	events       []hubapi.Event
	metrics      telemetry.Values
	tallies      siteTallies
	// wakeIn is the time to the first retry, or 0.
	wakeIn time.Duration
}

// settle records the ends of tasks, and only then releases their work.
func (d *delivery) settle(ctx context.Context, tasks []*task) error {
	arrived := slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return !t.hasArrived() })
	if err := d.wakeWaiters(ctx, arrived); err != nil {
		return err
	}
	if err := d.followMoves(ctx, tasks); err != nil {
		return err
	}
	if err := d.clearWay(ctx, tasks); err != nil {
		return err
	}
	if err := d.withdrawFailed(ctx, tasks); err != nil {
		return err
	}
	if slices.ContainsFunc(tasks, func(t *task) bool { return t.problem != nil }) {
		d.isSpotless = false
		if err := d.Health.ExpectFailures(ctx, d.name); err != nil {
			return err
		}
	}
	s := &settlement{delivery: d, batch: d.Ledger.Batch(), marks: d.Ledger.Batch(), metrics: telemetry.Values{}, tallies: siteTallies{d.name, map[string]*ledger.Tally{}}}
	for _, t := range tasks {
		s.add(t)
	}
	d.Activity.Add(s.batch, d.name, s.events)
	refused, err := s.tallies.commitWith(ctx, d.Ledger, s.batch)
	if err != nil {
		return err
	}
	if err := s.marks.Save(ctx); err != nil {
		return err
	}
	d.Metrics.Emit(d.Now(), d.name, s.metrics)

	release := d.Ledger.Batch()
	var next []message.Envelope
	for _, t := range tasks {
		switch {
		case t.row == nil:
		case refused[ledger.Copies(d.name).At(t.gid).Key]:
			// The other lane changed the copy's record meanwhile, so the work stays queued.
			next = []message.Envelope{message.ToDrain(d.name, d.lane)}
		default:
			t.row.Delete(release, t.row.Version)
		}
	}
	if err := release.Save(ctx); err != nil {
		return err
	}
	if s.wakeIn > 0 {
		next = append(next, message.ToWake(d.name, s.wakeIn))
	}
	return message.Send(ctx, d.Queues, next...)
}

// hasArrived reports whether the site holds something that the ledger does not know of, which includes a write whose reply was lost.
func (t *task) hasArrived() bool {
	wrote := t.outcome != "" && t.outcome != protocol.Unchanged
	return wrote || t.state == "" && t.holding.Exists() && (t.holding.Rev > t.copy.Held || t.holding.ID != t.copy.ID)
}

func (s *settlement) add(t *task) {
	tally := s.tallies.of(t.work.Job)
	event := hubapi.Event{GID: t.gid, Trace: t.work.Trace}
	if t.member != nil {
		event = activity.EventOn(t.head, cmp.Or(t.member.Origin, t.head.Home), t.work.Trace)
	}
	event.To = s.name
	if t.member != nil && protocol.KindOf(t.member.Type()) == protocol.Post {
		event.Copy = cmp.Or(t.holding.ID, t.copy.ID)
	}

	failure := ledger.Failures(s.name).At(t.gid)
	if t.snapshot.Has(failure.Key) {
		failure.Delete(s.batch, ledger.Always)
	}
	if t.retry != nil {
		t.retry.Delete(s.batch, s.marks, s.name, t.gid, t.snapshot.Version(ledger.Retries(s.name).At(t.gid).Key))
	}
	if t.problem != nil {
		worded := *t.problem
		worded.Message, worded.Remedy = wording.About(s.name, worded.Message), wording.About(s.name, worded.Remedy)
		t.problem = &worded
		event.Time, event.Message, event.Remedy = s.Now().UTC(), t.problem.Message, t.problem.Remedy
		switch {
		case !t.problem.Lasting && (t.blameless || t.work.Attempts+1 < maxAttempts):
			s.retry(t, event)
			return
		case t.source == "" && (t.member == nil || !t.isCompanion()):
			event.Kind = hubapi.EventFailed
			failure.Put(s.batch, &ledger.Failure{Event: event}, ledger.Always)
			s.events = append(s.events, event)
			s.metrics[telemetry.Failed]++
			tally.Failed++
			return
		}
		// A companion that cannot be copied is a warning on the posts that use it, and no failure.
		t.stop(hubapi.CopyNotSent, t.problem.Error())
	}
	if t.hasArrived() {
		tally.Written++
	} else {
		tally.Unchanged++
	}
	if t.member != nil {
		before := len(s.events)
		s.recordCopy(t, event)
		for _, added := range s.events[before:] {
			if added.Kind == hubapi.EventWarning {
				tally.Warnings++
			}
		}
	}
}

func (s *settlement) retry(t *task, event hubapi.Event) {
	t.work.Attempts++
	delay := s.Health.Backoff(t.work.Attempts, health.MaxBackoff)
	s.wakeIn = min(cmp.Or(s.wakeIn, delay), delay)
	retry := ledger.Retry{Work: t.work, Lane: s.lane, Due: s.Now().Add(delay), Problem: *t.problem}
	retry.Put(s.batch, s.marks, s.name, t.gid)
	if t.work.Attempts <= maxAttempts {
		s.events = append(s.events, activity.With(event, hubapi.EventRetrying, event.Message))
	}
}

func (s *settlement) recordCopy(t *task, event hubapi.Event) {
	before, after := t.copy, t.copy
	after.State, after.Reason, after.Waiting = t.state, t.reason, nil
	after.Withdrawn = s.isWithdrawn(t)
	if t.digests != nil && !maps.Equal(t.digests, before.Digests) {
		after.Digests = t.digests
	}
	if len(t.waiting) > 0 {
		after.Waiting = t.waiting
	}
	if t.holding.Gone {
		// The write that made the copy may have had no reply, and a catch-up needs the ID to learn of its deletion.
		after.ID = cmp.Or(after.ID, t.holding.ID)
	}
	if t.state == "" {
		after.ID, after.Held = t.holding.ID, t.holding.Rev
		after.URL = cmp.Or(t.holding.URLs[protocol.VariantPage], t.holding.URLs[""], before.URL)
	}
	switch {
	case t.hasArrived() && t.outcome == "":
		t.warn(t.holding.Warnings...)
	case !t.rewritten:
		t.warn(slices.DeleteFunc(slices.Clone(before.Warnings), func(w string) bool { return t.state == "" && strings.HasPrefix(w, leftOut) })...)
	}
	after.Warnings = slices.Compact(slices.Sorted(slices.Values(wording.AllAbout(s.name, t.warnings))))
	if t.member.Deleted() && (!after.IsOwed(t.member.Want) || s.net.Follows(t.head, s.name)) {
		after.State, after.Reason, after.Held = hubapi.CopyDeleted, "It was deleted for good.", t.member.Want
	}

	for _, gid := range slices.Concat(slices.Sorted(maps.Keys(before.Waiting)), slices.Sorted(maps.Keys(t.registered))) {
		if t.waiting[gid] == "" {
			waitOf(s.name, gid, t.gid).Delete(s.batch, ledger.Always)
		}
	}
	if !reflect.DeepEqual(before, after) {
		ref := ledger.Copies(s.name).At(t.gid)
		if t.head.Extinct() {
			ref.TTL = ledger.ExtinctLife
		}
		ref.Put(s.batch, &after, t.snapshot.Version(ref.Key))
	}
	s.describe(t, event, before, after)
}

var verbs = map[protocol.Outcome]string{protocol.Created: "Created.", protocol.Adopted: "Adopted the post that was there.", protocol.Updated: "Updated."}

func (s *settlement) describe(t *task, event hubapi.Event, before, after ledger.Copy) {
	add := func(kind, text string) { s.events = append(s.events, activity.With(event, kind, text)) }
	switch {
	case t.hasArrived():
		add(hubapi.EventSynced, cmp.Or(verbs[t.outcome], "Written."))
		if s.lane == ledger.Live && t.row != nil {
			s.events[len(s.events)-1].LagMS = max(s.Now().Sub(t.work.Since).Milliseconds(), 1)
		}
		s.metrics[telemetry.Synced]++
		s.metrics[telemetry.Lag] = max(s.metrics[telemetry.Lag], float64(s.Now().Sub(t.work.Since).Milliseconds()))
	case t.problem != nil && before.Reason != after.Reason:
		add(hubapi.EventWarning, t.problem.Message)
	case t.problem == nil && t.state != "" && !t.member.Deleted():
		add(hubapi.EventSkipped, t.reason)
	}
	event.Remedy = ""
	for _, warning := range after.Warnings {
		if t.rewritten || !slices.Contains(before.Warnings, warning) {
			add(hubapi.EventWarning, warning)
		}
	}
	// An attachment always comes just before the post that it is attached to.
	if len(after.Waiting) > 0 && !maps.Equal(before.Waiting, after.Waiting) && t.source == "" {
		add(hubapi.EventWaiting, "Waiting for "+strings.Join(slices.Sorted(maps.Values(after.Waiting)), ", ")+".")
	}
}
