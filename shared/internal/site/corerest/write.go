package corerest

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// job is one write on its way.
type job struct {
	protocol.Write
	of     *collection
	schema *schema
	link   *link
	// item is what the site holds, as of its latest answer.
	item *stored
	// wanted holds the fields that can travel, as the site would show them.
	wanted protocol.Fields
	// update holds the properties that are yet to be sent, and remove asks for the trash or for deletion after that.
	update   params
	remove   bool
	borrowed bool
	result   protocol.Result
	done     bool
}

func (j *job) end(outcome protocol.Outcome) { j.result.Outcome, j.done = outcome, true }

func (j *job) fail(problem *protocol.Error) {
	j.result.Error = problem
	j.end(protocol.Failed)
}

func (j *job) warn(format string, args ...any) {
	j.result.Warnings = append(j.result.Warnings, fmt.Sprintf(format, args...))
}

func (j *job) request(method, path string, body params) request {
	return request{Method: method, Path: path, Body: with(body, params{"_fields": j.of.wanted(whole)}), alone: !j.schema.batches}
}

// Write lets go of the site after each batch, so that a resync does not hold up live edits.
func (s *site) Write(ctx context.Context, writes []protocol.Write) ([]protocol.Result, error) {
	var results []protocol.Result
	for some := range slices.Chunk(writes, batchSize) {
		jobs := make([]*job, len(some))
		for i, w := range some {
			jobs[i] = &job{Write: w, result: protocol.Result{GID: w.GID, Outcome: protocol.Updated}}
		}
		if err := s.exclusively(ctx, func(ctx context.Context, v *visit) error { return v.write(ctx, jobs) }); err != nil {
			return nil, err
		}
		for _, j := range jobs {
			if j.link != nil && !j.link.Unborn {
				j.result.ID, j.result.Rev = j.link.ID, j.link.Held[j.GID].Rev
			}
			if j.item != nil {
				j.result.URL = j.item.url
			}
			results = append(results, j.result)
		}
	}
	return results, nil
}

func (v *visit) write(ctx context.Context, jobs []*job) error {
	c := v.changes()
	if err := v.weigh(ctx, c, jobs); err != nil {
		return err
	}
	for _, group := range byCollection(jobs) {
		if err := v.adoptOrCreate(ctx, c, group); isClosed(err) {
			problem, _ := errors.AsType[*protocol.Error](err)
			for _, j := range group {
				j.fail(problem)
			}
		} else if err != nil {
			return err
		}
	}
	open := slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j.done })
	for _, j := range open {
		j.plan()
		c.keep(j.link)
	}
	// What is about to be sent is stored first, since the reply may never come.
	if err := c.save(ctx); err != nil {
		return err
	}
	if err := v.carryOut(ctx, open); err != nil {
		return err
	}
	for _, j := range open {
		if !j.done {
			j.conclude()
			c.keep(j.link)
		} else if j.link.Unborn {
			v.discard(ctx, c, j)
		}
	}
	return c.save(ctx)
}

// weigh applies the protocol's rules for items that the site holds or held.
func (v *visit) weigh(ctx context.Context, c *changes, jobs []*job) error {
	gids := make([]string, len(jobs))
	for i, j := range jobs {
		gids[i] = j.GID
	}
	links, err := v.linksOf(ctx, gids)
	if err != nil {
		return err
	}
	f, err := v.fetch(ctx, typesOf(links), whole)
	if err != nil {
		return err
	}
	for _, j := range jobs {
		if j.link = links[j.GID]; j.link != nil {
			j.item, j.Type, j.borrowed = f.found[j.link.Local], j.link.Type, j.link.Held[j.GID].Borrowed
		}
		if j.of, err = v.collection(ctx, j.Type); err != nil {
			return err
		}
		if j.of == nil {
			j.fail(hidden(j.Type))
			continue
		}
		if j.schema, err = v.schemaOf(ctx, j.of); err != nil {
			return err
		}
		if j.link != nil && f.failed[j.link.Local] != nil {
			j.fail(f.failed[j.link.Local])
			continue
		}
		if err := v.rule(ctx, c, j); err != nil {
			return err
		}
	}
	return nil
}

