package deliver

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	canonicalMemo = "canonical:"
	creditMemo    = "credit:"
)

// write is a task's next request.
type write struct {
	protocol.Write
	task *task
	// large holds the rows behind Digests, among others. wasPartial is what Partial is with them.
	large      []largeField
	wasPartial bool
}

// plan returns the writes that the tasks need, and stores a wait for each item that they refer to and the site lacks.
func (d *delivery) plan(ctx context.Context, tasks []*task, target *protocol.ResolveReply) ([]*write, error) {
	var writes []*write
	waits := d.Ledger.Batch()
	for _, t := range tasks {
		allStored := d.await(waits, t, target)
		switch w := d.planWrite(t, target); {
		case w == nil:
			// After a new wait the site is asked again, in case the awaited item arrived before the wait was stored.
			t.endIf(allStored)
		case t.holding.Rev > max(t.wanted(), t.reloadedFor):
			// The other lane may have written a later head, which this one must not replace.
			t.phase, t.reloadedFor = loading, t.holding.Rev
		default:
			t.phase = writing
			writes = append(writes, w)
		}
	}
	if err := d.unpublishUnhidden(ctx, writes...); err != nil {
		return nil, err
	}
	return writes, waits.Save(ctx)
}

// planWrite returns what must be written for a task, or nil.
func (d *delivery) planWrite(t *task, target *protocol.ResolveReply) *write {
	target = t.withStandIns(d.withoutWithdrawnAddresses(target))
	w := &write{task: t, Write: protocol.Write{
		GID: t.gid, Type: t.member.Type(), Rev: t.wanted(), Fields: protocol.Fields{}, Once: map[string]int64{},
		Seen: t.member.Seen, Overwrite: t.overwrite, Partial: !t.full && t.hasOwnFields(), Revive: t.revives(),
		Embedded: t.isEmbedded(), MatchSlug: t.route.Match == "slug", TakeOver: t.takeOver, Distinct: t.distinct, Limits: t.limits(target),
		Origin: d.origin(t), ChangedBy: t.changedBy(d.name), Options: t.route.Options, Trace: t.work.Trace, Import: d.isImport,
		Via: t.route.From, Kept: d.net.Overridden(t.head, d.name),
	}}
	if !t.holding.Exists() {
		w.Originals = d.originals(t)
	}
	whole := !t.holding.Exists() || t.holding.Rev < t.member.Want || t.holding.Unblocked || t.needsAll() && t.outcome == ""
	if t.holding.Rev > w.Rev {
		// The site is ahead: the other lane wrote a later head, or the ledger was restored from a backup.
		if !whole {
			return nil
		}
		w.Rev = t.holding.Rev
	}

	// The memo lists what each field with references was last written as, so
	// that a field is written again when one of them comes to point elsewhere.
	memo, keeps := d.termMemos(t, target), d.net.Keeps(t.head, d.name)
	for field, slot := range t.slots() {
		bound := len(slot.Value.Refs()) > 0
		if field == protocol.FieldAttached || t.member.Deleted() && field != protocol.FieldLife || !whole && !bound {
			continue
		}
		if t.head.StaysHome(field) {
			// An earlier version may have put it in the view.
			continue
		}
		rows, ok := t.render(field, slot, target)
		if !ok {
			continue
		}
		if bound {
			digest := digestOf(field, rows)
			if memo = append(memo, digest); !whole && (slot.Own || strings.Contains(t.holding.Memo, digest)) {
				continue
			}
		}
		if t.holding.Exists() && (slot.Once || t.yields(field, slot)) {
			if slot.Rev <= t.holding.Rev {
				continue
			}
			w.Once[field] = slot.Rev
		}
		// An edit that lost to a peer's is kept as a conflict, unless a rule had held it back.
		w.Fields[field], w.Keep = rows, w.Keep || slot.Imposed && !keeps || len(t.head.NotSent) > 0
		if nulls := slot.Value.Nulls(); nulls != nil {
			if w.Nulls == nil {
				w.Nulls = protocol.Nulls{}
			}
			w.Nulls[field] = nulls
		}
		t.warn(slot.Warnings...)
	}
	memo, newOrigin := t.noteOrigin(memo, w.Origin)
	if !whole && len(w.Fields) == 0 && !newOrigin {
		return nil
	}
	if !whole && len(t.holding.Blockers) > 0 {
		// The site keeps only the blockers of the last write, so each write has to try what they blocked.
		t.holding.Unblocked = true
		return d.planWrite(t, target)
	}
	w.Memo, w.Again, w.Partial = strings.Join(memo, " "), t.holding.Rev == w.Rev, w.Partial || !whole
	if parent, held := t.member.View[protocol.FieldParent]; held && !parent.Own {
		w.AwaitsParent = slices.ContainsFunc(parent.Value.Refs(), func(ref references.Ref) bool { return !target.Items[ref.GID].Exists() })
	}
	if whole {
		t.rewritten = true
		if origin := t.head.Members[t.member.Origin]; origin != nil {
			t.warn(origin.Warnings...)
		}
	}
	w.abridge()
	return w
}

