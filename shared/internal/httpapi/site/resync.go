package site

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

type jobAnswer struct {
	Job *hubapi.Job `json:"job"`
}

// resyncs lists the caller's own, those that are running first, and then the newest.
func (c caller) resyncs(ctx context.Context) ([]hubapi.Job, error) {
	jobs, err := c.Engine.Jobs(ctx, c.site)
	jobs = slices.DeleteFunc(jobs, func(job hubapi.Job) bool {
		return job.Request.Kind != hubapi.Resync || job.Request.DryRun
	})
	slices.SortFunc(jobs, func(a, b hubapi.Job) int {
		switch {
		case (a.State == hubapi.JobRunning) == (b.State == hubapi.JobRunning):
			return b.Started.Compare(a.Started)
		case a.State == hubapi.JobRunning:
			return -1
		}
		return 1
	})
	return jobs, err
}

func (c caller) latestResync(ctx context.Context, _ none) (jobAnswer, error) {
	jobs, err := c.resyncs(ctx)
	if err != nil || len(jobs) == 0 {
		return jobAnswer{}, err
	}
	return jobAnswer{&jobs[0]}, nil
}

type resyncArgs struct {
	To    []string `json:"to"`
	Types []string `json:"types"`
}

func (c caller) startResync(ctx context.Context, args resyncArgs) (jobAnswer, error) {
	if err := c.checkWebsites(ctx, args.To...); err != nil {
		return jobAnswer{}, err
	}
	latest, err := c.latestResync(ctx, none{})
	if err != nil {
		return jobAnswer{}, err
	}
	if latest.Job != nil && latest.Job.State == hubapi.JobRunning {
		return jobAnswer{}, protocol.Refuse(hubapi.CodeClash, "", "A re-sync of this site is already running. Wait for it, or cancel it.")
	}
	job, err := c.Engine.StartJob(ctx, hubapi.JobRequest{Kind: hubapi.Resync, From: c.site, To: args.To, Types: args.Types})
	return jobAnswer{job}, err
}

type cancelArgs struct {
	ID string `json:"id"`
}

func (c caller) cancelResync(ctx context.Context, args cancelArgs) (jobAnswer, error) {
	jobs, err := c.resyncs(ctx)
	if err != nil {
		return jobAnswer{}, err
	}
	if !slices.ContainsFunc(jobs, func(job hubapi.Job) bool { return job.ID == args.ID }) {
		return jobAnswer{}, protocol.Refuse(hubapi.CodeNotFound, "", "This site has no such re-sync.")
	}
	job, err := c.Engine.CancelJob(ctx, args.ID)
	return jobAnswer{job}, err
}
