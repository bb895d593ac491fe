package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

const (
	// A count reads what it counts, so the sites of a large network share countBudget.
	countLimit    = 10_000
	countBudget   = 100_000
	failuresShown = 10
)

// Status reports on the whole network. With probe it also asks each source for
// its outbox, has that collected, and can tell whether the network is idle.
func (e *Engine) Status(ctx context.Context, probe bool) (*hubapi.Status, error) {
	net, err := e.network(ctx)
	if err != nil {
		return nil, err
	}
	status, err := e.ledgerStatus(ctx, net)
	if err != nil || !probe {
		return status, err
	}
	quiet := isQuiet(status)
	probes, err := e.probeAll(ctx, net, status, quiet)
	if err != nil {
		return nil, err
	}
	// A change leaves its outbox only once it is in a lane, so the lanes are looked at after the outboxes.
	if quiet {
		if status, err = e.ledgerStatus(ctx, net); err != nil {
			return nil, err
		}
	}
	status.Idle = quiet && isQuiet(status)
	for i, p := range probes {
		site := &status.Sites[i]
		site.Outbox = p.outbox
		status.Pending += p.outbox
		status.Idle = status.Idle && p.outbox == 0 && p.problem == nil
		if p.problem == nil || site.Problem != nil {
			continue
		}
		switch site.Problem = p.problem.Problem(); {
		case p.problem.Lasting:
			site.State = hubapi.SiteStopped
		case p.problem != errNotAsked:
			site.State = hubapi.SiteFailing
		}
	}
	return status, nil
}

func isQuiet(status *hubapi.Status) bool { return status.Pending == 0 && len(status.Jobs) == 0 }

func (e *Engine) ledgerStatus(ctx context.Context, net *network) (*hubapi.Status, error) {
	jobs, err := e.runningJobs(ctx, "")
	if err != nil {
		return nil, err
	}
	status := &hubapi.Status{Sites: make([]hubapi.SiteStatus, len(net.Sites)), Jobs: []hubapi.Job{}}
	for _, job := range jobs {
		status.Jobs = append(status.Jobs, job.Job)
	}
	err = e.eachSite(net.names, func(i int, site string) (err error) {
		status.Sites[i], err = e.siteStatus(ctx, net, site, min(countLimit, max(countBudget/len(net.Sites), 1)))
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, site := range status.Sites {
		status.Pending += site.Pending + site.Retrying
		status.Failed += site.Failed
		status.Waiting += site.Waiting
	}
	if status.Conflicts, err = ledger.Conflicts("").Count(ctx, e.Ledger, countLimit); err != nil {
		return nil, err
	}
	if status.DeadLetters, err = e.Queues.DeadLetters(ctx); err != nil {
		return nil, fmt.Errorf("count dead letters: %w", err)
	}
	return status, nil
}

// SiteHealth returns a site's state and what is wrong with it, in one read.
func (e *Engine) SiteHealth(ctx context.Context, site string) (state string, problem *hubapi.Problem, err error) {
	read, write, err := e.gates(ctx, site)
	if err != nil {
		return "", nil, err
	}
	worse := write
	if !write.Stopped && (read.Stopped || read.Failures > write.Failures) {
		worse = read
	}
	if worse.Failures > 0 {
		problem = worse.Problem.Problem()
	}
	return worse.state(), problem, nil
}

func (e *Engine) siteStatus(ctx context.Context, net *network, site string, limit int) (hubapi.SiteStatus, error) {
	status := hubapi.SiteStatus{Name: site, URL: net.Sites[site].URL}
	var errs []error
	count := func(count func(context.Context, *ledger.Ledger, int) (int, error)) int {
		n, err := count(ctx, e.Ledger, limit)
		errs = append(errs, err)
		return n
	}
	// Work moves on in this order, so none slips between the counts.
	status.Pending = count(ledger.Lane(site, ledger.Live).Count) + count(ledger.Lane(site, ledger.Bulk).Count)
	status.Retrying = count(ledger.Retries(site).Count)
	status.Failed = count(ledger.Failures(site).Count)
	status.Waiting = count(ledger.Waits(site).Count)
	if status.Failed > 0 {
		rows, err := ledger.Failures(site).List(ctx, e.Ledger, store.Query{Limit: failuresShown})
		errs = append(errs, err)
		for _, row := range rows {
			status.Failures = append(status.Failures, row.Value.Event)
		}
	}
	var err error
	status.State, status.Problem, err = e.SiteHealth(ctx, site)
	return status, errors.Join(append(errs, err)...)
}
