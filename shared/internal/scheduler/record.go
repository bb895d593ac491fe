package scheduler

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

const (
	// endedLife is how long an action stays after its end.
	endedLife = 30 * 24 * time.Hour
	logLength = 20
)

// record is an action with the scheduler's own notes.
type record struct {
	hubapi.Action
	// Planned is when the current run was meant to be. Retries move At, and leave this.
	Planned time.Time `json:"planned"`
	// Wake is when the scheduler looks at the action next, and Slot its key in the index.
	Wake time.Time `json:"wake"`
	Slot string    `json:"slot,omitempty"`
	// Listing ends the keys of its entries in the lists.
	Listing string `json:"listing,omitempty"`
	// Claimed is when the claim on a running action expires.
	Claimed time.Time `json:"claimed,omitzero"`
	// Delivery numbers the attempts. While Unanswered it is sent again, and the site recognises it.
	Delivery   int64 `json:"delivery,omitempty"`
	Unanswered bool  `json:"unanswered,omitempty"`
	// Version is that of the site's last change to the action.
	Version int64 `json:"version,omitempty"`
	// GID is the post that the action concerns, and Yields counts the waits for an update of it.
	GID    string `json:"gid,omitempty"`
	Yields int    `json:"yields,omitempty"`
	// Job is what the last run of an upkeep action started.
	Job string `json:"job,omitempty"`
}

// slot is an entry of the index. It counts only while its action names it.
type slot struct {
	ID       string    `json:"id"`
	At       time.Time `json:"at"`
	Priority int       `json:"priority"`
}

// alarm is the time of the last timer that was set for a site.
type alarm struct {
	At time.Time `json:"at"`
}

// outage holds a site's actions back after a request to it has failed.
type outage struct {
	Failures int       `json:"failures"`
	Last     time.Time `json:"last"`
	Until    time.Time `json:"until"`
}

func actionsOf(site string) ledger.Shelf[record] {
	return ledger.Shelf[record]{Partition: "action#" + site}
}

func dueOn(site string) ledger.Shelf[slot] {
	return ledger.Shelf[slot]{Partition: "action-due#" + site}
}

// untoldOn marks, by ID, the actions whose state the site's mirror lacks.
func untoldOn(site string) ledger.Shelf[struct{}] {
	return ledger.Shelf[struct{}]{Partition: "action-untold#" + site}
}

func alarmOf(site string) ledger.Ref[alarm] {
	return ledger.Shelf[alarm]{Partition: "action-clock#" + site}.At("alarm")
}

func outageOf(site string) ledger.Ref[outage] {
	return ledger.Shelf[outage]{Partition: "action-clock#" + site}.At("outage")
}

func isOpen(status string) bool {
	return status == hubapi.ActionPending || status == hubapi.ActionRunning
}

// note adds to the log, unless it repeats the last line.
func (r *record) note(now time.Time, format string, args ...any) {
	text := fmt.Sprintf("%.1000s", fmt.Sprintf(format, args...))
	if len(r.Log) == 0 || r.Log[len(r.Log)-1].Message != text {
		r.Log = append(r.Log[max(0, len(r.Log)-logLength+1):], hubapi.ActionNote{Time: now.UTC(), Message: text})
	}
}

// plan makes the action pending for a new run.
func (r *record) plan(at time.Time) {
	r.Planned, r.Attempts, r.Yields, r.Unanswered = at.UTC(), 0, 0, false
	r.retry(at)
}

// retry makes the action pending for another try of the same run.
func (r *record) retry(at time.Time) {
	r.Status, r.At, r.Wake = hubapi.ActionPending, at.UTC(), at.UTC()
}

// change updates actions, each atomically, and returns those that it wrote. Edit
// gets nil for a missing one, returns nil to write nothing, and may be called again.
func (s *Scheduler) change(ctx context.Context, site string, ids []string, edit func(id string, r *record) *record) ([]*record, error) {
	var written []*record
	for range ledger.MaxAttempts {
		done, again, err := s.tryChange(ctx, site, ids, edit)
		if written, ids = append(written, done...), again; err != nil || len(ids) == 0 {
			return written, err
		}
	}
	return written, ledger.ErrContended
}