func (v *visit) rule(ctx context.Context, c *changes, j *job) error {
	l := j.link
	if l == nil || l.Unborn {
		if j.result.Outcome = protocol.Created; j.Partial {
			j.end(protocol.Unknown)
		}
		return nil
	}
	dirty, err := v.scanForWrite(ctx, c, j)
	if err != nil {
		return err
	}
	switch rev := l.Held[j.GID].Rev; {
	case j.item != nil && (rev > j.Rev || rev == j.Rev && !j.Again):
		j.end(protocol.Unchanged)
	case dirty:
		j.end(protocol.Dirty)
	case j.item == nil && !j.Revive:
		j.end(protocol.Gone)
	case j.item == nil && j.Partial:
		j.end(protocol.Unknown)
	}
	return nil
}

// scanForWrite scans a job's item, and reports whether an edit that the hub has not read stands in the way.
func (v *visit) scanForWrite(ctx context.Context, c *changes, j *job) (dirty bool, err error) {
	l, before := j.link, j.link.Seq
	v.scan(c, l, j.item)
	switch {
	case j.Overwrite || l.Seq <= j.Seen:
		return false, nil
	case l.GID == j.GID:
		return true, nil
	case l.Seq > before:
		return v.sends(l.Type), nil
	}
	// Readings come under the item's own identity, so under an alias Seen never catches up.
	row, err := v.outbox.At(keyOf(l.Local)).Get(ctx, v.records)
	return row != nil && row.Seq > 0, err
}

// carryOut sends each job's requests in turn. A refusal that names a part drops that part, so the rounds come to an end.
func (v *visit) carryOut(ctx context.Context, jobs []*job) error {
	for {
		jobs = slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j.done || len(j.update) == 0 && !j.remove })
		if len(jobs) == 0 {
			return nil
		}
		requests := make([]request, len(jobs))
		for i, j := range jobs {
			if requests[i] = j.request(http.MethodPost, j.of.at(j.link.ID), j.update); len(j.update) == 0 {
				requests[i] = j.request(http.MethodDelete, j.of.at(j.link.ID), params{"force": j.deletes()})
			}
		}
		looked := v.siteTime()
		answers, err := v.doAll(ctx, requests)
		if err != nil {
			return err
		}
		for i, j := range jobs {
			if err := v.takeAnswer(j, answers[i], looked); err != nil {
				return err
			}
		}
	}
}

func (j *job) deletes() bool { return j.wanted.First(protocol.FieldLife) == protocol.Deleted }

func (v *visit) takeAnswer(j *job, a answer, looked time.Time) (err error) {
	removing := len(j.update) == 0
	switch {
	case a.ok() && removing && j.deletes():
		j.item, j.remove = nil, false
	case a.ok():
		j.update, j.remove = nil, j.remove && !removing
		j.item, err = parseStored(j.of, j.schema, a.Body, looked)
	case removing && a.refusal().Code == "rest_trash_not_supported":
		j.remove = false
		delete(j.wanted, protocol.FieldLife)
		if j.of.kind() == protocol.Term || j.of.isMedia() {
			j.warn("The site has no trash for it, so it stays.")
			break
		}
		j.warn("The site has no trash, so the copy is a draft.")
		j.update, j.wanted[protocol.FieldStatus] = params{"status": "draft"}, []protocol.Text{"draft"}
	case !j.dropRefused(a.refusal(), v.endpoint.Quote):
		j.fail(v.failure(a, "save it"))
	}
	return err
}

// conclude takes the fingerprints from what was stored, so that nothing that the write set off counts as an edit.
func (j *job) conclude() {
	l, fields := j.link, protocol.Fields{protocol.FieldLife: {protocol.Deleted}}
	if l.Deleted = j.item == nil; j.item != nil {
		fields = j.item.fields
		j.reportAltered()
	}
	for _, field := range slices.Concat(l.differing(fields), slices.Collect(maps.Keys(j.wanted)), []string{protocol.FieldModified}) {
		delete(l.Edits, field)
	}
	for field, rows := range j.wanted {
		if len(rows) > 0 && !slices.Contains(l.Written, field) {
			l.Written = append(l.Written, field)
		}
	}
	l.see(fields, j.item)
	l.Pending, l.Unborn, l.Seq = nil, false, max(l.Seq, j.Seen)
	l.Held[j.GID] = held{Rev: j.Rev, Memo: j.Memo, Warnings: j.result.Warnings, Borrowed: j.borrowed}
}

// discard removes the placeholder of a write that failed. If that fails too, the next try uses it.
func (v *visit) discard(ctx context.Context, c *changes, j *job) {
	if a, err := v.do(ctx, j.request(http.MethodDelete, j.of.at(j.link.ID), params{"force": true})); err == nil && a.ok() {
		c.retire(j.link)
	}
	j.item = nil
}
