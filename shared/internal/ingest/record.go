package ingest

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// record merges arrivals into their heads, and then hands out the work that follows. Stored may be nil.
func (in *intake) record(ctx context.Context, arrivals []*arrival, known *protocol.Descriptions, stored *storedHeads, as role) (err error) {
	pending := slices.DeleteFunc(slices.Clone(arrivals), func(a *arrival) bool { return a.Item.Unlinked })
	for attempt := 0; len(pending) > 0; attempt++ {
		if attempt == ledger.MaxAttempts {
			return ledger.ErrContended
		}
		if attempt > 0 || stored == nil {
			items := make([]*protocol.Item, len(pending))
			for i, a := range pending {
				items[i] = a.Item
			}
			if stored, err = in.loadHeads(ctx, items); err != nil {
				return err
			}
		}
		snapshot, heads := stored.snapshot, stored.heads
		if err := in.applyBrake(ctx, pending, heads, as); err != nil {
			return err
		}
		for _, a := range pending {
			if err := in.revise(ctx, a, heads[a.Item.GID], as); err != nil {
				return err
			}
		}
		if in.isDryRun() {
			return in.preview(ctx, arrivals)
		}
		if err := in.prunePast(ctx, pending); err != nil {
			return err
		}
		// What an item uses is in the ledger before the item is.
		if err := in.takeCompanions(ctx, pending, known); err != nil {
			return err
		}
		if err := in.cacheFiles(ctx, pending, as); err != nil {
			return err
		}
		if err := in.followAddresses(ctx, pending, as); err != nil {
			return err
		}
		if err := in.followExclusions(ctx, pending); err != nil {
			return err
		}
		if err := in.indexDoubts(ctx, pending); err != nil {
			return err
		}
		if err := in.keepVersions(ctx, pending); err != nil {
			return err
		}
		if pending, err = in.commit(ctx, pending, snapshot); err != nil {
			return err
		}
	}
	if err := in.forgetMended(ctx, arrivals); err != nil {
		return err
	}
	if err := in.wakeEmbedders(ctx, arrivals); err != nil {
		return err
	}
	return in.assignWork(ctx, arrivals, as)
}

// revise merges an arrival into its head, which is nil for a new item.
func (in *intake) revise(ctx context.Context, a *arrival, head *merge.Head, as role) error {
	item := a.Item
	a.revision, a.reread, a.newGID = nil, false, ""
	isNew := head == nil
	a.before = history.ViewsOf(head)
	if isNew {
		head = merge.NewHead(item.GID, in.name, in.Now())
	}
	if head.MergedInto != "" {
		successors, err := in.Ledger.Successors(ctx, []string{head.MergedInto})
		a.reread, a.newGID = true, cmp.Or(successors[head.MergedInto], head.MergedInto)
		return err
	}
	revision := head.Revise(in.net.Graph, in.Now())
	if in.embedded[item.GID] {
		revision.Embed(in.name)
	}
	if !revision.Admit(in.name, item.Fields.First(protocol.FieldType)) {
		if revision.IsStray(in.name, item) {
			return in.passOverStray(ctx, item)
		}
		in.Log.WarnContext(ctx, "foreign identity replaced", "trace", in.trace, "site", in.name, "gid", item.GID)
		gid, err := uuid.NewV7()
		a.reread, a.newGID = true, gid.String()
		return err
	}
	if member := head.Members[in.name]; member != nil && item.Seq < member.Seen && in.seenBefore[item.GID] != member.Seen {
		a.reread, in.seenBefore[item.GID] = true, member.Seen
		return nil
	}
	if member := head.Members[in.name]; member != nil {
		a.moved = member.URL != "" && item.URL != "" && member.URL != item.URL
	}
	a.withholdHidden(head.Members[in.name])
	a.rebind(head)
	a.restoreSourceTerms(head.Members[in.name])
	if a.braked || a.mended {
		revision.SetBraked(in.name, a.braked)
	}
	as.authoritative = in.isAuthoritative()
	fresh := absorb(revision, a, as)
	a.formerDoubts = revision.NoteDoubts(in.name, a.doubts)
	revision.RecordLimit(in.name, item)
	revision.NoteOrigin(in.name, item.Origin)
	revision.NoteCopyOf(in.name, item.CopyOf)
	a.revision, a.edited = revision, fresh && !isNew
	return nil
}

// absorb takes an arrival into its head, and spreads it as its role asks. It reports whether the site held anything new.
func absorb(revision *merge.Revision, a *arrival, as role) bool {
	if as.reconcile {
		return revision.Reconcile(a.Reading)
	}
	if as.authoritative && revision.Head.Members[a.Site] != nil {
		change := revision.Declare(a.Reading)
		change.Revive = true
		revision.Spread(a.Site, change)
		return true
	}
	change, fresh := revision.Absorb(a.Reading)
	change.Revive, change.OnlyCopies = as.listed, as.catchUp && !fresh
	if fresh || as.listed || as.catchUp {
		revision.Spread(a.Site, change)
	}
	return fresh
}

// commit stores the revised heads, and returns the arrivals whose heads another writer changed meanwhile.
func (in *intake) commit(ctx context.Context, arrivals []*arrival, snapshot ledger.Snapshot) ([]*arrival, error) {
	var lost []*ledger.Conflict
	heads := in.Ledger.Batch()
	for _, a := range arrivals {
		if a.revision == nil {
			continue
		}
		if failure := ledger.ReadFailure(in.name, a.Item.Local); snapshot.Has(failure.Key) {
			failure.Delete(heads, ledger.Always)
		}
		if !a.revision.Changed {
			continue
		}
		head := a.revision.Head
		for _, conflict := range a.revision.Conflicts {
			lost = append(lost, conflicts.Describe(head, in.name, conflict, in.Now()))
		}
		ledger.PutHead(heads, head, snapshot)
		held, record := ledger.Copies(in.name).At(head.GID), &ledger.Copy{ID: a.Item.ID, URL: a.Item.URL}
		// A site that only sends gets no delivery, which is what would otherwise set its record to expire.
		if head.Extinct() && head.Members[in.name].Want == 0 {
			held.TTL = ledger.ExtinctLife
			held.Put(heads, record, ledger.Always)
		} else if a.revision.FirstRead {
			held.Put(heads, record, store.Absent)
		}
	}
	// The losing value is kept before the head lets go of it.
	if err := in.Conflicts.Keep(ctx, lost); err != nil {
		return nil, err
	}
	refused, err := heads.Commit(ctx)
	return slices.DeleteFunc(arrivals, func(a *arrival) bool { return !refused[ledger.Head(a.Item.GID).Key] }), err
}
