package deliver

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// prepare sees to it that the site has what the tasks use. If that outdates the site's answer,
// it reports false, and the tasks go back to resolving.
func (d *delivery) prepare(ctx context.Context, tasks []*task, target *protocol.ResolveReply) (ready bool, err error) {
	askAgain := false
	for _, t := range tasks {
		if t.needsOwnFields() {
			t.full, askAgain = true, true
		}
	}
	if !askAgain {
		if askAgain, err = d.bringCompanions(ctx, tasks, target); err != nil {
			return false, err
		}
	}
	if askAgain {
		for _, t := range tasks {
			t.warnOfAccounts(target)
			t.phase = resolving
		}
		return false, nil
	}
	for _, t := range tasks {
		t.phase = planning
	}
	return true, d.followRetired(ctx, tasks, target)
}

// needsAll reports whether the site has lost fields that it made itself.
func (t *task) needsAll() bool {
	return t.work.Repair || !t.holding.Exists() || t.holding.FileMissing || t.holding.Seq < t.member.Seen
}

// needsOwnFields reports whether the site has to be asked again, about the fields that it made and lost.
func (t *task) needsOwnFields() bool { return !t.full && t.needsAll() && t.hasOwnFields() }

// bringCompanions delivers the terms, attachments and patterns that tasks use and the site lacks, and reports whether there were any.
func (d *delivery) bringCompanions(ctx context.Context, tasks []*task, target *protocol.ResolveReply) (bool, error) {
	var needed []*task
	for _, t := range tasks {
		for ref, source := range t.refs() {
			_, hasStandIn := t.standIns[ref.GID]
			if holding := target.Items[ref.GID]; hasStandIn || !d.brings(ref, source) || holding.Exists() && !holding.FileMissing {
				continue
			}
			companion := d.tasks[ref.GID]
			if companion == nil || companion.ended() && companion.problem == nil && !companion.work.Revive {
				companion = &task{gid: ref.GID, work: ledger.Work{Since: t.work.Since, Trace: t.work.Trace}}
				d.tasks[ref.GID] = companion
			}
			if !companion.claimed && companion.source == "" {
				companion.source, companion.via, companion.work.Revive = source, t.route.From, true
				needed = append(needed, companion)
			}
		}
	}
	for some := range slices.Chunk(needed, protocol.BatchSize) {
		if err := d.deliver(ctx, some); err != nil {
			return false, err
		}
	}
	if d.lane == ledger.Live {
		d.answers.rememberWritten(d.name, needed)
	}
	return len(needed) > 0, nil
}

// brings reports whether an item comes with the post that uses it, and not on a route of its own.
func (d *delivery) brings(ref references.Ref, source string) bool {
	return ref.IsCompanion() && !d.net.Governs(source, d.name, ref.Type)
}

// warnOfAccounts keeps what an answer says of users, since a site tells only once how it made an account.
func (t *task) warnOfAccounts(target *protocol.ResolveReply) {
	for ref := range t.refs() {
		if ref.User != nil {
			t.warn(target.Users[ref.UserKey()].Warning)
		}
	}
}

// followRetired makes references to retired identities point at their successors.
func (d *delivery) followRetired(ctx context.Context, tasks []*task, target *protocol.ResolveReply) error {
	var missing []string
	for _, t := range tasks {
		for ref := range t.refs() {
			if ref.GID != "" && !protocol.IsCompanion(ref.Type) && !target.Items[ref.GID].Exists() {
				missing = append(missing, ref.GID)
			}
		}
	}
	var err error
	if d.successors, err = d.Ledger.Successors(ctx, missing); err != nil || len(d.successors) == 0 {
		return err
	}
	held, err := d.site.Resolve(ctx, protocol.ResolveRequest{GIDs: slices.Compact(slices.Sorted(maps.Values(d.successors)))})
	if err != nil {
		return err
	}
	if target.Items == nil {
		target.Items = map[string]protocol.Holding{}
	}
	for original, gid := range d.successors {
		target.Items[original] = held.Items[gid]
	}
	return nil
}