// tryChange writes a slot and entries before the record that names them, so that no action is ever without.
func (s *Scheduler) tryChange(ctx context.Context, site string, ids []string, edit func(string, *record) *record) (done []*record, again []string, err error) {
	snapshot, err := s.load(ctx, site, ids)
	if err != nil {
		return nil, nil, err
	}
	indexes, records, tidying := s.Ledger.Batch(), s.Ledger.Batch(), s.Ledger.Batch()
	former := map[string]record{}
	for _, id := range ids {
		ref := actionsOf(site).At(id)
		r, err := ref.In(snapshot)
		if err != nil {
			return nil, nil, err
		}
		if r != nil {
			former[id] = *r
		}
		if r = edit(id, r); r == nil {
			continue
		}
		switch was := former[id]; {
		case !isOpen(r.Status):
			r.Slot, ref.TTL = "", endedLife
		case was.Slot == "" || !r.Wake.Equal(was.Wake):
			r.Slot = ledger.TimeKey(r.Wake) + "#" + rand.Text()[:12]
			r.putSlot(indexes, site)
		default:
			r.Slot = was.Slot
		}
		r.Modified = s.Now().UTC()
		r.list(indexes, site, former[id])
		ref.Put(records, r, snapshot.Version(ref.Key))
		done = append(done, r)
	}
	if err := indexes.Save(ctx); err != nil {
		return nil, nil, err
	}
	refused, err := records.Commit(ctx)
	if err != nil {
		return nil, nil, err
	}
	done = slices.DeleteFunc(done, func(r *record) bool {
		was, lost := former[r.ID], refused[actionsOf(site).At(r.ID).Key]
		if lost {
			again = append(again, r.ID)
			r.giveWay(tidying, site, &was)
			return true
		}
		was.giveWay(tidying, site, r)
		// A firing in between may have taken a slot that is due for a leftover.
		if r.Slot != was.Slot && r.Slot != "" && r.Wake.Before(s.Now().Add(time.Second)) {
			r.putSlot(tidying, site)
		}
		return false
	})
	return done, again, tidying.Save(ctx)
}

// giveWay removes the slot and the entries of a state of an action that another has replaced, or come before.
func (r *record) giveWay(batch *ledger.Batch, site string, other *record) {
	if r.Slot != "" && r.Slot != other.Slot {
		dueOn(site).At(r.Slot).Delete(batch, ledger.Always)
	}
	if r.Listing != other.Listing {
		r.unlist(batch, site)
	}
}

func (r *record) putSlot(batch *ledger.Batch, site string) {
	dueOn(site).At(r.Slot).Put(batch, &slot{ID: r.ID, At: r.Wake, Priority: r.Priority}, ledger.Always)
}

func (s *Scheduler) load(ctx context.Context, site string, ids []string) (ledger.Snapshot, error) {
	keys := make([]store.Key, len(ids))
	for i, id := range ids {
		keys[i] = actionsOf(site).At(id).Key
	}
	return s.Ledger.Load(ctx, keys...)
}

// get returns those of the actions that exist, by ID.
func (s *Scheduler) get(ctx context.Context, site string, ids []string) (map[string]*record, error) {
	snapshot, err := s.load(ctx, site, ids)
	if err != nil {
		return nil, err
	}
	records := map[string]*record{}
	for _, id := range ids {
		r, err := actionsOf(site).At(id).In(snapshot)
		if err != nil {
			return nil, err
		}
		if r != nil {
			records[id] = r
		}
	}
	return records, nil
}

// markUntold has the next exchange with the site carry these actions.
func (s *Scheduler) markUntold(ctx context.Context, site string, records []*record) error {
	batch := s.Ledger.Batch()
	for _, r := range records {
		untoldOn(site).At(r.ID).Put(batch, &struct{}{}, ledger.Always)
	}
	return batch.Save(ctx)
}

func idsOf(records []*record) []string {
	ids := make([]string, len(records))
	for i, r := range records {
		ids[i] = r.ID
	}
	return ids
}
