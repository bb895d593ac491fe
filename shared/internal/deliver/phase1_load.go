package deliver

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// load reads the ledger's side of the tasks that are loading, and ends those with nothing to deliver.
func (d *delivery) load(ctx context.Context, tasks []*task) (err error) {
	for left := inPhase(tasks, loading); len(left) > 0 && err == nil; {
		_, left, err = d.loadSome(ctx, left)
	}
	return err
}

// loadSome loads the first of some tasks, as many as are safe to hold at once.
func (d *delivery) loadSome(ctx context.Context, tasks []*task) (loaded, left []*task, err error) {
	var keys []store.Key
	var gids []string
	for _, t := range tasks {
		gids = append(gids, t.gid)
		if keys = append(keys, ledger.Copies(d.name).At(t.gid).Key); !d.isSpotless {
			keys = append(keys, ledger.Failures(d.name).At(t.gid).Key, ledger.Retries(d.name).At(t.gid).Key)
		}
	}
	found, err := d.Ledger.LoadHeads(ctx, gids, keys...)
	if err != nil {
		return nil, nil, err
	}
	loaded, left = tasks[:found.Taken], tasks[found.Taken:]
	return loaded, left, d.takeIn(ctx, loaded, found.Snapshot, found.ByGID)
}

func (d *delivery) takeIn(ctx context.Context, tasks []*task, snapshot ledger.Snapshot, heads map[string]*merge.Head) (err error) {
	for _, t := range tasks {
		t.phase, t.snapshot, t.head = resolving, snapshot, heads[t.gid]
		if t.retry, err = ledger.Retries(d.name).At(t.gid).In(snapshot); err != nil {
			return err
		}
		held, err := ledger.Copies(d.name).At(t.gid).In(snapshot)
		if err != nil {
			return err
		}
		if held != nil {
			t.copy = *held
		}
	}
	if err := d.join(ctx, tasks); err != nil {
		return err
	}
	for _, t := range unended(tasks) {
		if err := d.admit(ctx, t); err != nil {
			return err
		}
	}
	return nil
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
			ledger.PutHead(batch, t.head, t.snapshot)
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
		revision, err := d.Ledger.ReviseHead(ctx, d.net.Graph, t.gid, func(r *merge.Revision) error {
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
		message := "It no longer exists on " + t.source + "."
		if origin := revision.Head.Members[t.source]; origin != nil && !origin.Deleted() && origin.Access.Verdict != "" {
			message = "It is not known to be open to visitors on " + t.source + "."
		}
		t.fail(&protocol.Error{Code: codeUnavailable, Message: message, Lasting: true})
	}
}

// admit finds the route that brings a task's item to the site, and ends the task if there is none.
func (d *delivery) admit(ctx context.Context, t *task) error {
	if t.member = nil; t.head == nil || t.head.Members[d.name] == nil {
		t.phase = settling
		return nil
	}
	if t.head.MergedInto != "" {
		t.phase = settling
		return d.rehome(ctx, t, t.head)
	}
	t.member = t.head.Members[d.name]
	var routed bool
	// A site may ask for changes to itself, as when it restores a value.
	if t.route, routed = d.net.Inbound(t.head, d.name); !routed && t.member.Origin != d.name {
		t.stop(hubapi.CopyNotSent, "No route leads the post to "+d.name+".")
	}
	return nil
}
