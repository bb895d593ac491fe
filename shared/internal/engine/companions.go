package engine

import (
	"context"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// bringCompanions delivers the terms, attachments and patterns that tasks use and the site lacks, and reports whether there were any.
func (d *delivery) bringCompanions(ctx context.Context, tasks []*task, target *protocol.ResolveReply) (bool, error) {
	var needed []*task
	for _, t := range tasks {
		for ref, source := range t.refs() {
			if holding := target.Items[ref.GID]; !isCompanion(ref) || exists(holding) && !holding.FileMissing {
				continue
			}
			companion := d.tasks[ref.GID]
			if companion == nil || companion.done && companion.problem == nil && !companion.work.Revive {
				companion = &task{gid: ref.GID, stale: true, work: ledger.Work{Since: t.work.Since, Trace: t.work.Trace}}
				d.tasks[ref.GID] = companion
			}
			if !companion.started && companion.source == "" {
				companion.source, companion.via, companion.work.Revive = source, t.route.From, true
				needed = append(needed, companion)
			}
		}
	}
	for some := range slices.Chunk(needed, batchSize) {
		if err := d.deliver(ctx, some); err != nil {
			return false, err
		}
	}
	if d.lane == ledger.Live {
		d.answers.rememberWritten(d.name, needed)
	}
	return len(needed) > 0, nil
}

// join makes the site a member of the companions that it is about to get.
func (d *delivery) join(ctx context.Context, tasks []*task) error {
	batch := d.Ledger.Batch()
	for _, t := range tasks {
		if t.source == "" {
			continue
		}
		if t.head == nil {
			t.fail(&protocol.Error{Code: "unread", Message: "It could not be read from " + t.source + ".", Lasting: true})
			continue
		}
		revision := t.head.Revise(d.net.Graph, d.Now())
		if d.joinHead(t, revision); revision.Changed {
			putHead(batch, t.head, t.snapshot)
		}
	}
	refused, err := batch.Commit(ctx)
	if err != nil {
		return err
	}
	for _, t := range tasks {
		if !refused[ledger.Head(t.gid).Key] {
			continue
		}
		revision, err := d.reviseHead(ctx, d.net, t.gid, func(r *merge.Revision) error {
			d.joinHead(t, r)
			return nil
		})
		if t.head = nil; err != nil {
			return err
		} else if revision != nil {
			t.head = revision.Head
		}
	}
	return nil
}

func (d *delivery) joinHead(t *task, revision *merge.Revision) {
	if member := revision.Head.Members[d.name]; member != nil && !member.Deleted() {
		return
	}
	// The site that first had it may have lost its routes, while its copy travels on.
	if !revision.Join(t.source, d.name) && (revision.Head.Members[t.source] == nil || !revision.Join(t.via, d.name)) {
		t.fail(&protocol.Error{Code: "unavailable", Message: "It no longer exists on " + t.source + ".", Lasting: true})
	}
}
