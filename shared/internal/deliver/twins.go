package deliver

import (
	"cmp"
	"context"
	"errors"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// settleTwin decides what to do when the post to adopt has an identity already:
// sites that began as clones, or lost their links, name one post twice.
func (d *delivery) settleTwin(ctx context.Context, t *task, result protocol.Result) error {
	twin, guarded, byHand := result.Twin, result.TwinGuarded, result.TwinNamedBy == protocol.ByHand
	if !protocol.IsGID(twin) {
		t.fail(&protocol.Error{Code: protocol.CodeBadReply, Message: d.name + " named a twin with no identity.", Lasting: true})
		return nil
	}
	other, err := ledger.Head(twin).Get(ctx, d.Ledger)
	if err != nil {
		return err
	}
	t.phase = loading
	if allowed, err := d.mayJoin(ctx, t.head, other, guarded); err != nil {
		return err
	} else if !allowed && !byHand {
		if t.distinct = append(t.distinct, twin); guarded {
			t.warn(protocol.NotAdopted)
		}
		return nil
	}
	if other == nil {
		// It was never read, but other posts may refer to it already.
		other = merge.NewHead(twin, d.name, d.Now())
		other.MergedInto = t.gid
		batch := d.Ledger.Batch()
		ledger.Head(twin).Put(batch, other, store.Absent)
		if refused, err := batch.Commit(ctx); err != nil || len(refused) > 0 {
			return err
		}
	}
	// The copies of a site that was removed are free to adopt.
	_, hasHome := d.net.Sites[other.Home]
	if !byHand && other.MergedInto == "" && (hasHome || other.Members[d.name] == nil) {
		same, err := d.isSamePost(ctx, t.head, other)
		if err != nil {
			return err
		}
		if !same {
			t.distinct = append(t.distinct, twin)
			return nil
		}
		// The older wins, so that all who meet the two, anywhere and at once, choose alike.
		if result.TwinNamedBy == "" && cmp.Or(cmp.Compare(other.Born, t.head.Born), cmp.Compare(twin, t.gid)) < 0 {
			if d.wouldAdmit(other, t.head) {
				return d.retire(ctx, t.gid, twin)
			}
			t.distinct = append(t.distinct, twin)
			return nil
		}
	}
	if err := d.retire(ctx, twin, t.gid); err != nil {
		return err
	}
	t.takeOver = twin
	if result.TwinNamedBy != "" {
		// It is a copy and no peer of the original, so its own slug, date and text must not be merged into that.
		return d.stopWaitingFor(ctx, twin)
	}
	return d.rehome(ctx, t, other)
}

// wouldAdmit reports whether a post could be read under an older identity, whose head it may change in memory.
// If not, the post would get a new one, meet its twin again, and so on without end.
func (d *delivery) wouldAdmit(older, younger *merge.Head) bool {
	home := younger.Members[younger.Home]
	return home == nil || older.Revise(d.net.Graph, d.Now()).Admit(younger.Home, home.Type())
}

// isSamePost tells a second identity from a duplicate of the post, or another source's post that looks alike.
func (d *delivery) isSamePost(ctx context.Context, head, other *merge.Head) (bool, error) {
	leads := func(from, to *merge.Head) bool {
		home := from.Members[from.Home]
		return home != nil && d.net.For(from).Downstream(from.Home, home.Type())[to.Home]
	}
	if head.Home != other.Home && !leads(head, other) && !leads(other, head) {
		return false, nil
	}
	for _, site := range []string{head.Home, other.Home} {
		id, err := d.Ledger.LocalID(ctx, head, site)
		if err != nil {
			return false, err
		}
		otherID, err := d.Ledger.LocalID(ctx, other, site)
		if err != nil || id != 0 && otherID != 0 && id != otherID {
			return false, err
		}
	}
	return true, nil
}

// rehome reads a retired identity's post again wherever it was read before. That moves it to
// the new identity and merges its edits, which a take-over would overwrite.
func (d *delivery) rehome(ctx context.Context, t *task, retired *merge.Head) error {
	if err := d.stopWaitingFor(ctx, retired.GID); err != nil {
		return err
	}
	for _, name := range retired.Sites() {
		member := retired.Members[name]
		if member.ID == 0 || !d.net.For(retired).Sends(name, member.Type()) {
			continue
		}
		err := d.Ingest.ReadItems(ctx, d.net, name, t.work.Trace, d.lane, []protocol.Local{{Kind: protocol.Post, ID: member.ID}})
		if problem, fromSite := errors.AsType[*protocol.Error](err); fromSite {
			t.failBlameless(&protocol.Error{Code: problem.Code, Message: "Waiting for " + name + ": " + problem.Message, Remedy: problem.Remedy})
		} else if err != nil {
			return err
		}
	}
	return nil
}

// retire ends one identity of a post in favour of another.
func (d *delivery) retire(ctx context.Context, loser, winner string) error {
	_, err := d.Ledger.ReviseHead(ctx, d.net.Graph, loser, func(r *merge.Revision) error {
		if r.Head.MergedInto == "" {
			r.Retire(winner)
		}
		return nil
	})
	return err
}

// stopWaitingFor queues all that waits for a retired identity, under which nothing will arrive.
func (d *delivery) stopWaitingFor(ctx context.Context, retired string) error {
	for _, site := range d.net.Names {
		err := ledger.Waits(site).Each(ctx, d.Ledger, retired+"#", func(rows []ledger.Row[ledger.Wait]) error {
			assignments := make([]ledger.Assignment, len(rows))
			for i, row := range rows {
				assignments[i] = ledger.Assignment{Site: site, Lane: d.lane, GID: row.Key.Sort[len(retired)+1:], Work: ledger.Work{Since: d.Now()}}
			}
			return d.Lanes.Assign(ctx, d.Ledger.Batch(), assignments)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
