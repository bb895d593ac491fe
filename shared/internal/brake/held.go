package brake

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

const (
	// settleAtOnce keeps one release or discard within the time that a request has.
	settleAtOnce = 200
	maxListed    = 500
	maxCounted   = 10_000
)

// heldOn lists what is held of a site, by identity. The values stand apart, so that the list is light.
func heldOn(site string) ledger.Shelf[hubapi.HeldPost] {
	return ledger.Shelf[hubapi.HeldPost]{Partition: "held#" + site}
}

func removalsOn(site string) ledger.Shelf[Removal] {
	return ledger.Shelf[Removal]{Partition: "removal#" + site}
}

// Hold adds a removal to a batch, which must be saved before the head is marked.
func Hold(batch *ledger.Batch, head *merge.Head, site string, id int64, removal Removal, now time.Time) {
	post := hubapi.HeldPost{GID: head.GID, ID: id, Title: wording.Excerpt(head.Members[site].Title()), What: removal.What, Time: now.UTC()}
	heldOn(site).At(head.GID).Put(batch, &post, ledger.Always)
	removalsOn(site).At(head.GID).Put(batch, &removal, ledger.Always)
}

// Review looks at a new reading of an item that is held. It reports whether the item has been put right on
// its site. If not, it adds any further removal to what a discard takes back.
func (b *Brake) Review(ctx context.Context, head *merge.Head, reading merge.Reading) (mended bool, err error) {
	err = removalsOn(reading.Site).At(head.GID).Update(ctx, b.Ledger, func(removal *Removal) (*Removal, error) {
		if removal == nil {
			mended = true
			return nil, nil
		}
		further := changesIn(head.Members[reading.Site], reading, false)
		if kindOfRemoval(further.Before, further.After) != "" {
			for field, before := range further.Before {
				if _, known := removal.Before[field]; !known {
					removal.Before[field] = before
				}
				removal.After[field] = further.After[field]
			}
			mended = false
			return removal, nil
		}
		mended = removal.isMendedIn(reading.Values)
		return nil, nil
	})
	return mended, err
}

// MendedBy reports whether setting some fields of a site's view leaves nothing of the item to hold.
func (b *Brake) MendedBy(ctx context.Context, head *merge.Head, site string, fields Values) (bool, error) {
	if !head.Braked[site] {
		return true, nil
	}
	removal, err := removalsOn(site).At(head.GID).Get(ctx, b.Ledger)
	values := Values{}
	for field, slot := range head.Members[site].View {
		values[field] = slot.Value
	}
	maps.Copy(values, fields)
	return removal == nil || removal.isMendedIn(values), err
}

// WeighVanished is Weigh and Hold for an item of which a site has no trace left. It reports whether it is held.
func (b *Brake) WeighVanished(ctx context.Context, net *network.Network, head *merge.Head, site, trace string) (bool, error) {
	member := head.Members[site]
	if member == nil || member.View.Text(protocol.FieldLife) != protocol.Live {
		return head.Braked[site], nil
	}
	hold, err := b.Weigh(ctx, net, site, trace, []string{head.GID})
	if err != nil || !hold || head.Braked[site] {
		return hold || head.Braked[site], err
	}
	life := func(value string) Values { return Values{protocol.FieldLife: references.Literal(value)} }
	batch := b.Ledger.Batch()
	Hold(batch, head, site, member.ID, Removal{hubapi.RemovalDeleted, life(protocol.Live), life(protocol.Deleted)}, b.Now())
	return true, batch.Save(ctx)
}

// Forget adds to a batch the end of an item's hold. Save it after the head.
func Forget(batch *ledger.Batch, site, gid string) {
	heldOn(site).At(gid).Delete(batch, ledger.Always)
	removalsOn(site).At(gid).Delete(batch, ledger.Always)
}

// Brakes lists what is held of a site, or with none of all.
func (b *Brake) Brakes(ctx context.Context, site string) ([]hubapi.Brake, error) {
	since, err := Braked(ctx, b.Ledger)
	if err != nil {
		return nil, err
	}
	brakes := []hubapi.Brake{}
	for _, name := range slices.Sorted(maps.Keys(since)) {
		if site != "" && name != site {
			continue
		}
		brake := hubapi.Brake{Site: name, Since: since[name], Posts: []hubapi.HeldPost{}}
		if brake.Held, err = heldOn(name).Count(ctx, b.Ledger, maxCounted); err != nil {
			return nil, err
		}
		rows, err := heldOn(name).List(ctx, b.Ledger, store.Query{Limit: maxListed})
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			brake.Posts = append(brake.Posts, row.Value)
		}
		brakes = append(brakes, brake)
	}
	return brakes, nil
}

// SettleBrake releases some of a site's held changes, or discards them by putting the posts
// back on the site. Call it until the reply says that it is done: that takes the brake off.
func (b *Brake) SettleBrake(ctx context.Context, site string, release bool) (*hubapi.BrakeReply, error) {
	net, err := b.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	rows, err := heldOn(site).List(ctx, b.Ledger, store.Query{Limit: settleAtOnce})
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return b.takeOff(ctx, net, site)
	}
	work := make([][]ledger.Assignment, len(rows))
	err = parallel.Each(rows, 8, func(i int, row ledger.Row[hubapi.HeldPost]) (err error) {
		work[i], err = b.settle(ctx, net, site, row.Key.Sort, release)
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := b.Lanes.Assign(ctx, b.Ledger.Batch(), slices.Concat(work...)); err != nil {
		return nil, err
	}
	settled := b.Ledger.Batch()
	for _, row := range rows {
		Forget(settled, site, row.Key.Sort)
	}
	return &hubapi.BrakeReply{Settled: len(rows)}, settled.Save(ctx)
}

func (b *Brake) settle(ctx context.Context, net *network.Network, site, gid string, release bool) ([]ledger.Assignment, error) {
	removal, err := removalsOn(site).At(gid).Get(ctx, b.Ledger)
	if err != nil {
		return nil, err
	}
	author := history.Author{Site: site, User: "postferry brake", Kind: hubapi.VersionUndone}
	revision, err := b.History.Revise(ctx, net, gid, author, func(r *merge.Revision) error {
		if !r.Head.Braked[site] {
			return nil
		}
		if r.SetBraked(site, false); release || removal == nil {
			r.Spread(site, merge.Change{Skip: r.Head.Members[site].Skipped, Unpublished: removal != nil && removal.What == hubapi.RemovalUnpublished})
			return nil
		}
		values, view := Values{}, r.Head.Members[site].View
		for field, before := range removal.Before {
			values[field], _ = merge.Revert(field, before, removal.After[field], view[field].Value)
		}
		// It may have been deleted after it was trashed or blanked.
		values[protocol.FieldLife] = references.Literal(protocol.Live)
		r.Restore(site, values)
		return nil
	})
	if err != nil || revision == nil {
		return nil, err
	}
	// Every copy is looked at, in case an earlier try died after storing the head.
	return lanes.EveryCopy(net, revision.Head, ledger.Bulk, ledger.Work{Since: b.Now(), Trace: "brake_" + site}), nil
}

func (b *Brake) takeOff(ctx context.Context, net *network.Network, site string) (*hubapi.BrakeReply, error) {
	batch := b.Ledger.Batch()
	counters.At(site).Delete(batch, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return nil, err
	}
	// A reading that found the brake on may have held more meanwhile.
	late, err := heldOn(site).Count(ctx, b.Ledger, 1)
	if err == nil && late == 0 {
		b.tell(ctx, net, site, false)
	}
	return &hubapi.BrakeReply{Done: late == 0}, err
}
