package deliver

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// maxWriteBytes keeps a request, and PHP's decoding of it, well inside default limits.
const maxWriteBytes = 3 << 20

// write sends writes in as few requests as the site takes, and acts on the results.
func (d *delivery) write(ctx context.Context, writes []*write) error {
	if len(writes) == 0 {
		return nil
	}
	request := make([]protocol.Write, len(writes))
	for i, w := range writes {
		request[i] = w.Write
	}
	if sizeOf(writes) <= maxWriteBytes || len(writes) == 1 {
		results, err := d.site.Write(ctx, request)
		problem, _ := errors.AsType[*protocol.Error](err)
		switch {
		case err == nil:
			return d.conclude(ctx, writes, results)
		case problem == nil || problem.Code != protocol.CodeTooLarge:
			return err
		case len(writes) == 1:
			problem.Lasting = true
			writes[0].task.fail(problem)
			return nil
		}
	}
	if err := d.write(ctx, writes[:len(writes)/2]); err != nil {
		return err
	}
	return d.write(ctx, writes[len(writes)/2:])
}

func sizeOf(writes []*write) (size int) {
	for _, w := range writes {
		for _, rows := range w.Fields {
			size += protocol.Size(rows)
		}
	}
	return size
}

// conclude moves each task on by the result of its write.
func (d *delivery) conclude(ctx context.Context, writes []*write, results []protocol.Result) error {
	if len(results) != len(writes) {
		return &protocol.Error{Code: protocol.CodeBadReply, Message: d.name + " did not answer for every post that it was sent."}
	}
	var dirty []*task
	var deferred, restored []*write
	for i, w := range writes {
		t, result := w.task, results[i]
		switch result.Outcome {
		case protocol.Created, protocol.Updated, protocol.Adopted, protocol.Unchanged:
			w.noteDigests(result)
			t.arrived(result)
		case protocol.Dirty:
			t.holding.ID = cmp.Or(result.ID, t.holding.ID)
			dirty = append(dirty, t)
		case protocol.Gone:
			t.stop(hubapi.CopyDeleted, t.whyDeleted())
		case protocol.Unlinked:
			t.stop(hubapi.CopyUnlinked, wording.CopyUnlinked)
		case protocol.Unknown:
			if w.restore() {
				restored = append(restored, w)
			} else {
				t.full, t.phase = true, resolving
			}
		case protocol.Twin:
			if err := d.settleTwin(ctx, t, result); err != nil {
				return err
			}
		case protocol.Deferred:
			deferred = append(deferred, w)
		default:
			t.fail(cmp.Or(result.Error, &protocol.Error{Code: protocol.CodeBadReply, Message: d.name + " refused the post and gave no reason."}))
		}
	}
	if len(deferred) == len(writes) {
		return &protocol.Error{Code: protocol.CodeBusy, Message: d.name + " put off every post that it was sent."}
	}
	if err := d.write(ctx, append(deferred, restored...)); err != nil {
		return err
	}
	return d.readDirty(ctx, dirty)
}

func (t *task) arrived(result protocol.Result) {
	if t.outcome == "" || t.outcome == protocol.Unchanged {
		t.outcome = result.Outcome
	}
	t.holding = protocol.Holding{ID: result.ID, Rev: result.Rev, URLs: map[string]string{protocol.VariantPage: result.URL}}
	// This write has tried again what blocked the last.
	for _, blocker := range t.blockers {
		t.warnings = slices.DeleteFunc(t.warnings, func(warning string) bool { return warning == blocker.Warning })
	}
	t.blockers, t.displaces = result.Blockers, result.Displaces
	t.warn(result.Warnings...)
	// What it waits for may have arrived in the same request.
	t.endIf(len(t.waiting) == 0 && len(t.blockers) == 0)
}

// readDirty takes in the local edits that a write would have overwritten, so that the next round has them merged.
func (d *delivery) readDirty(ctx context.Context, tasks []*task) error {
	if len(tasks) == 0 {
		return nil
	}
	var items []protocol.Local
	for _, t := range tasks {
		if t.phase = loading; t.holding.ID != 0 {
			items = append(items, t.local())
		}
	}
	return d.Ingest.ReadItems(ctx, d.net, d.name, tasks[0].work.Trace, d.lane, items)
}
