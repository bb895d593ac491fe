package scheduler

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

// stageOpen is pending and running together, so that a claim rewrites no entry.
const stageOpen = "open"

var stages = []string{stageOpen, hubapi.ActionComplete, hubapi.ActionFailed, hubapi.ActionCancelled}

// longestChange is how long an entry may wait for the record that names it.
const longestChange = 15 * time.Minute

// entry lists an action by stage and date: among all of its site's, those of its hook and those of its group.
// It is written before the record that names it and removed after, so an action always has one, and at times two.
type entry struct {
	ID       string    `json:"id"`
	At       time.Time `json:"at"`
	Priority int       `json:"priority"`
	Listing  string    `json:"listing"`
	Made     time.Time `json:"made"`
}

// outline returns what an entry tells of an action that is not due.
func (e entry) outline(site, stage string) *hubapi.Action {
	a := &hubapi.Action{ID: e.ID, Timing: hubapi.Timing{At: e.At}, Priority: e.Priority, Status: stage, Modified: e.Made}
	if site != hubItself {
		a.Site = site
	}
	if stage == stageOpen {
		a.Status = hubapi.ActionPending
	}
	return a
}

func listOf(site string) ledger.Shelf[entry] {
	return ledger.Shelf[entry]{Partition: "action-list#" + site}
}

func stageOf(status string) string {
	if isOpen(status) {
		return stageOpen
	}
	return status
}

// listPrefix starts the keys of the shortest list that holds all that a filter selects.
func listPrefix(filter hubapi.ActionFilter, stage string) string {
	scope := "all"
	switch {
	case filter.Hook != "":
		scope = fmt.Sprintf("hook-%.12x", sha256.Sum256([]byte(filter.Hook)))
	case filter.Group != "":
		scope = fmt.Sprintf("group-%.12x", sha256.Sum256([]byte(filter.Group)))
	}
	return scope + "#" + stage + "#"
}

// dateKey orders any time, also one that no action can have.
func dateKey(at time.Time) string {
	const year3000 = 32_503_680_000
	return ledger.TimeKey(time.Unix(min(max(at.Unix(), 0), year3000), int64(at.Nanosecond())))
}

func (r *record) entries(site string) []ledger.Ref[entry] {
	if r.Listing == "" {
		return nil
	}
	list := listOf(site)
	if !isOpen(r.Status) {
		list.TTL = endedLife
	}
	var refs []ledger.Ref[entry]
	// An empty hook or group repeats the first key, which a batch writes once.
	for _, filter := range []hubapi.ActionFilter{{}, {Hook: r.Hook}, {Group: r.Group}} {
		refs = append(refs, list.At(fmt.Sprintf("%s%s#%02x#%s#%s", listPrefix(filter, stageOf(r.Status)), dateKey(r.At), r.Priority, r.ID, r.Listing)))
	}
	return refs
}

// list gives the action new entries. One that is due keeps those that still fit, since a search reads it anyway.
func (r *record) list(batch *ledger.Batch, site string, was record) {
	fit := was.Listing != "" && isOpen(was.Status) && r.At.Equal(was.At) && r.Priority == was.Priority && r.Hook == was.Hook && r.Group == was.Group
	if fit && isOpen(r.Status) && !r.At.After(r.Modified) {
		r.Listing = was.Listing
		return
	}
	r.Listing = rand.Text()[:12]
	for _, ref := range r.entries(site) {
		ref.Put(batch, &entry{ID: r.ID, At: r.At, Priority: r.Priority, Listing: r.Listing, Made: r.Modified}, ledger.Always)
	}
}

func (r *record) unlist(batch *ledger.Batch, site string) {
	for _, ref := range r.entries(site) {
		ref.Delete(batch, ledger.Always)
	}
}

// listed returns the first entries of one stage that a query's hook, group and dates select, and whether there are more.
func (s *Scheduler) listed(ctx context.Context, site, stage string, query hubapi.ActionQuery, limit int) (rows []ledger.Row[entry], cut bool, err error) {
	prefix := listPrefix(query.ActionFilter, stage)
	bounds := store.Query{Prefix: prefix, Descending: query.Descending, Limit: limit + 1}
	if !query.Since.IsZero() {
		bounds.After = prefix + dateKey(query.Since)
	}
	if !query.Until.IsZero() {
		bounds.Before = prefix + dateKey(query.Until) + "~"
	}
	rows, err = listOf(site).List(ctx, s.Ledger, bounds)
	rows, cut = rows[:min(len(rows), limit)], len(rows) > limit
	switch {
	case stage != stageOpen:
		// The back end removes an entry and its record at different times.
		rows = slices.DeleteFunc(rows, func(row ledger.Row[entry]) bool { return s.Now().Sub(row.Value.Made) >= endedLife })
	case cut && query.Descending && !query.Since.After(s.Now()):
		// Those that are running or late are at the other end, and matter most.
		bounds.Before = min(rows[limit-1].Key.Sort, prefix+dateKey(s.Now())+"~")
		due, err := listOf(site).List(ctx, s.Ledger, bounds)
		return append(rows, due...), true, err
	}
	return rows, cut, err
}

// behind returns the actions that entries stand for, by ID, and drops the entries that a crash left over.
func (s *Scheduler) behind(ctx context.Context, site string, rows []ledger.Row[entry]) (map[string]*record, error) {
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = row.Value.ID
	}
	records, err := s.get(ctx, site, ids)
	if err != nil {
		return nil, err
	}
	leftovers := s.Ledger.Batch()
	for _, row := range rows {
		if r := records[row.Value.ID]; (r == nil || r.Listing != row.Value.Listing) && s.Now().Sub(row.Value.Made) > longestChange {
			row.Delete(leftovers, ledger.Always)
		}
	}
	return records, leftovers.Save(ctx)
}
