// Package overrides shows a site the edits that it keeps in a copy, and lets it give them up.
package overrides

import (
	"context"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/difference"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Config holds what a Keeper works with.
type Config struct {
	Ledger  *ledger.Ledger
	Sites   *network.Directory
	Lanes   *lanes.Dispatcher
	Ingest  *ingest.Ingester
	History *history.Archive
	Now     func() time.Time
}

// Keeper answers for the edits that sites keep.
type Keeper struct{ Config }

// Copy names a site's copy, and says how far the site has edited it.
type Copy struct {
	GID string `json:"gid"`
	ID  int64  `json:"id"`
	Seq int64  `json:"seq"`
}

// Override is one field that a copy keeps.
type Override struct {
	Field string `json:"field"`
	// Diff compares the copy's value, as the one that stands, with the source's. A password has none.
	Diff []hubapi.DiffSpan `json:"diff"`
	// Missed is set if the source has since made a change that the copy did not get.
	Missed bool `json:"missed,omitempty"`
}

// List is what a copy keeps, and the revision that it is to hold.
type List struct {
	Overrides []Override `json:"overrides"`
	Rev       int64      `json:"rev"`
}

// Overrides lists the fields that a site keeps in a copy.
func (k *Keeper) Overrides(ctx context.Context, site string, held Copy) (*List, error) {
	net, head, err := k.current(ctx, site, held)
	if err != nil {
		return nil, err
	}
	return listOf(net, head, site), nil
}

// Follow has a field of a copy follow its source again. The value that it had stays in the history.
func (k *Keeper) Follow(ctx context.Context, site string, held Copy, field, user string) (*List, error) {
	net, _, err := k.current(ctx, site, held)
	if err != nil {
		return nil, err
	}
	author := history.Author{Site: site, User: user, Kind: hubapi.VersionEdited}
	revision, err := k.History.Revise(ctx, net, held.GID, author, func(r *merge.Revision) error {
		r.Follow(site, field)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if revision == nil {
		return nil, unknownCopy()
	}
	// Also if the field follows already, in case an earlier try died after storing the head.
	work := lanes.EveryCopy(net, revision.Head, ledger.Live, ledger.Work{Since: k.Now(), Trace: "follow_" + held.GID})
	return listOf(net, revision.Head, site), k.Lanes.Assign(ctx, k.Ledger.Batch(), work)
}

// current returns a copy's head, after reading the edits that the ledger lacks.
func (k *Keeper) current(ctx context.Context, site string, held Copy) (*network.Network, *merge.Head, error) {
	net, err := k.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, nil, err
	}
	head, err := k.headOn(ctx, site, held.GID)
	if err != nil || !net.Keeps(head, site) || head.Members[site].Seen >= held.Seq {
		return net, head, err
	}
	if err := k.Ingest.ReadItems(ctx, net, site, "kept_"+held.GID, ledger.Live, []protocol.Local{{Kind: protocol.Post, ID: held.ID}}); err != nil {
		return nil, nil, err
	}
	head, err = k.headOn(ctx, site, held.GID)
	return net, head, err
}

func (k *Keeper) headOn(ctx context.Context, site, gid string) (*merge.Head, error) {
	if !protocol.IsGID(gid) {
		return nil, unknownCopy()
	}
	head, err := ledger.Head(gid).Get(ctx, k.Ledger)
	if err == nil && (head == nil || head.Members[site] == nil) {
		return nil, unknownCopy()
	}
	return head, err
}

func unknownCopy() error { return protocol.NotFound("The hub knows of no such post on this site.") }

func listOf(net *network.Network, head *merge.Head, site string) *List {
	member := head.Members[site]
	list := &List{Overrides: []Override{}, Rev: member.Want}
	for _, field := range net.Overridden(head, site) {
		override := member.Overrides[field]
		entry := Override{Field: field, Missed: override.Missed}
		if field != protocol.FieldPassword {
			entry.Diff = diffOf(field, member.View[field].Value, override.Source.Value)
		}
		list.Overrides = append(list.Overrides, entry)
	}
	return list
}

func diffOf(field string, local, source references.Value) []hubapi.DiffSpan {
	ours, theirs := difference.Readable(field, local), difference.Readable(field, source)
	if field == protocol.FieldContent {
		ours, theirs = difference.WithoutMarkup(ours, theirs)
	}
	return difference.Spans(ours, theirs)
}
