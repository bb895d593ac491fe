// Package addresses keeps links right when the address of an item changes. For each item, the
// ledger lists its dependants: the items that link to it, and its children, whose addresses hold its slug.
package addresses

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Follower works with.
type Config struct {
	Ledger *ledger.Ledger
	Queues store.Queues
	Sites  *network.Directory
	Lanes  *lanes.Dispatcher
	Now    func() time.Time
}

// Follower has the dependants of moved items looked at again.
type Follower struct {
	Config
}

// New returns a Follower.
func New(config Config) *Follower { return &Follower{Config: config} }

type dependant struct{}

// dependantsOf lists an item's dependants by identity. An entry may outlive the link that it stands for.
func dependantsOf(gid string) ledger.Shelf[dependant] {
	return ledger.Shelf[dependant]{Partition: "dependant#" + gid}
}

// dependencies returns the items whose addresses one field of an item depends on.
func dependencies(itemType, field string, value references.Value) []string {
	// Attachments and variations have parents too, but nobody links to their pages.
	isParent := field == protocol.FieldParent && (!protocol.IsCompanion(itemType) || protocol.KindOf(itemType) == protocol.Term)
	var gids []string
	for _, ref := range value.Refs() {
		if ref.GID != "" && (isParent || ref.IsPageLink()) {
			gids = append(gids, ref.GID)
		}
	}
	return gids
}

// Index adds an item to the dependants of all that some of its fields depend on.
func Index(batch *ledger.Batch, gid, itemType string, fields map[string]references.Value) {
	var gids []string
	for field, value := range fields {
		gids = append(gids, dependencies(itemType, field, value)...)
	}
	slices.Sort(gids)
	for _, dependency := range slices.Compact(gids) {
		dependantsOf(dependency).At(gid).Put(batch, &dependant{}, ledger.Always)
	}
}

// MayMove reports whether a member got a value after some revision that its address may be made of. On a peer, comparing
// addresses is not enough: a reading knows only those of earlier readings, and a write only those of earlier writes.
func MayMove(member *merge.Member, after int64) bool {
	for field, slot := range member.View {
		switch field {
		case protocol.FieldSlug, protocol.FieldParent, protocol.FieldStatus, protocol.FieldLife, protocol.FieldType, protocol.FieldDate, protocol.FieldAuthor, protocol.TaxonomyPrefix + "category":
			if slot.Rev > after {
				return true
			}
		}
	}
	return false
}

// Move names the items whose addresses on one site have changed.
type Move struct {
	Site, Lane, Trace string
	GIDs              []string
}

// Follow sees to the dependants of moved items on their site. Links that the hub wrote are written
// again. Links that were made there are read again, since they may lead to another item now.
// Call it before the new addresses are stored, so that a crash repeats it.
func (f *Follower) Follow(ctx context.Context, net *network.Network, move Move) error {
	for _, moved := range move.GIDs {
		err := dependantsOf(moved).Each(ctx, f.Ledger, "", func(rows []ledger.Row[dependant]) error {
			for some := range slices.Chunk(rows, protocol.BatchSize) {
				if err := f.visit(ctx, net, move, moved, some); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *Follower) visit(ctx context.Context, net *network.Network, move Move, moved string, rows []ledger.Row[dependant]) error {
	gids := make([]string, len(rows))
	for i, row := range rows {
		gids[i] = row.Key.Sort
	}
	outdated := f.Ledger.Batch()
	var toWrite []ledger.Assignment
	var toRead []string
	err := f.Ledger.EachHead(ctx, gids, func(head *merge.Head) {
		gid, member := head.GID, head.Members[move.Site]
		if head.Extinct() || head.MergedInto != "" {
			dependantsOf(moved).At(gid).Delete(outdated, ledger.Always)
			return
		}
		if member == nil || member.Deleted() {
			return
		}
		madeHere, received := dependence(member, moved)
		if received && net.Follows(head, move.Site) {
			toWrite = append(toWrite, ledger.Assignment{Site: move.Site, Lane: move.Lane, GID: gid, Work: ledger.Work{Since: f.Now(), Trace: move.Trace}})
		}
		// The original's address is its copies' canonical URL, wherever its parent was chosen.
		if (madeHere || received && head.Home == move.Site) && net.For(head).Sends(move.Site, member.Type()) {
			toRead = append(toRead, gid)
		}
	})
	if err != nil {
		return err
	}
	if err := f.Lanes.Assign(ctx, outdated, toWrite); err != nil {
		return err
	}
	return f.requeue(ctx, net, move.Site, toRead)
}

// dependence reports whether fields that the site made, and fields that it received, depend on an item's address.
func dependence(member *merge.Member, gid string) (madeHere, received bool) {
	for field, slot := range member.View {
		if slices.Contains(dependencies(member.Type(), field, slot.Value), gid) {
			madeHere, received = madeHere || slot.Own, received || !slot.Own
		}
	}
	return madeHere, received
}

// requeue puts items into a site's outbox, which holds any number of them until they are read.
func (f *Follower) requeue(ctx context.Context, net *network.Network, name string, gids []string) error {
	if len(gids) == 0 || !net.Sites[name].HasPlugin() {
		return nil
	}
	site, err := f.Sites.Client(ctx, net, name)
	if err != nil {
		return err
	}
	err = site.Call(ctx, "requeue", protocol.Requeue{GIDs: gids}, &struct{}{})
	// An older plugin lacks the route. It forgets former addresses too, so a reading would only lose the links.
	if problem, _ := errors.AsType[*protocol.Error](err); problem != nil && problem.Code == protocol.CodePluginMissing {
		return nil
	} else if err != nil {
		return err
	}
	return message.Send(ctx, f.Queues, message.ToCollect(name, f.Now()))
}
