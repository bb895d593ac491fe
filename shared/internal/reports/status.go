package reports

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/store"
)

const (
	// A count reads what it counts, so the sites of a large network share countBudget.
	countLimit    = 10_000
	countBudget   = 100_000
	failuresShown = 10
	stalledAfter  = 5 * time.Minute
	// stallSample is how many of a lane's rows are asked their age.
	stallSample = 10
)

// Status reports on the whole network. With probe it also asks each source for
// its outbox, has that collected, and can tell whether the network is idle.
func (r *Reporter) Status(ctx context.Context, probe bool) (*hubapi.Status, error) {
	net, err := r.Sites.Network(ctx)
	if err != nil {
		return nil, err
	}
	status, err := r.ledgerStatus(ctx, net, countLimit)
	if err != nil || !probe {
		return status, err
	}
	quiet := isQuiet(status)
	probes, err := r.probeAll(ctx, net, status, quiet)
	if err != nil {
		return nil, err
	}
	// A change leaves its outbox only once it is in a lane, so the lanes are looked at after the outboxes.
	if quiet {
		if status, err = r.ledgerStatus(ctx, net, countLimit); err != nil {
			return nil, err
		}
	}
	status.Idle = quiet && isQuiet(status)
	for i, p := range probes {
		site := &status.Sites[i]
		site.Outbox = p.Outbox
		status.Pending += p.Outbox
		// A site that sends no posts holds nothing up by being down, but is not "ok" either.
		holdsUp := p.Problem == errNotAsked || p.Problem != nil && net.IsSource(site.Name)
		status.Idle = status.Idle && p.Outbox == 0 && !holdsUp
		if p.Problem == nil || site.Problem != nil {
			continue
		}
		switch site.Problem = p.Problem.Problem(); {
		case p.Problem.Lasting && holdsUp:
			site.State = hubapi.SiteStopped
		case p.Problem != errNotAsked:
			site.State = hubapi.SiteFailing
		}
	}
	return status, nil
}

func isQuiet(status *hubapi.Status) bool { return status.Pending == 0 && len(status.Jobs) == 0 }

// Survey is Status for a caller that asks often: it calls no site, and its counts stop at one.
func (r *Reporter) Survey(ctx context.Context) (*hubapi.Status, error) {
	net, err := r.Sites.Network(ctx)
	if err != nil {
		return nil, err
	}
	return r.ledgerStatus(ctx, net, 1)
}

func (r *Reporter) ledgerStatus(ctx context.Context, net *network.Network, limit int) (*hubapi.Status, error) {
	jobs, err := r.Jobs.Running(ctx, "")
	if err != nil {
		return nil, err
	}
	status := &hubapi.Status{Sites: make([]hubapi.SiteStatus, len(net.Sites)), Jobs: []hubapi.Job{}}
	status.CountLimit = min(limit, max(countBudget/max(len(net.Sites), 1), 1))
	if r.Ledger.IsFull() {
		status.Problem = hubapi.DiskFull()
	}
	for _, job := range jobs {
		status.Jobs = append(status.Jobs, job.Job)
	}
	err = parallel.Each(net.Names, r.Parallel, func(i int, site string) (err error) {
		status.Sites[i], err = r.siteStatus(ctx, net, site, status.CountLimit)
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
	if status.Conflicts, err = ledger.Conflicts("").Count(ctx, r.Ledger, limit); err != nil {
		return nil, err
	}
	braked, err := brake.Braked(ctx, r.Ledger)
	if err != nil {
		return nil, err
	}
	status.Braked = slices.Sorted(maps.Keys(braked))
	if status.DeadLetters, err = r.Queues.DeadLetters(ctx); err != nil {
		return nil, fmt.Errorf("count dead letters: %w", err)
	}
	return status, nil
}

func (r *Reporter) siteStatus(ctx context.Context, net *network.Network, site string, limit int) (hubapi.SiteStatus, error) {
	status := hubapi.SiteStatus{Name: site, URL: net.Sites[site].URL}
	var errs []error
	count := func(count func(context.Context, *ledger.Ledger, int) (int, error)) int {
		n, err := count(ctx, r.Ledger, limit)
		errs = append(errs, err)
		return n
	}
	// Work moves on in this order, so none slips between the counts.
	status.Pending = count(ledger.Lane(site, ledger.Live).Count) + count(ledger.Lane(site, ledger.Bulk).Count)
	status.Retrying = count(ledger.Retries(site).Count)
	status.Failed = count(ledger.Failures(site).Count)
	status.Waiting = count(ledger.Waits(site).Count)
	if status.Failed > 0 {
		rows, err := ledger.Failures(site).List(ctx, r.Ledger, store.Query{Limit: failuresShown})
		errs = append(errs, err)
		for _, row := range rows {
			status.Failures = append(status.Failures, row.Value.Event)
		}
	}
	var err error
	if net.HasGate(site) {
		status.PausedSenders = net.PausedSenders(site)
		status.Inbox, err = inbox.Count(ctx, r.Ledger, site, limit)
		errs = append(errs, err)
	}
	status.State, status.Problem, err = r.Health.SiteHealth(ctx, site)
	if err == nil && status.Pending > 0 && (status.State == hubapi.SiteOK || status.State == hubapi.SiteFailing) {
		status.Stalled, err = r.isStalled(ctx, site)
	}
	return status, errors.Join(append(errs, err)...)
}

func (r *Reporter) isStalled(ctx context.Context, site string) (bool, error) {
	// A large resync is slow without being late.
	isLate := func(row ledger.Row[ledger.Work]) bool {
		return !row.Value.Optional && r.Now().Sub(row.Value.Since) > stalledAfter
	}
	for _, lane := range ledger.Lanes {
		rows, err := ledger.Lane(site, lane).List(ctx, r.Ledger, store.Query{Limit: stallSample})
		if late := slices.ContainsFunc(rows, isLate); late || err != nil {
			return late, err
		}
	}
	return false, nil
}

var errNotAsked = &protocol.Error{
	Code: "not_asked", Message: "The hub ran out of time before it could ask this site for its outbox.",
	Remedy: "Mend or remove the sites that do not answer, or raise Parameter Store's throughput.",
}

// probeAll asks the sites of a status for their outboxes. It starts no request that the deadline could cut short.
func (r *Reporter) probeAll(ctx context.Context, net *network.Network, status *hubapi.Status, quiet bool) ([]health.Probe, error) {
	deadline, limited := ctx.Deadline()
	probes := make([]health.Probe, len(status.Sites))
	return probes, parallel.Each(net.Names, r.Parallel, func(i int, site string) (err error) {
		switch isSource := net.IsSource(site); {
		case !isSource && (!quiet || status.Sites[i].State != hubapi.SiteOK):
		case limited && time.Until(deadline) < health.ProbeTimeout+timeslice.WrapUp:
			probes[i].Problem = errNotAsked
		default:
			// A site that sends no posts may still hold timed actions.
			probes[i], err = r.Health.Probe(ctx, net, site, quiet)
		}
		return err
	})
}
