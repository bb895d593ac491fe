package jobs

import (
	"context"
	"errors"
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
func (r *Runner) Jobs(ctx context.Context, from string) ([]hubapi.Job, error) {
	rows, err := ledger.Jobs.List(ctx, r.Ledger, store.Query{Descending: true, Limit: 50})
	if err != nil {
		return nil, err
	}
	running, err := r.Running(ctx, from)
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
			if job, err = r.currentJob(ctx, job.ID); err != nil {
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
func (r *Runner) markedJobs(ctx context.Context, from string) (ids []string, err error) {
	err = ledger.RunningJobs.Each(ctx, r.Ledger, "", func(marks []ledger.Row[ledger.JobMark]) error {
		for _, mark := range marks {
			if from == "" || mark.Value.From == from {
				ids = append(ids, mark.Key.Sort)
			}
		}
		return nil
	})
	return ids, err
}

// Running returns those of the marked jobs that have not ended, and forgets the marks of the others.
func (r *Runner) Running(ctx context.Context, from string) ([]*ledger.Job, error) {
	ids, err := r.markedJobs(ctx, from)
	if err != nil {
		return nil, err
	}
	jobs := make([]*ledger.Job, len(ids))
	err = parallel.Each(ids, r.Parallel, func(i int, id string) (err error) {
		jobs[i], err = r.currentJob(ctx, id)
		return err
	})
	if err != nil {
		return nil, err
	}
	var running []*ledger.Job
	ended := r.Ledger.Batch()
	for i, job := range jobs {
		switch {
		case job != nil && job.State == hubapi.JobRunning:
			running = append(running, job)
		// A mark may land a moment before its job.
		case job != nil || ids[i] < ledger.TimeKey(r.Now().Add(-time.Hour)):
			ledger.RunningJobs.At(ids[i]).Delete(ended, ledger.Always)
		}
	}
	// A full disk must not keep status from saying so. The marks are removed another time.
	if err := ended.Save(ctx); !errors.Is(err, store.ErrFull) {
		return running, err
	}
	return running, nil
}

// WakeStalled steps the jobs that have lost their message, and ends those that are done.
func (r *Runner) WakeStalled(ctx context.Context) error {
	jobs, err := r.Running(ctx, "")
	if err != nil {
		return err
	}
	var steps []message.Envelope
	for _, job := range jobs {
		if !job.Listed && r.Now().Sub(job.Stepped) > stalledAfter {
			steps = append(steps, message.ToStep(job.ID))
		}
	}
	return message.Send(ctx, r.Queues, steps...)
}

// WakeFrom steps the jobs that read a site. Every retry on any site comes here, so it looks at no job's progress.
func (r *Runner) WakeFrom(ctx context.Context, site string) error {
	ids, err := r.markedJobs(ctx, site)
	if err != nil {
		return err
	}
	jobs, err := ledger.GetAll(ctx, r.Ledger, ids, ledger.Jobs.At)
	if err != nil {
		return err
	}
	var steps []message.Envelope
	for _, id := range ids {
		if job := jobs[id]; job != nil && job.State == hubapi.JobRunning && !job.Listed {
			steps = append(steps, message.ToStep(id))
		}
	}
	return message.Send(ctx, r.Queues, steps...)
}
