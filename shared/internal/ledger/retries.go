package ledger

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Retry is work set aside after a passing failure.
//
// Two indexes, by due time and by age, spare a reader all but the retries that it wants.
// A mark is written after its retry and removed after it, so one that its retry does not name can be dropped.
type Retry struct {
	Work
	Lane    string         `json:"lane"`
	Due     time.Time      `json:"due"`
	Problem protocol.Error `json:"problem"`
	// Mark tells its marks from those of the item's other retries.
	Mark string `json:"mark,omitempty"`
}

// Retries holds a site's retries, by identity.
func Retries(site string) Shelf[Retry] { return Shelf[Retry]{Partition: "retry#" + site} }

type retryMark struct {
	GID  string `json:"gid"`
	Mark string `json:"mark"`
}

func retriesByDue(site string) Shelf[retryMark] {
	return Shelf[retryMark]{Partition: "retry-due#" + site}
}

func retriesByAge(site, lane string) Shelf[retryMark] {
	return Shelf[retryMark]{Partition: "retry-age#" + site + "#" + lane}
}

func (r *Retry) marks(site, gid string) []Ref[retryMark] {
	name := "#" + gid + "#" + r.Mark
	return []Ref[retryMark]{retriesByDue(site).At(TimeKey(r.Due) + name), retriesByAge(site, r.Lane).At(TimeKey(r.Since) + name)}
}

// Put adds the retry to one batch, and its marks to another, which is saved second.
func (r *Retry) Put(records, marks *Batch, site, gid string) {
	r.Mark = rand.Text()[:12]
	Retries(site).At(gid).Put(records, r, Always)
	for _, mark := range r.marks(site, gid) {
		mark.Put(marks, &retryMark{gid, r.Mark}, Always)
	}
}

// Delete removes this version of the retry in one batch, and its marks in another, which is saved second.
func (r *Retry) Delete(records, marks *Batch, site, gid, version string) {
	Retries(site).At(gid).Delete(records, version)
	for _, mark := range r.marks(site, gid) {
		mark.Delete(marks, Always)
	}
}

// Requeue moves retries back to their lanes.
func (l *Ledger) Requeue(ctx context.Context, site string, retries []Row[Retry]) error {
	var assignments []Assignment
	records, marks := l.Batch(), l.Batch()
	for _, row := range retries {
		assignments = append(assignments, Assignment{Site: site, Lane: row.Value.Lane, GID: row.Key.Sort, Work: row.Value.Work})
		row.Value.Delete(records, marks, site, row.Key.Sort, row.Version)
	}
	if err := l.Assign(ctx, l.Batch(), assignments); err != nil {
		return err
	}
	if err := records.Save(ctx); err != nil {
		return err
	}
	return marks.Save(ctx)
}

// RequeueAll moves all of a site's retries back to their lanes, and counts them.
func (l *Ledger) RequeueAll(ctx context.Context, site string) (moved int, err error) {
	err = Retries(site).Each(ctx, l, "", func(rows []Row[Retry]) error {
		moved += len(rows)
		return l.Requeue(ctx, site, rows)
	})
	return moved, err
}

// RequeueDue moves the retries that are due by a time back to their lanes.
func (l *Ledger) RequeueDue(ctx context.Context, site string, by time.Time) error {
	due := store.Query{Before: TimeKey(by.Add(time.Microsecond)), Limit: pageSize}
	for more := true; more; {
		rows, full, err := l.markedRetries(ctx, site, retriesByDue(site), due)
		if err != nil {
			return err
		}
		if err := l.Requeue(ctx, site, rows); err != nil {
			return err
		}
		more = full
	}
	if marked, err := retriesByDue(site).Count(ctx, l, 1); err != nil || marked > 0 {
		return err
	}
	// Any that are left lost their marks to a crash.
	_, err := l.RequeueAll(ctx, site)
	return err
}

// OldestRetry returns the retry of a lane whose change has waited longest, or nil.
func (l *Ledger) OldestRetry(ctx context.Context, site, lane string) (*Retry, error) {
	for query := (store.Query{Limit: 1}); ; query.Limit = min(4*query.Limit, pageSize) {
		rows, full, err := l.markedRetries(ctx, site, retriesByAge(site, lane), query)
		if len(rows) > 0 {
			return &rows[0].Value, err
		}
		if err != nil || !full {
			return nil, err
		}
	}
}

// markedRetries returns the retries of one page of an index, and drops the marks that none names.
func (l *Ledger) markedRetries(ctx context.Context, site string, index Shelf[retryMark], query store.Query) (rows []Row[Retry], full bool, err error) {
	marks, err := index.List(ctx, l, query)
	if err != nil {
		return nil, false, err
	}
	keys := make([]store.Key, len(marks))
	for i, mark := range marks {
		keys[i] = Retries(site).At(mark.Value.GID).Key
	}
	snapshot, err := l.Load(ctx, keys...)
	if err != nil {
		return nil, false, err
	}
	leftovers := l.Batch()
	for _, mark := range marks {
		ref := Retries(site).At(mark.Value.GID)
		retry, err := ref.In(snapshot)
		if err != nil {
			return nil, false, err
		}
		if retry != nil && retry.Mark == mark.Value.Mark {
			rows = append(rows, Row[Retry]{Ref: ref, Value: *retry, Version: snapshot.Version(ref.Key)})
		} else {
			mark.Delete(leftovers, Always)
		}
	}
	return rows, len(marks) == query.Limit, leftovers.Save(ctx)
}

// ForgetRetries drops a site's retries.
func (l *Ledger) ForgetRetries(ctx context.Context, site string) error {
	if err := Retries(site).Empty(ctx, l); err != nil {
		return err
	}
	for _, index := range []Shelf[retryMark]{retriesByDue(site), retriesByAge(site, Live), retriesByAge(site, Bulk)} {
		if err := index.Empty(ctx, l); err != nil {
			return err
		}
	}
	return nil
}
