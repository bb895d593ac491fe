package engine

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// maxRounds bounds the tries at one item in one batch, not counting those that the site deferred.
const maxRounds = 8

// delivery brings one batch of items up to date on one site.
type delivery struct {
	*Engine
	net        *network
	name, lane string
	site       protocol.Site
	// called is set once the site has answered.
	called bool
	// tasks holds all that this batch has taken on, companions included, by identity.
	tasks map[string]*task
	// successors maps the retired identities that this round's tasks refer to, to those that replaced them.
	successors map[string]string
}

// task is the delivery of one item.
type task struct {
	gid  string
	work ledger.Work
	// row is nil for a companion, which has a source to join from instead.
	row    *ledger.Row[ledger.Work]
	source string
	// via is the site that sends the item which uses the companion.
	via string

	// The ledger's side. stale asks for it to be loaded again.
	stale    bool
	snapshot ledger.Snapshot
	head     *merge.Head
	member   *merge.Member
	route    route.Route
	copy     ledger.Copy
	retry    *ledger.Retry

	// What the next write must say.
	overwrite, full bool
	takeOver        string
	distinct        []string

	// waiting names, by identity, what the item refers to and the site lacks.
	// registered holds those for which the ledger has a wait.
	waiting    map[string]string
	registered map[string]bool

	rounds        int
	started, done bool
	holding       protocol.Holding
	outcome       protocol.Outcome
	// rewritten is set when the write replaced the copy's warnings.
	rewritten     bool
	warnings      []string
	state, reason string
	problem       *protocol.Error
	// patient is set when the problem is not the item's own, so there is no giving up.
	patient bool
}

func taskFor(row ledger.Row[ledger.Work]) *task {
	return &task{gid: row.Key.Sort, work: row.Value, row: &row, stale: true}
}

func (t *task) fail(problem *protocol.Error) { t.problem, t.done = problem, true }

// stop ends a task whose site does not follow, with the state to show.
func (t *task) stop(state, reason string) {
	t.state, t.reason, t.waiting, t.done = state, reason, nil, true
}

func (t *task) warn(warnings ...string) {
	for _, warning := range warnings {
		if warning != "" && !slices.Contains(t.warnings, warning) {
			t.warnings = append(t.warnings, warning)
		}
	}
}

func (t *task) local() protocol.Local {
	return protocol.Local{Kind: protocol.KindOf(t.member.Type()), ID: t.holding.ID}
}

func unfinished(tasks []*task) []*task {
	return slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return t.done })
}

func (e *Engine) newDelivery(net *network, site, lane string) *delivery {
	return &delivery{Engine: e, net: net, name: site, lane: lane, tasks: map[string]*task{}}
}

// run delivers work. A *protocol.Error is a failure of the site, and leaves the rest of the work in its lane.
func (d *delivery) run(ctx context.Context, rows []ledger.Row[ledger.Work]) (err error) {
	if d.site, err = d.connect(ctx, d.net, d.name); err != nil {
		return err
	}
	tasks := make([]*task, len(rows))
	for i, row := range rows {
		tasks[i] = taskFor(row)
		d.tasks[tasks[i].gid] = tasks[i]
	}
	if tasks, err = d.dropCancelled(ctx, tasks); err != nil {
		return err
	}
	if err := d.load(ctx, tasks); err != nil {
		return err
	}
	// Companions go first, since the URLs in posts depend on them.
	var companions, posts []*task
	for _, t := range tasks {
		if t.member != nil && protocol.IsCompanion(t.member.Type()) {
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

// deliver takes tasks through rounds of resolving and writing until each has ended.
func (d *delivery) deliver(ctx context.Context, tasks []*task) error {
	tasks = slices.DeleteFunc(tasks, func(t *task) bool { return t.started })
	for _, t := range tasks {
		t.started = true
	}
	for {
		if err := d.load(ctx, unfinished(tasks)); err != nil {
			return err
		}
		open := unfinished(tasks)
		if len(open) == 0 {
			return d.settle(ctx, tasks)
		}
		if err := d.round(ctx, open); err != nil {
			return err
		}
	}
}

func (d *delivery) round(ctx context.Context, tasks []*task) error {
	target, err := d.resolveOrWrite(ctx, tasks)
	if err != nil {
		return err
	}
	if target == nil {
		d.endRound(tasks)
		return nil
	}
	d.called = true
	askAgain := false
	for _, t := range tasks {
		d.inspect(t, target.Items[t.gid])
		if !t.done && t.mustWiden() {
			t.full, askAgain = true, true
		}
	}
	if !askAgain {
		if askAgain, err = d.bringCompanions(ctx, unfinished(tasks), target); err != nil {
			return err
		}
	}
	if askAgain {
		for _, t := range unfinished(tasks) {
			t.warnOfAccounts(target)
		}
		return nil
	}
	if err := d.followRetired(ctx, unfinished(tasks), target); err != nil {
		return err
	}
	var writes []*write
	waits := d.Ledger.Batch()
	for _, t := range unfinished(tasks) {
		// A wait counts only if the site was asked after it was stored, or the other end could slip in between.
		watchful := d.await(waits, t, target)
		if w := d.plan(t, target); w == nil {
			t.done = watchful
		} else {
			writes = append(writes, w)
		}
	}
	if err := waits.Save(ctx); err != nil {
		return err
	}
	if err := d.writeWithFiles(ctx, writes); err != nil {
		return err
	}
	d.endRound(tasks)
	return nil
}

func (d *delivery) endRound(tasks []*task) {
	for _, t := range unfinished(tasks) {
		if t.rounds++; t.rounds >= maxRounds {
			t.fail(&protocol.Error{Code: protocol.CodeBusy, Message: "The post keeps changing on " + d.name + "."})
			t.patient = true
		}
	}
}

// load reads the ledger's side of the stale tasks, and ends those with nothing to deliver.
func (d *delivery) load(ctx context.Context, tasks []*task) error {
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(t *task) bool { return !t.stale })
	var keys []store.Key
	var gids []string
	for _, t := range tasks {
		gids = append(gids, t.gid)
		keys = append(keys, ledger.Head(t.gid).Key, ledger.Copies(d.name).At(t.gid).Key, ledger.Failures(d.name).At(t.gid).Key, ledger.Retries(d.name).At(t.gid).Key)
	}
	snapshot, err := d.Ledger.Load(ctx, keys...)
	if err != nil {
		return err
	}
	heads, err := ledger.AllIn(snapshot, gids, ledger.Head)
	if err != nil {
		return err
	}
	for _, t := range tasks {
		t.stale, t.snapshot, t.head = false, snapshot, heads[t.gid]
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
	for _, t := range unfinished(tasks) {
		if err := d.admit(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

func (d *delivery) admit(ctx context.Context, t *task) error {
	if t.member = nil; t.head == nil || t.head.Members[d.name] == nil {
		t.done = true
		return nil
	}
	if t.head.MergedInto != "" {
		t.done = true
		return d.rehome(ctx, t, t.head)
	}
	t.member = t.head.Members[d.name]
	var routed bool
	// A site may ask for changes to itself, as when it restores a value.
	if t.route, routed = d.net.Inbound(t.head, d.name); !routed && t.member.Origin != d.name {
		t.stop(hubapi.CopyNotSent, "No route leads the post to this site.")
	}
	return nil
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
