package audit

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// remedy is what a repair does about an item that is found wrong.
type remedy struct {
	// toRead holds, by site, the item to take into the ledger again.
	toRead map[string]protocol.Local
	// vanishedFrom names the site that has no trace of the original left.
	vanishedFrom string
	// rewrite writes every field of the copy again.
	rewrite bool
}

func (r *remedy) readAgain(site string, item protocol.Local) {
	if r.toRead == nil {
		r.toRead = map[string]protocol.Local{}
	}
	r.toRead[site] = item
}

// conclude lists the items that were found wrong, and mends them if that was asked for.
func (p *page) conclude(ctx context.Context, items []*item) error {
	wrong, err := p.withoutAccepted(ctx, slices.DeleteFunc(items, func(it *item) bool { return it.finding.Kind == "" }))
	if err != nil {
		return err
	}
	for _, it := range wrong {
		it.finding.FieldNames = wording.Fields(it.finding.Fields)
		p.Findings = append(p.Findings, it.finding)
	}
	if !p.job.Request.Repair {
		return nil
	}
	return p.repair(ctx, wrong)
}

// withoutAccepted leaves out the differences that a person has accepted, now or earlier.
// An acceptance is of two exact values, so it ends when either of them changes.
func (p *page) withoutAccepted(ctx context.Context, items []*item) (wrong []*item, err error) {
	records := ledger.Acceptances(p.name)
	earlier, err := ledger.GetAll(ctx, p.Ledger, gidsOf(items), records.At)
	if err != nil {
		return nil, err
	}
	batch := p.Ledger.Batch()
	for _, it := range items {
		if it.finding.Kind != hubapi.Altered || len(it.differences) == 0 {
			wrong = append(wrong, it)
			continue
		}
		accepted := earlier[it.head.GID]
		if p.job.Request.Accept {
			accepted = &ledger.Acceptance{Differences: it.differences}
			records.At(it.head.GID).Put(batch, accepted, ledger.Always)
		}
		if accepted != nil {
			it.finding.Fields = slices.DeleteFunc(it.finding.Fields, func(field string) bool { return accepted.Differences[field] == it.differences[field] })
		}
		if len(it.finding.Fields) > 0 {
			wrong = append(wrong, it)
		} else {
			p.Accepted++
		}
	}
	return wrong, batch.Save(ctx)
}

// repair first brings the ledger up to date with the originals, and then queues the writes.
func (p *page) repair(ctx context.Context, items []*item) error {
	toRead := map[string][]protocol.Local{}
	var assignments []ledger.Assignment
	for _, it := range items {
		for site, local := range it.toRead {
			toRead[site] = append(toRead[site], local)
		}
		if it.vanishedFrom != "" {
			if err := p.recordVanished(ctx, it); err != nil {
				return err
			}
		}
		if it.rewrite {
			work := ledger.Work{Since: p.Now(), Trace: p.job.Trace(), Job: p.job.ID, Optional: true, Revive: true, Repair: true}
			assignments = append(assignments, ledger.Assignment{Site: p.name, Lane: ledger.Bulk, GID: it.head.GID, Work: work})
		}
	}
	for _, site := range slices.Sorted(maps.Keys(toRead)) {
		err := p.Ingest.Reconcile(ctx, p.net, site, p.job.Trace(), toRead[site])
		if site != p.name {
			err = p.tolerate(ctx, site, err)
		}
		if err != nil {
			return err
		}
	}
	p.Queued += len(assignments)
	return p.Lanes.Assign(ctx, p.Ledger.Batch(), assignments)
}

// recordVanished has every copy of an original that is gone follow its route's on_delete.
func (p *page) recordVanished(ctx context.Context, it *item) error {
	author := history.Author{Site: it.vanishedFrom, User: "postferry verify", Kind: hubapi.VersionEdited}
	revision, err := p.History.Revise(ctx, p.net, it.head.GID, author, func(r *merge.Revision) error {
		held, err := p.Brake.WeighVanished(ctx, p.net, r.Head, it.vanishedFrom, p.job.Trace())
		if err != nil {
			return err
		}
		r.SetBraked(it.vanishedFrom, held)
		r.Vanish(it.vanishedFrom)
		return nil
	})
	if err != nil || revision == nil {
		return err
	}
	return p.Lanes.Assign(ctx, p.Ledger.Batch(), lanes.EveryCopy(p.net, revision.Head, ledger.Bulk, ledger.Work{Since: p.Now(), Trace: p.job.Trace()}))
}
