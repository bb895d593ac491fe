package scheduler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/store"
)

const (
	// Of the dueWindow actions that have been due longest, the batchSize most urgent go in one request.
	dueWindow = 500
	batchSize = 50
	// A claim outlasts the request that it is for.
	runTimeout = 45 * time.Second
	claimLasts = time.Minute
	// maxYields bounds the waits for an update of an action's post, which add up to about ten minutes.
	maxYields = 24
)

// What became of a delivery.
const (
	done   = "done"
	failed = "failed"
	// refused means that the site does not allow the hook.
	refused = "refused"
	// changed means that the site has cancelled or replaced the action.
	changed = "changed"
	// busy means that an earlier request is still running it, and deferred that it was not started.
	busy     = "busy"
	deferred = "deferred"
)

// delivery is one attempt. Following and Retry let the site update its mirror with no further request.
type delivery struct {
	state
	Delivery  int64 `json:"delivery"`
	Following int64 `json:"following,omitempty"`
	Retry     int64 `json:"retry,omitempty"`
}

// runRequest is the body of actions/run.
type runRequest struct {
	Deliveries []delivery `json:"deliveries"`
}

type runReply struct {
	Results []result `json:"results"`
}

type result struct {
	ID      string `json:"id"`
	Outcome string `json:"outcome"`
	Message string `json:"message,omitempty"`

	job string
}

// fire runs one batch of what is due, and reports whether there was any.
func (v *visit) fire(ctx context.Context) (bool, error) {
	due, err := v.due(ctx)
	if err != nil || len(due) == 0 {
		return false, err
	}
	now := v.Now()
	claimed, err := v.claim(ctx, due, now)
	if err != nil {
		return false, err
	}
	results, runErr := v.deliver(ctx, claimed, now)
	// A hub that is told to stop gives its claims back.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second+time.Duration(len(claimed))*100*time.Millisecond)
	defer cancel()
	if err := v.conclude(ctx, claimed, results, now); err != nil {
		return false, err
	}
	return true, runErr
}

// due returns the most urgent of the actions that are due, and drops the slots that none names.
func (v *visit) due(ctx context.Context) ([]*record, error) {
	rows, err := dueOn(v.site).List(ctx, v.Ledger, store.Query{Before: ledger.TimeKey(v.Now().Add(time.Microsecond)), Limit: dueWindow})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(rows, func(a, b ledger.Row[slot]) int { return cmp.Compare(a.Value.Priority, b.Value.Priority) })
	rows = rows[:min(len(rows), batchSize)]
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = row.Value.ID
	}
	records, err := v.get(ctx, v.site, ids)
	if err != nil {
		return nil, err
	}
	var due []*record
	leftovers := v.Ledger.Batch()
	for _, row := range rows {
		if r := records[row.Value.ID]; r != nil && r.Slot == row.Key.Sort {
			due = append(due, r)
		} else {
			row.Delete(leftovers, row.Version)
		}
	}
	return due, leftovers.Save(ctx)
}

// claim marks actions as running, and returns those that it could, most urgent first.
func (v *visit) claim(ctx context.Context, due []*record, now time.Time) ([]*record, error) {
	behind, err := v.awaitingUpdates(ctx, due)
	if err != nil {
		return nil, err
	}
	written, err := v.change(ctx, v.site, idsOf(due), func(id string, r *record) *record {
		switch {
		case r == nil || !isOpen(r.Status) || r.Wake.After(now):
			return nil
		case r.Status == hubapi.ActionRunning && r.Claimed.After(now):
			r.Wake = r.Claimed
			return r
		case behind[id] && r.Yields < maxYields:
			r.Status, r.Wake = hubapi.ActionPending, now.Add(min(time.Second<<r.Yields, longestPause))
			r.Yields++
			r.note(now, "Waiting for an earlier change to the post to reach the site.")
			return r
		case r.Status == hubapi.ActionRunning && !r.Claimed.IsZero():
			r.note(now, "Its claim has expired, so it is delivered again.")
		}
		if !r.Unanswered {
			r.Delivery, r.Unanswered = max(r.Delivery+1, now.UnixMicro()), true
		}
		r.Status, r.Claimed = hubapi.ActionRunning, now.Add(claimLasts)
		return r
	})
	return slices.DeleteFunc(written, func(r *record) bool { return r.Wake.After(now) }), err
}

