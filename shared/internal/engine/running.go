package engine

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/store"
)

// A job that has not stepped for stalledAfter has lost its message.
const stalledAfter = 15 * time.Second

// Jobs returns the running jobs and the latest, newest first. With a site, it returns only those that read it.
func (e *Engine) Jobs(ctx context.Context, from string) ([]hubapi.Job, error) {
	rows, err := ledger.Jobs.List(ctx, e.Ledger, store.Query{Descending: true, Limit: 50})
	if err != nil {
		return nil, err
	}
	running, err := e.runningJobs(ctx, from)
	if err != nil {
		return nil, err
	}
	jobs := map[string]hubapi.Job{}
	for _, job := range running {
		jobs[job.ID] = job.Job
	}
	for _, row := range rows {
		job := &row.Value
		if _, current := jobs[job.ID]; current || from != "" && job.Request.From != from {
			continue
		}
		if job.State == hubapi.JobRunning {
			if job, err = e.currentJob(ctx, job.ID); err != nil {
				return nil, err
			}
		}
		// A job may expire after it was listed.
		if job != nil {
			job.Percent = percent(job)
			jobs[job.ID] = job.Job
		}
	}
	newestFirst := func(a, b hubapi.Job) int { return strings.Compare(b.ID, a.ID) }
	return append([]hubapi.Job{}, slices.SortedFunc(maps.Values(jobs), newestFirst)...), nil
}

// markedJobs returns the IDs of the jobs that are marked as running: those that read a site, or with none all.
func (e *Engine) markedJobs(ctx context.Context, from string) (ids []string, err error) {
	err = ledger.RunningJobs.Each(ctx, e.Ledger, "", func(marks []ledger.Row[ledger.JobMark]) error {
		for _, mark := range marks {
			if from == "" || mark.Value.From == from {
				ids = append(ids, mark.Key.Sort)
			}
		}
		return nil
	})
	return ids, err
}

// runningJobs returns those of the marked jobs that have not ended, and forgets the marks of the others.
func (e *Engine) runningJobs(ctx context.Context, from string) ([]*ledger.Job, error) {
	ids, err := e.markedJobs(ctx, from)
	if err != nil {
		return nil, err
	}
	jobs := make([]*ledger.Job, len(ids))
	err = parallel.Each(ids, e.Parallel, func(i int, id string) (err error) {
		jobs[i], err = e.currentJob(ctx, id)
		return err
	})
	if err != nil {
		return nil, err
	}
	var running []*ledger.Job
	ended := e.Ledger.Batch()
	for i, job := range jobs {
		switch {
		case job != nil && job.State == hubapi.JobRunning:
			running = append(running, job)
		// A mark may land a moment before its job.
		case job != nil || ids[i] < ledger.TimeKey(e.Now().Add(-time.Hour)):
			ledger.RunningJobs.At(ids[i]).Delete(ended, ledger.Always)
		}
	}
	return running, ended.Save(ctx)
}

// wakeStalledJobs steps the jobs that have lost their message, and ends those that are done.
func (e *Engine) wakeStalledJobs(ctx context.Context) error {
	jobs, err := e.runningJobs(ctx, "")
	if err != nil {
		return err
	}
	var steps []message.Envelope
	for _, job := range jobs {
		if !job.Listed && e.Now().Sub(job.Stepped) > stalledAfter {
			steps = append(steps, message.ToStep(job.ID))
		}
	}
	return e.send(ctx, steps...)
}

// wakeJobsFrom steps the jobs that read a site. Every retry on any site comes here, so it looks at no job's progress.
func (e *Engine) wakeJobsFrom(ctx context.Context, site string) error {
	ids, err := e.markedJobs(ctx, site)
	if err != nil {
		return err
	}
	jobs, err := ledger.GetAll(ctx, e.Ledger, ids, ledger.Jobs.At)
	if err != nil {
		return err
	}
	var steps []message.Envelope
	for _, id := range ids {
		if job := jobs[id]; job != nil && job.State == hubapi.JobRunning && !job.Listed {
			steps = append(steps, message.ToStep(id))
		}
	}
	return e.send(ctx, steps...)
}
