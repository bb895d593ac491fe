package deliver

import (
	"context"
	"errors"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// withdrawFailed takes copies out of public view when the write that would have done so has failed,
// for whatever reason. The failure stands, and the copy keeps its revision, so the whole write is still due.
func (d *delivery) withdrawFailed(ctx context.Context, tasks []*task) error {
	for _, t := range tasks {
		if t.problem == nil || t.member == nil || t.copy.ID == 0 || len(t.withdrawalAfter(t.copy.Held)) == 0 {
			continue
		}
		// A site that refuses this too has its failure on record already.
		if err := d.withdraw(ctx, t); err != nil {
			if _, fromSite := errors.AsType[*protocol.Error](err); !fromSite || ctx.Err() != nil {
				return err
			}
		}
	}
	return nil
}

func (d *delivery) withdraw(ctx context.Context, t *task) error {
	// The failure may be about the very type or status that the ledger has for the copy.
	reply, err := d.site.Read(ctx, protocol.ReadRequest{Items: []protocol.Local{{Kind: protocol.Post, ID: t.copy.ID}}})
	if err != nil || len(reply.Items) != 1 || reply.Items[0].GID != t.gid {
		return err
	}
	held := reply.Items[0]
	fields := t.withdrawalAfter(held.Rev)
	if len(fields) == 0 || held.Fields.First(protocol.FieldLife) != protocol.Live {
		return nil
	}
	_, err = d.site.Write(ctx, []protocol.Write{{
		GID: t.gid, Type: held.Fields.First(protocol.FieldType), Rev: max(held.Rev, 1), Fields: fields, Again: true, Partial: true,
		Seen: t.member.Seen, Overwrite: !d.net.For(t.head).Sends(d.name, t.member.Type()), Trace: t.work.Trace,
	}})
	return err
}

// withdrawalAfter returns the least that hides a copy as its view does, of what was set after a revision.
func (t *task) withdrawalAfter(rev int64) protocol.Fields {
	if t.isCompanion() {
		return nil
	}
	pending := func(field string) (string, bool) {
		slot, held := t.member.View[field]
		return t.member.View.Text(field), held && !slot.Own && slot.Rev > rev
	}
	fields := protocol.Fields{}
	if life, isNew := pending(protocol.FieldLife); isNew && life != protocol.Live {
		fields[protocol.FieldLife] = []protocol.Text{protocol.Trashed}
	}
	if status, isNew := pending(protocol.FieldStatus); isNew && status != "publish" {
		fields[protocol.FieldStatus] = []protocol.Text{"draft"}
	}
	if password, isNew := pending(protocol.FieldPassword); isNew && password != "" {
		fields[protocol.FieldPassword] = []protocol.Text{protocol.Text(password)}
	}
	return fields
}