// awaitingUpdates names the actions whose post was changed before their time, and has yet to be
// written to the site. That change may be the one that moves or clears the time.
func (v *visit) awaitingUpdates(ctx context.Context, due []*record) (map[string]bool, error) {
	var keys []store.Key
	for _, r := range due {
		if r.GID != "" {
			keys = append(keys, ledger.Lane(v.site, ledger.Live).At(r.GID).Key, ledger.Retries(v.site).At(r.GID).Key)
		}
	}
	snapshot, err := v.Ledger.Load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	behind := map[string]bool{}
	for _, r := range due {
		work, workErr := ledger.Lane(v.site, ledger.Live).At(r.GID).In(snapshot)
		retry, retryErr := ledger.Retries(v.site).At(r.GID).In(snapshot)
		if err := errors.Join(workErr, retryErr); err != nil {
			return nil, err
		}
		// Work that came just now is the same action's doing on another site.
		isEarlier := func(since time.Time) bool { return since.Before(r.Planned) || v.Now().Sub(r.Planned) > longestPause }
		behind[r.ID] = work != nil && isEarlier(work.Since) || retry != nil && isEarlier(retry.Since)
	}
	return behind, nil
}

// deliver runs claimed actions. One that has no result was not reached.
func (v *visit) deliver(ctx context.Context, claimed []*record, now time.Time) (map[string]result, error) {
	results := map[string]result{}
	var request runRequest
	for _, r := range claimed {
		switch {
		case v.site == hubItself:
			outcome, err := v.startUpkeep(ctx, r)
			if err != nil {
				return results, err
			}
			results[r.ID] = outcome
		case r.ID == wpCronID:
			results[r.ID] = v.requestWPCron(ctx, r.Args)
		default:
			following := r.following(now)
			request.Deliveries = append(request.Deliveries, delivery{r.state(), r.Delivery, max(following.Unix(), 0), max(r.retryAt(now, following).Unix(), 0)})
		}
	}
	if len(request.Deliveries) == 0 {
		return results, nil
	}
	var reply runReply
	if err := v.call(ctx, runTimeout, "actions/run", request, &reply); err != nil {
		return results, err
	}
	for _, d := range request.Deliveries {
		results[d.ID] = result{Outcome: busy}
		if i := slices.IndexFunc(reply.Results, func(r result) bool { return r.ID == d.ID }); i >= 0 {
			results[d.ID] = reply.Results[i]
		}
	}
	return results, nil
}

// conclude records what became of claimed actions, which were started at the given time.
func (v *visit) conclude(ctx context.Context, claimed []*record, results map[string]result, started time.Time) error {
	claims := map[string]*record{}
	for _, r := range claimed {
		claims[r.ID] = r
	}
	written, err := v.change(ctx, v.site, idsOf(claimed), func(id string, r *record) *record {
		if r == nil || r.Status != hubapi.ActionRunning || !r.Claimed.Equal(claims[id].Claimed) {
			return nil
		}
		r.conclude(results[id], started, v.Now())
		return r
	})
	if err != nil {
		return err
	}
	var events []hubapi.Event
	var untold []*record
	for _, r := range written {
		outcome := results[r.ID]
		v.collect = v.collect || outcome.Outcome == changed
		if r.ID == wpCronID {
			untold = append(untold, r)
		}
		if outcome.Outcome == refused || outcome.Outcome == failed && (r.Attempts == 0 || !isOpen(r.Status)) {
			events = append(events, hubapi.Event{
				Kind: hubapi.EventFailed, To: r.Site, Message: fmt.Sprintf("The action %s failed: %.500s", r.Hook, outcome.Message),
				Remedy: "postferry actions run " + r.ID + " tries it again.",
			})
		}
	}
	if len(events) > 0 {
		v.Metrics.Emit(v.Now(), v.site, telemetry.Values{telemetry.FailedActions: float64(len(events))})
	}
	return errors.Join(v.markUntold(ctx, v.site, untold), v.Engine.Announce(ctx, v.site, events))
}

func (r *record) conclude(outcome result, started, now time.Time) {
	following := r.following(started)
	end := func(status string) {
		if r.Status, r.Unanswered = status, false; !following.IsZero() {
			r.plan(following)
		}
	}
	switch outcome.Outcome {
	case done:
		r.Runs, r.Job = r.Runs+1, cmp.Or(outcome.job, r.Job)
		r.note(now, "Ran %.1f s after %s. %s", started.Sub(r.At).Seconds(), stamp(r.At), cmp.Or(outcome.Message, "Complete."))
		end(hubapi.ActionComplete)
	case failed:
		retry := r.retryAt(started, following)
		r.Attempts++
		r.note(now, "Attempt %d at %s failed: %s", r.Attempts, stamp(started), outcome.Message)
		if r.Unanswered = false; retry.IsZero() {
			end(hubapi.ActionFailed)
		} else {
			r.retry(retry)
		}
	case refused:
		r.Status, r.Unanswered = hubapi.ActionFailed, false
		r.note(now, "Refused: %s", outcome.Message)
	case "", deferred:
		r.Status = hubapi.ActionPending
	case changed:
		r.Status, r.Wake = hubapi.ActionPending, now.Add(firstRetry)
	default:
		r.Claimed, r.Wake = time.Time{}, now.Add(firstRetry)
	}
}