// yields reports whether a field must not undo the hiding of the copy by its editors. A repair does.
func (t *task) yields(field string, slot merge.Slot) bool {
	hiddenByHub := field == protocol.FieldStatus && strings.Contains(t.holding.Memo, unpublishedMemo)
	return slot.YieldsToHiding(field) && !t.work.Repair && !hiddenByHub
}

// wanted is the revision that the site should hold.
func (t *task) wanted() int64 { return cmp.Or(t.member.Want, t.head.Born) }

// render returns a field with the site's own IDs. An author whom the site lacks is left out.
func (t *task) render(field string, slot merge.Slot, target *protocol.ResolveReply) ([]protocol.Text, bool) {
	if field == protocol.FieldAuthor && t.route.Author != "" {
		account := target.Users[fixedAuthorKey(t.route.Author)]
		if account.ID == 0 {
			t.warn(cmp.Or(account.Warning, fmt.Sprintf("The route's author %q does not exist there.", t.route.Author)))
		}
		return []protocol.Text{protocol.Text(strconv.FormatInt(account.ID, 10))}, account.ID != 0
	}
	for _, ref := range slot.Value.Refs() {
		if ref.User == nil {
			continue
		}
		account := target.Users[ref.UserKey()]
		if t.warn(account.Warning); account.ID == 0 && field == protocol.FieldAuthor {
			return nil, false
		}
	}
	if len(t.standIns) > 0 && strings.HasPrefix(field, protocol.TaxonomyPrefix) {
		return withoutRepeats(slot.Value.Render(target)), true
	}
	return slot.Value.Render(target), true
}

func (d *delivery) origin(t *task) protocol.Origin {
	origin := t.head.Original()
	if origin.Site == "" || origin.Site == d.name {
		return protocol.Origin{}
	}
	origin.Canonical, origin.Credit = t.route.Canonical, t.route.Credit
	return origin
}

// noteOrigin adds to a memo where a copy shows its original's address, and reports whether the site has that otherwise.
// The address, and a route's choices, can change while no field does.
func (t *task) noteOrigin(memo []string, origin protocol.Origin) (_ []string, isNew bool) {
	note := func(use string, isOn bool) {
		if isOn {
			use += digestOf(origin.URL, nil)
			memo = append(memo, use)
		}
		isNew = isNew || strings.Contains(t.holding.Memo, use) != isOn
	}
	note(canonicalMemo, origin.Canonical)
	note(creditMemo, origin.Credit)
	return memo, isNew
}

func digestOf(field string, rows []protocol.Text) string {
	hash := sha256.New()
	for _, part := range append([]protocol.Text{protocol.Text(field)}, rows...) {
		hash.Write(strconv.AppendInt(nil, int64(len(part)), 10))
		hash.Write([]byte(":" + part))
	}
	return base64.RawURLEncoding.EncodeToString(hash.Sum(nil)[:9])
}
