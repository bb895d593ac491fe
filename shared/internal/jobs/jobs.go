// Package jobs runs work that spans a whole site: resync, verify and undo. A job goes a page at a time,
// and stores its place after each, so that it outlives any one handler.
package jobs

import (
	"context"
	"crypto/rand"
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/audit"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/deliver"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Runner works with.
type Config struct {
	Ledger  *ledger.Ledger
	Queues  store.Queues
	Sites   *network.Directory
	Health  *health.Monitor
	Ingest  *ingest.Ingester
	Brake   *brake.Brake
	History *history.Archive
	Lanes   *lanes.Dispatcher
	Audit   *audit.Auditor
	Deliver *deliver.Deliverer
	Metrics *telemetry.Metrics
	Now     func() time.Time
	// Parallel is how many things are done at once. With 1, no goroutine is started.
	Parallel int
}

// Runner starts, steps and reports on jobs.
type Runner struct {
	Config
}

// New returns a Runner.
func New(config Config) *Runner { return &Runner{Config: config} }

const maxFindings = 500

var jobID = regexp.MustCompile(`^[0-9a-z]{1,32}$`)

// StartJob starts a job.
func (r *Runner) StartJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error) {
	net, err := r.Sites.Network(ctx)
	if err != nil {
		return nil, err
	}
	request.To = route.Network{Sites: net.Sites}.Members(request.To, request.From)
	if net, err = r.Sites.NetworkWith(ctx, request.To...); err != nil {
		return nil, err
	}
	now := r.Now().UTC()
	job := &ledger.Job{Stepped: now, Job: hubapi.Job{
		ID: ledger.TimeKey(now) + strings.ToLower(rand.Text()[:4]), Request: request, State: hubapi.JobRunning, Started: now,
	}}
	if request.Authoritative && (request.Kind != hubapi.Resync || len(request.To) > 0) {
		return nil, protocol.Invalid("authoritative goes only with a resync to every site.")
	}
	if len(request.Posts) > 0 && request.Kind != hubapi.Resync {
		return nil, protocol.Invalid("posts goes only with a resync.")
	}
	switch request.Kind {
	case hubapi.Resync:
		err = planResync(net, job)
	case hubapi.Verify:
		err = r.planVerify(ctx, net, job)
	case hubapi.Undo:
		err = planUndo(net, job)
	default:
		err = protocol.Invalid("A job is a resync, a verify or an undo, not %q.", wording.Excerpt(request.Kind))
	}
	if err != nil {
		return nil, err
	}
	batch := r.Ledger.Batch()
	ledger.Jobs.At(job.ID).Put(batch, job, store.Absent)
	ledger.RunningJobs.At(job.ID).Put(batch, &ledger.JobMark{From: request.From}, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return nil, err
	}
	return &job.Job, message.Send(ctx, r.Queues, message.ToStep(job.ID))
}

// Step carries a job on for one slice of time.
func (r *Runner) Step(ctx context.Context, net *network.Network, id string) error {
	lister := r.Ingest.NewLister()
	defer lister.Close()
	more, err := timeslice.Run(ctx, r.Now, func(ctx context.Context) (bool, error) {
		job, err := ledger.Jobs.At(id).Get(ctx, r.Ledger)
		if err != nil || job == nil || job.State != hubapi.JobRunning || job.Listed {
			return false, err
		}
		if job.Request.Kind == hubapi.Verify {
			return r.verifyPage(ctx, net, job)
		}
		if job.Request.Kind == hubapi.Undo {
			return r.undoPage(ctx, net, job)
		}
		return r.resyncPage(ctx, net, job, lister)
	})
	if problem, ok := errors.AsType[*protocol.Error](err); ok && timeslice.IsStall(problem) {
		return r.updateJob(ctx, id, func(job *ledger.Job) { job.State, job.Problem = hubapi.JobFailed, problem.Problem() })
	}
	if err != nil || !more {
		return err
	}
	return message.Send(ctx, r.Queues, message.ToStep(id))
}

// updateJob changes a job that is running. One that ends takes its tallies in, so that its record is then all there is to read.
func (r *Runner) updateJob(ctx context.Context, id string, change func(*ledger.Job)) error {
	var ended *ledger.Job
	err := ledger.Jobs.At(id).Update(ctx, r.Ledger, func(job *ledger.Job) (*ledger.Job, error) {
		if ended = nil; job == nil || job.State != hubapi.JobRunning {
			return nil, nil
		}
		if change(job); job.State == hubapi.JobRunning {
			return job, nil
		}
		ended, job.Finished = job, r.Now().UTC()
		_, err := r.addTallies(ctx, job)
		return job, err
	})
	if err == nil && ended != nil && ended.Request.Scheduled {
		r.countScheduled(ended)
	}
	return err
}

// countScheduled tells the alarms how a job ended, since nobody is watching it.
func (r *Runner) countScheduled(job *ledger.Job) {
	values := telemetry.Values{}
	if job.Request.Kind == hubapi.Verify {
		values[telemetry.Drift] = float64(job.Found)
	}
	if job.State == hubapi.JobFailed {
		values[telemetry.FailedActions] = 1
	}
	r.Metrics.Emit(r.Now(), job.Request.From, values)
}

func addFindings(job *ledger.Job, findings []hubapi.Finding) {
	job.Found += len(findings)
	job.Findings = append(job.Findings, findings[:min(len(findings), maxFindings-len(job.Findings))]...)
}

// CancelJob stops a job. What it has written stays.
func (r *Runner) CancelJob(ctx context.Context, id string) (*hubapi.Job, error) {
	if _, err := r.Job(ctx, id); err != nil {
		return nil, err
	}
	if err := r.updateJob(ctx, id, func(job *ledger.Job) { job.State = hubapi.JobCancelled }); err != nil {
		return nil, err
	}
	return r.Job(ctx, id)
}

// Job returns a job's progress.
func (r *Runner) Job(ctx context.Context, id string) (*hubapi.Job, error) {
	var job *ledger.Job
	var err error
	if jobID.MatchString(id) {
		job, err = r.currentJob(ctx, id)
	}
	if err != nil {
		return nil, err
	}
	if job == nil {
		return nil, protocol.NotFound("There is no job %q.", wording.Excerpt(id))
	}
	return &job.Job, nil
}
