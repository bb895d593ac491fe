package engine

import (
	"context"
	"crypto/rand"
	"regexp"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const maxFindings = 500

var jobID = regexp.MustCompile(`^[0-9a-z]{1,32}$`)

// StartJob starts a resync or a verify.
func (e *Engine) StartJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error) {
	net, err := e.networkWith(ctx, request.To...)
	if err != nil {
		return nil, err
	}
	now := e.Now().UTC()
	job := &ledger.Job{Stepped: now, Job: hubapi.Job{
		ID: ledger.TimeKey(now) + strings.ToLower(rand.Text()[:4]), Request: request, State: hubapi.JobRunning, Started: now,
	}}
	switch request.Kind {
	case hubapi.Resync:
		err = planResync(net, job)
	case hubapi.Verify:
		err = planVerify(net, job)
	default:
		err = protocol.Invalid("A job is a resync or a verify, not %q.", excerpt(request.Kind))
	}
	if err != nil {
		return nil, err
	}
	batch := e.Ledger.Batch()
	ledger.Jobs.At(job.ID).Put(batch, job, store.Absent)
	ledger.RunningJobs.At(job.ID).Put(batch, &ledger.JobMark{From: request.From}, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return nil, err
	}
	return &job.Job, e.send(ctx, message.ToStep(job.ID))
}

// step carries a job's listing on.
func (e *Engine) step(ctx context.Context, net *network, id string) error {
	visited, ahead := map[string]bool{}, &lookahead{}
	defer ahead.drop()
	more, err := e.inSlices(ctx, func(ctx context.Context) (bool, error) {
		job, err := ledger.Jobs.At(id).Get(ctx, e.Ledger)
		if err != nil || job == nil || job.State != hubapi.JobRunning || job.Listed {
			return false, err
		}
		if job.Request.Kind == hubapi.Verify {
			return e.verifyPage(ctx, net, job)
		}
		return e.resyncPage(ctx, net, job, visited, ahead)
	})
	if err != nil || !more {
		return err
	}
	return e.send(ctx, message.ToStep(id))
}

// updateJob changes a job that is running. One that ends takes its tallies in, so that its record is then all there is to read.
func (e *Engine) updateJob(ctx context.Context, id string, change func(*ledger.Job)) error {
	return ledger.Jobs.At(id).Update(ctx, e.Ledger, func(job *ledger.Job) (*ledger.Job, error) {
		if job == nil || job.State != hubapi.JobRunning {
			return nil, nil
		}
		if change(job); job.State == hubapi.JobRunning {
			return job, nil
		}
		job.Finished = e.Now().UTC()
		_, err := e.addTallies(ctx, job)
		return job, err
	})
}

func addFindings(job *ledger.Job, findings []hubapi.Finding) {
	job.Found += len(findings)
	job.Findings = append(job.Findings, findings[:min(len(findings), maxFindings-len(job.Findings))]...)
}

// CancelJob stops a job. What it has written stays.
func (e *Engine) CancelJob(ctx context.Context, id string) (*hubapi.Job, error) {
	if _, err := e.Job(ctx, id); err != nil {
		return nil, err
	}
	if err := e.updateJob(ctx, id, func(job *ledger.Job) { job.State = hubapi.JobCancelled }); err != nil {
		return nil, err
	}
	return e.Job(ctx, id)
}

// Job returns a job's progress.
func (e *Engine) Job(ctx context.Context, id string) (*hubapi.Job, error) {
	var job *ledger.Job
	var err error
	if jobID.MatchString(id) {
		job, err = e.currentJob(ctx, id)
	}
	if err != nil {
		return nil, err
	}
	if job == nil {
		return nil, notFound("There is no job %q.", excerpt(id))
	}
	return &job.Job, nil
}
