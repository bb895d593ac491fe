// Package health keeps one site's trouble from reaching the others: a site that fails is backed off,
// gets smaller batches, and is stopped when it probably needs a person.
package health

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/store"
)

const (
	// downAfter is the number of failures in a row at which a site counts as down.
	downAfter = 5
	// The delay between tries is at most earlyMaxBackoff in the first hour of trouble, and then MaxBackoff.
	earlyMaxBackoff = 30 * time.Second
	MaxBackoff      = 5 * time.Minute
)

// Config holds what a Monitor works with.
type Config struct {
	Ledger   *ledger.Ledger
	Queues   store.Queues
	Sites    *network.Directory
	Activity *activity.Log
	Log      *slog.Logger
	Metrics  *telemetry.Metrics
	Now      func() time.Time
	// Jitter returns a number in [0, 1).
	Jitter func() float64
}

// Monitor records which sites fail, and says when to call them again.
type Monitor struct {
	Config

	// probes holds the last Probe of each site.
	probes sync.Map
}

// New returns a Monitor.
func New(config Config) *Monitor { return &Monitor{Config: config} }

// CheckAlive sends a cheap request to a site that last timed out, so that one which hangs holds a worker
// for seconds and not for minutes. Every few tries the check is skipped, in case the site is only slow.
func (m *Monitor) CheckAlive(ctx context.Context, net *network.Network, c *Circuit) error {
	const fullTryEvery = 8
	if c.Problem.Code != protocol.CodeTimeout || c.Failures%fullTryEvery == 0 {
		return nil
	}
	_, err := m.briefInfo(ctx, net, c.Site)
	return err
}

// Succeeded clears a site's trouble.
func (m *Monitor) Succeeded(ctx context.Context, c *Circuit) error {
	if c.Failures == 0 {
		return nil
	}
	m.Log.Info("site recovered", "site", c.Site, "concern", c.concern, "failures", c.Failures)
	c.Health = ledger.Health{}
	batch := m.Ledger.Batch()
	Record(c.Site, c.concern).Delete(batch, ledger.Always)
	return batch.Save(ctx)
}

// Failed records that a call to a site failed, and arranges the next try.
// Any other error is the hub's own, and is returned.
func (m *Monitor) Failed(ctx context.Context, c *Circuit, trace string, err error) error {
	problem, fromSite := errors.AsType[*protocol.Error](err)
	if !fromSite || ctx.Err() != nil {
		return err
	}
	now := m.Now()
	if c.Failures == 0 {
		c.Since = now
	}
	c.Failures++
	delay := max(m.Backoff(c.Failures, m.ceiling(c.Since)), min(problem.RetryAfter, time.Hour))
	c.Problem, c.RetryAt, c.Ready = *problem, now.Add(delay), false
	c.Stopped = problem.Lasting && !c.mayBePairing() && !m.Sites.UsedOldPassword(ctx, c.Site)

	event := hubapi.Event{Kind: hubapi.EventRetrying, To: c.Site, Message: problem.Message, Remedy: problem.Remedy, Trace: trace}
	if c.concern == Reading {
		event.From, event.To = c.Site, ""
	}
	if c.Stopped {
		c.RetryAt = nextRecheck(c.Since, now)
		event.Kind = hubapi.EventFailed
		m.Metrics.Emit(now, c.Site, telemetry.Values{telemetry.Failed: 1})
	}
	batch := m.Ledger.Batch()
	Record(c.Site, c.concern).Put(batch, &c.Health, ledger.Always)
	// The probes of a site that is down would fill the log.
	if c.Failures <= downAfter || c.Stopped {
		m.Activity.Add(batch, c.Site, []hubapi.Event{event})
	}
	if err := batch.Save(ctx); err != nil || c.Stopped {
		return err
	}
	return message.Send(ctx, m.Queues, message.ToWake(c.Site, delay))
}

// ceiling is the longest delay for trouble that began at some time.
func (m *Monitor) ceiling(since time.Time) time.Duration {
	if m.Now().Sub(since) > time.Hour {
		return MaxBackoff
	}
	return earlyMaxBackoff
}

// Backoff is the delay after some failures in a row. It starts at about a second and doubles.
func (m *Monitor) Backoff(failures int, ceiling time.Duration) time.Duration {
	delay := min(time.Second<<min(failures-1, 20), ceiling)
	return time.Duration(float64(delay) * (0.5 + m.Jitter()/2))
}

// Pause stops reading and writing a site. Its changes wait.
func (m *Monitor) Pause(ctx context.Context, site string) error {
	if _, err := m.Sites.NetworkWith(ctx, site); err != nil {
		return err
	}
	batch := m.Ledger.Batch()
	Record(site, pause).Put(batch, &ledger.Health{Since: m.Now()}, ledger.Always)
	return batch.Save(ctx)
}

// Standing says whether an operator has paused a site, and whether it has stopped until a person helps.
func (m *Monitor) Standing(ctx context.Context, site string) (isPaused, stopped bool, err error) {
	read, write, err := m.Circuits(ctx, site)
	if err != nil {
		return false, false, err
	}
	return read.Paused, read.Stopped || write.Stopped, nil
}

// SiteHealth returns a site's state and what is wrong with it, in one read.
func (m *Monitor) SiteHealth(ctx context.Context, site string) (state string, problem *hubapi.Problem, err error) {
	healths, err := m.records(ctx, site)
	if err != nil {
		return "", nil, err
	}
	read, write := m.circuitsOf(site, healths)
	worse := write
	if !write.Stopped && (read.Stopped || read.Failures > write.Failures) {
		worse = read
	}
	if worse.Failures > 0 {
		problem = worse.Problem.Problem()
	}
	if mark, unpaired := healths[pairing]; unpaired && !worse.Paused && !worse.Stopped {
		return hubapi.SiteNotConnected, mark.Problem.Problem(), nil
	}
	return worse.state(), problem, nil
}

// Reset clears a site's failures, so that it is called at once. With resume it also ends a pause.
func (m *Monitor) Reset(ctx context.Context, site string, resume bool) error {
	m.probes.Delete(site)
	m.Sites.Disconnect(site)
	batch := m.Ledger.Batch()
	if resume {
		Record(site, pause).Delete(batch, ledger.Always)
	}
	Record(site, Reading).Delete(batch, ledger.Always)
	Record(site, Writing).Delete(batch, ledger.Always)
	return batch.Save(ctx)
}

// Drop removes all that is known of a site's health.
func (m *Monitor) Drop(ctx context.Context, site string) error {
	m.probes.Delete(site)
	m.Sites.Disconnect(site)
	return ledger.Healths(site).Empty(ctx, m.Ledger)
}
