// Package conflicts keeps the values that lost a merge, so that a person can put them back.
package conflicts

import (
	"context"
	"regexp"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/difference"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Store works with.
type Config struct {
	Ledger  *ledger.Ledger
	Sites   *network.Directory
	History *history.Archive
	Lanes   *lanes.Dispatcher
	Now     func() time.Time
}

// Store keeps, lists and settles conflicts.
type Store struct {
	Config
}

// New returns a Store.
func New(config Config) *Store { return &Store{Config: config} }

// MaxListed and maxListedDiffs keep the reply within what API Gateway carries.
// Once the diffs of a list take that many bytes, older conflicts have only their excerpts.
const (
	MaxListed      = 2000
	maxListedDiffs = 512 << 10
)

var conflictIDPattern = regexp.MustCompile(`^[0-9a-f]{12}$`)

// Keep stores the values that lost, and then lists them.
// One that an earlier try stored keeps its time, which is its place in the lists.
func (s *Store) Keep(ctx context.Context, conflicts []*ledger.Conflict) error {
	ids := make([]string, len(conflicts))
	for i, conflict := range conflicts {
		ids[i] = conflict.ID
	}
	earlier, err := ledger.GetAll(ctx, s.Ledger, ids, ledger.ConflictAt)
	if err != nil {
		return err
	}
	values, entries := s.Ledger.Batch(), s.Ledger.Batch()
	for _, conflict := range conflicts {
		condition := store.Absent
		if first := earlier[conflict.ID]; first != nil {
			conflict.Time, condition = first.Time, ledger.Always
			// Another site may have won this time. The entries that still apply are put back below.
			for _, entry := range entriesOf(first.Conflict) {
				entry.Delete(entries, ledger.Always)
			}
		}
		ledger.ConflictAt(conflict.ID).Put(values, conflict, condition)
	}
	if err := values.Save(ctx); err != nil {
		return err
	}
	// A try that runs beside this one may have come first.
	stored, err := ledger.GetAll(ctx, s.Ledger, ids, ledger.ConflictAt)
	if err != nil {
		return err
	}
	for _, id := range ids {
		if conflict := stored[id]; conflict != nil {
			for _, entry := range entriesOf(conflict.Conflict) {
				entry.Put(entries, &conflict.Conflict, ledger.Always)
			}
		}
	}
	return entries.Save(ctx)
}

// entriesOf addresses a conflict in each list that shows it.
func entriesOf(c hubapi.Conflict) []ledger.Ref[hubapi.Conflict] {
	key := ledger.TimeKey(c.Time) + "#" + c.ID
	return []ledger.Ref[hubapi.Conflict]{ledger.Conflicts("").At(key), ledger.Conflicts(c.LostSite).At(key), ledger.Conflicts(c.WonSite).At(key), ofItem(c.GID).At(key)}
}

func concerns(conflict hubapi.Conflict, site string) bool {
	return site == "" || site == conflict.LostSite || site == conflict.WonSite
}

// Conflicts lists the conflicts that a site had a part in, or with no site all, newest first.
func (s *Store) Conflicts(ctx context.Context, site string) ([]hubapi.Conflict, error) {
	rows, err := ledger.Conflicts(site).List(ctx, s.Ledger, store.Query{Descending: true, Limit: MaxListed})
	conflicts := make([]hubapi.Conflict, len(rows))
	size := 0
	for i, row := range rows {
		conflicts[i] = row.Value
		conflicts[i].FieldName = wording.Field(row.Value.Field)
		for _, span := range row.Value.Diff {
			size += difference.SizeOf(span)
		}
		if size > maxListedDiffs {
			conflicts[i].Diff = nil
		}
	}
	return conflicts, err
}

// SettleConflict takes a conflict off the list, after making the value that lost the current one if asked to.
func (s *Store) SettleConflict(ctx context.Context, site, id string, restore bool) (err error) {
	var conflict *ledger.Conflict
	if conflictIDPattern.MatchString(id) {
		if conflict, err = ledger.ConflictAt(id).Get(ctx, s.Ledger); err != nil {
			return err
		}
	}
	if conflict == nil || !concerns(conflict.Conflict, site) {
		return protocol.NotFound("There is no conflict %q.", wording.Excerpt(id))
	}
	if restore {
		if err := s.restore(ctx, conflict); err != nil {
			return err
		}
	}
	// The entries go first, so that none is left that cannot be settled.
	entries, value := s.Ledger.Batch(), s.Ledger.Batch()
	for _, entry := range entriesOf(conflict.Conflict) {
		entry.Delete(entries, ledger.Always)
	}
	if err := entries.Save(ctx); err != nil {
		return err
	}
	ledger.ConflictAt(id).Delete(value, ledger.Always)
	return value.Save(ctx)
}

// restore makes the value or the part that lost a new edit of its site, without calling that site.
// The edit reaches it, and wherever its own edits would.
func (s *Store) restore(ctx context.Context, conflict *ledger.Conflict) error {
	site := conflict.LostSite
	net, err := s.Sites.NetworkWith(ctx, site)
	if err != nil {
		return err
	}
	unknown := protocol.NotFound("%s no longer holds the post.", site)
	author := history.Author{Site: site, User: "postferry conflicts", Kind: hubapi.VersionEdited}
	revision, err := s.History.Revise(ctx, net, conflict.GID, author, func(r *merge.Revision) error {
		if r.Head.Members[site] == nil || r.Head.MergedInto != "" {
			return unknown
		}
		if conflict.Merged == nil {
			r.Amend(site, map[string]*merge.Edit{conflict.Field: conflict.Edit})
			return nil
		}
		r.Reapply(site, conflict.Field, *conflict.Merged, conflict.Edit.Value)
		return s.keepAll(ctx, r, site)
	})
	if err != nil {
		return err
	}
	if revision == nil {
		return unknown
	}
	// Every member is looked at, in case an earlier try died after storing the head.
	return s.Lanes.Assign(ctx, s.Ledger.Batch(), lanes.EveryCopy(net, revision.Head, ledger.Live, ledger.Work{Since: s.Now(), Trace: "restore_" + conflict.ID}))
}

// keepAll lists the conflicts of a revision that was made in a site's name.
func (s *Store) keepAll(ctx context.Context, r *merge.Revision, site string) error {
	var lost []*ledger.Conflict
	for _, conflict := range r.Conflicts {
		lost = append(lost, Describe(r.Head, site, conflict, s.Now()))
	}
	return s.Keep(ctx, lost)
}

// Overturn takes a move back on every site, and lists it as a conflict.
func (s *Store) Overturn(ctx context.Context, net *network.Network, move merge.Move, trace string) error {
	author := history.Author{Site: move.Site, User: "postferry conflicts", Kind: hubapi.VersionEdited}
	revision, err := s.History.Revise(ctx, net, move.GID, author, func(r *merge.Revision) error {
		r.Overturn(move)
		return s.keepAll(ctx, r, move.Site)
	})
	if err != nil || revision == nil {
		return err
	}
	return s.Lanes.Assign(ctx, s.Ledger.Batch(), lanes.EveryCopy(net, revision.Head, ledger.Live, ledger.Work{Since: s.Now(), Trace: trace}))
}
