package jobs

import (
	"cmp"
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/parallel"
)

// currentJob reads a job, and ends it if it has nothing left to do. It is nil if there is none.
func (r *Runner) currentJob(ctx context.Context, id string) (*ledger.Job, error) {
	job, err := ledger.Jobs.At(id).Get(ctx, r.Ledger)
	if err != nil || job == nil {
		return nil, err
	}
	var ended map[string]int
	if job.State == hubapi.JobRunning {
		if ended, err = r.addTallies(ctx, job); err != nil {
			return nil, err
		}
	}
	if job.State == hubapi.JobRunning && job.Listed {
		state, problem, err := r.deliveryState(ctx, job, ended)
		if err != nil {
			return nil, err
		}
		if state != hubapi.JobRunning {
			if err := r.updateJob(ctx, id, func(job *ledger.Job) { job.State, job.Problem = state, problem }); err != nil {
				return nil, err
			}
			return r.currentJob(ctx, id)
		}
		job.Problem = problem
	}
	job.Percent = percent(job)
	return job, nil
}

// deliveryState looks at the lanes rather than at the counts, since a delivery
// may lead to others, as a parent does to the children that waited for it.
func (r *Runner) deliveryState(ctx context.Context, job *ledger.Job, ended map[string]int) (state string, problem *hubapi.Problem, err error) {
	state, problem = hubapi.JobDone, job.Problem
	if problem != nil {
		state = hubapi.JobFailed
	}
	if job.Queued == 0 {
		return state, problem, nil
	}
	// One busy site settles it, and that is nearly always the one that has got least far. So that goes first, alone.
	sites := slices.SortedStableFunc(slices.Values(job.Sites), func(a, b string) int { return cmp.Compare(ended[a], ended[b]) })
	for size := 1; len(sites) > 0; size = r.Parallel {
		some := sites[:min(size, len(sites))]
		sites = sites[len(some):]
		circuits, err := r.circuitsOfBusy(ctx, some)
		if err != nil {
			return "", nil, err
		}
		for _, circuit := range circuits {
			if problem = cmp.Or(circuit.Obstacle(), problem); !circuit.Stopped {
				return hubapi.JobRunning, problem, nil
			}
			state = hubapi.JobFailed
		}
	}
	return state, problem, nil
}

// circuitsOfBusy returns the circuits for writing those of the sites that have bulk work.
func (r *Runner) circuitsOfBusy(ctx context.Context, sites []string) ([]*health.Circuit, error) {
	circuits := make([]*health.Circuit, len(sites))
	err := parallel.Each(sites, r.Parallel, func(i int, site string) error {
		busy, err := r.hasBulkWork(ctx, site)
		if err == nil && busy {
			circuits[i], err = r.Health.Circuit(ctx, site, health.Writing)
		}
		return err
	})
	return slices.DeleteFunc(circuits, func(g *health.Circuit) bool { return g == nil }), err
}

// hasBulkWork looks at the lane twice, since work moves both ways between it and the retries.
func (r *Runner) hasBulkWork(ctx context.Context, site string) (bool, error) {
	lane := ledger.Lane(site, ledger.Bulk)
	if n, err := lane.Count(ctx, r.Ledger, 1); err != nil || n > 0 {
		return true, err
	}
	if retry, err := r.Ledger.OldestRetry(ctx, site, ledger.Bulk); err != nil || retry != nil {
		return true, err
	}
	n, err := lane.Count(ctx, r.Ledger, 1)
	return n > 0, err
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

// addTallies adds the counts of a job's sites to its own, and returns how many deliveries each site has ended.
func (r *Runner) addTallies(ctx context.Context, job *ledger.Job) (map[string]int, error) {
	ended := map[string]int{}
	return ended, ledger.Tallies(job.ID).Each(ctx, r.Ledger, "", func(rows []ledger.Row[ledger.Tally]) error {
		for _, row := range rows {
			tally := row.Value
			job.Written += tally.Written
			job.Unchanged += tally.Unchanged
			job.Failed += tally.Failed
			job.Warnings += tally.Warnings
			ended[row.Key.Sort] = tally.Written + tally.Unchanged + tally.Failed
		}
		return nil
	})
}
