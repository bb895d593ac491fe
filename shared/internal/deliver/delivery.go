package deliver

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxRounds bounds the tries at one item in one batch, not counting those that the site deferred.
const maxRounds = 8

// delivery brings one batch of items up to date on one site.
type delivery struct {
	*Deliverer
	net        *network.Network
	name, lane string
	site       protocol.Site
	// isImport is set for the work of a resync or a repair. It covers the whole batch, as WP_IMPORTING covers a whole request.
	isImport bool
	// isSpotless is set while no item of the site is known to have a failure or a retry.
	isSpotless bool
	// hasTermRules is set if routes may give the site other terms than its views name.
	hasTermRules bool
	// info is what the site says of itself, once a write has needed it.
	info *protocol.Info
	// taken counts the rows that the batch covers, once their heads are loaded. Large items leave no room for the rest.
	taken int
	// offer is the last offer of files that went with a question.
	offer earlyOffer
	// called is set once the site has answered.
	called bool
	// tasks holds all that this batch has taken on, companions included, by identity.
	tasks map[string]*task
	// successors maps the retired identities that this round's tasks refer to, to those that replaced them.
	successors map[string]string
	// withdrawn holds the linked items whose copies are out of view.
	withdrawn map[string]bool
}

func (s *Deliverer) newDelivery(net *network.Network, site, lane string) *delivery {
	return &delivery{Deliverer: s, net: net, name: site, lane: lane, hasTermRules: net.HasTermRules(site), tasks: map[string]*task{}, withdrawn: map[string]bool{}}
}

// run delivers work. A *protocol.Error is a failure of the site, and leaves the rest of the work in its lane.
func (d *delivery) run(ctx context.Context, rows []ledger.Row[ledger.Work]) (err error) {
	if d.site, err = d.Sites.Client(ctx, d.net, d.name); err != nil {
		return err
	}
	tasks := make([]*task, len(rows))
	for i, row := range rows {
		tasks[i] = taskFor(row)
		d.tasks[tasks[i].gid] = tasks[i]
		d.isImport = d.isImport || d.lane == ledger.Bulk && (row.Value.Job != "" || lanes.IsJobTrace(row.Value.Trace))
	}
	if tasks, err = d.dropCancelled(ctx, tasks); err != nil {
		return err
	}
	tasks, left, err := d.loadSome(ctx, tasks)
	if err != nil {
		return err
	}
	for _, t := range left {
		delete(d.tasks, t.gid)
	}
	if d.taken = len(rows); len(left) > 0 {
		d.taken = slices.IndexFunc(rows, func(row ledger.Row[ledger.Work]) bool { return row.Key.Sort == left[0].gid })
	}
	if err := d.listOffers(ctx, tasks); err != nil {
		return err
	}
	// Companions go first, since the URLs in posts depend on them.
	var companions, posts []*task
	for _, t := range tasks {
		if t.member != nil && t.head.IsCompanion(t.member.Type()) {
			companions = append(companions, t)
		} else {
			posts = append(posts, t)
		}
	}
	if err := d.deliver(ctx, companions); err != nil {
		return err
	}
	return d.deliver(ctx, posts)
}

// deliver takes tasks through rounds until each has ended, and then settles them.
func (d *delivery) deliver(ctx context.Context, tasks []*task) error {
	tasks = slices.DeleteFunc(tasks, func(t *task) bool { return t.claimed })
	for _, t := range tasks {
		t.claimed = true
	}
	for {
		if err := d.load(ctx, tasks); err != nil {
			return err
		}
		open := unended(tasks)
		if len(open) == 0 {
			if err := d.declineUnwanted(ctx, tasks); err != nil {
				return err
			}
			if err := d.settle(ctx, tasks); err != nil {
				return err
			}
			d.countLeftOut(tasks)
			return nil
		}
		if err := d.round(ctx, open); err != nil {
			return err
		}
	}
}

// round takes tasks from resolving to writing. Most end in their first.
func (d *delivery) round(ctx context.Context, tasks []*task) error {
	target, err := d.resolve(ctx, tasks)
	if err != nil {
		return err
	}
	if target == nil {
		// The writes went along with a guess that was right.
		d.countRound(tasks)
		return nil
	}
	if ready, err := d.prepare(ctx, inPhase(tasks, preparing), target); err != nil || !ready {
		return err
	}
	writes, err := d.plan(ctx, inPhase(tasks, planning), target)
	if err != nil {
		return err
	}
	if err := d.writeWithFiles(ctx, writes); err != nil {
		return err
	}
	d.countRound(tasks)
	return nil
}

func (d *delivery) countRound(tasks []*task) {
	for _, t := range unended(tasks) {
		if t.rounds++; t.rounds >= maxRounds {
			t.failBlameless(&protocol.Error{Code: protocol.CodeBusy, Message: "The post keeps changing on " + d.name + "."})
		}
	}
}

// dropCancelled removes the work of cancelled jobs from the lane.
func (d *delivery) dropCancelled(ctx context.Context, tasks []*task) ([]*task, error) {
	cancelled := map[string]bool{}
	batch := d.Ledger.Batch()
	var kept []*task
	for _, t := range tasks {
		if _, checked := cancelled[t.work.Job]; t.work.Optional && !checked {
			job, err := ledger.Jobs.At(t.work.Job).Get(ctx, d.Ledger)
			if err != nil {
				return nil, err
			}
			cancelled[t.work.Job] = job != nil && job.State == hubapi.JobCancelled
		}
		if t.work.Optional && cancelled[t.work.Job] {
			t.row.Delete(batch, t.row.Version)
			delete(d.tasks, t.gid)
		} else {
			kept = append(kept, t)
		}
	}
	return kept, batch.Save(ctx)
}
