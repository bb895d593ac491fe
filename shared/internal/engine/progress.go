package engine

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
)

// currentJob reads a job, and ends it if it has nothing left to do. It is nil if there is none.
func (e *Engine) currentJob(ctx context.Context, id string) (*ledger.Job, error) {
	job, err := ledger.Jobs.At(id).Get(ctx, e.Ledger)
	if err != nil || job == nil {
		return nil, err
	}
	if job.State == hubapi.JobRunning && job.Listed {
		state, problem, err := e.deliveryState(ctx, job)
		if err != nil {
			return nil, err
		}
		if state != hubapi.JobRunning {
			if err := e.updateJob(ctx, id, func(job *ledger.Job) { job.State, job.Problem = state, problem }); err != nil {
				return nil, err
			}
			return e.currentJob(ctx, id)
		}
		job.Problem = problem
	}
	job.Percent = percent(job)
	return job, nil
}

// deliveryState looks at the lanes rather than at the counts, since a delivery
// may lead to others, as a parent does to the children that waited for it.
func (e *Engine) deliveryState(ctx context.Context, job *ledger.Job) (state string, problem *hubapi.Problem, err error) {
	state, problem = hubapi.JobDone, job.Problem
	if problem != nil {
		state = hubapi.JobFailed
	}
	if job.Queued == 0 {
		return state, problem, nil
	}
	for _, site := range job.Sites {
		busy, err := e.hasBulkWork(ctx, site)
		if err != nil {
			return "", nil, err
		}
		if !busy {
			continue
		}
		gate, err := e.gate(ctx, site, writing)
		if err != nil {
			return "", nil, err
		}
		if held := gate.problem(); held != nil {
			problem = held
		}
		if !gate.Stopped {
			return hubapi.JobRunning, problem, nil
		}
		state = hubapi.JobFailed
	}
	return state, problem, nil
}

// hasBulkWork looks at the lane twice, since work moves both ways between it and the retries.
func (e *Engine) hasBulkWork(ctx context.Context, site string) (busy bool, err error) {
	lane := ledger.Lane(site, ledger.Bulk)
	if n, err := lane.Count(ctx, e.Ledger, 1); err != nil || n > 0 {
		return true, err
	}
	err = ledger.Retries(site).Each(ctx, e.Ledger, "", func(rows []ledger.Row[ledger.Retry]) error {
		busy = busy || slices.ContainsFunc(rows, func(row ledger.Row[ledger.Retry]) bool { return row.Value.Lane == ledger.Bulk })
		return nil
	})
	if err != nil || busy {
		return true, err
	}
	n, err := lane.Count(ctx, e.Ledger, 1)
	return n > 0, err
}

// problem says what keeps a gate shut, naming the site, or is nil.
func (g *gate) problem() *hubapi.Problem {
	switch {
	case g.paused:
		return &hubapi.Problem{Code: "paused", Message: g.site + " is paused.", Remedy: "Run postferry site resume " + g.site + "."}
	case g.Failures > 0:
		problem := asProblem(g.Problem)
		problem.Message = g.site + ": " + problem.Message
		return problem
	}
	return nil
}

func percent(job *ledger.Job) float64 {
	if job.State == hubapi.JobDone {
		return 100
	}
	listed := 1.0
	switch {
	case job.Listed:
	case job.Request.Kind == hubapi.Verify:
		listed = float64(job.Site) / float64(max(len(job.Sites), 1))
	default:
		listed = float64(job.Read) / float64(max(job.Posts, job.Read, 1))
	}
	if job.Queued > 0 {
		listed *= min(float64(job.Written+job.Unchanged+job.Failed)/float64(job.Queued), 1)
	}
	return min(100*listed, 99)
}
