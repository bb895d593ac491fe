package engine

import (
	"context"
	"errors"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
)

const (
	// downAfter failures in a row, a site counts as down and is only probed.
	downAfter = 5
	// A site is probed every shortProbe for the first hour, then every longProbe.
	shortProbe = 30 * time.Second
	longProbe  = 5 * time.Minute
	// clockSlack lets a timer fire a little early by another machine's clock.
	clockSlack = 100 * time.Millisecond
)

func (e *Engine) isDue(t time.Time) bool { return !t.After(e.Now().Add(clockSlack)) }

// knock asks a site that timed out for a sign of life, so that one which hangs holds a
// worker for seconds and not for minutes. Every few tries it gets the full time all the same.
func (e *Engine) knock(ctx context.Context, net *network, g *gate) error {
	const fullTryEvery = 8
	if g.Problem.Code != protocol.CodeTimeout || g.Failures%fullTryEvery == 0 {
		return nil
	}
	_, err := e.briefInfo(ctx, net, g.site)
	return err
}

// succeeded clears a site's trouble.
func (e *Engine) succeeded(ctx context.Context, g *gate) error {
	if g.Failures == 0 {
		return nil
	}
	e.Log.Info("site recovered", "site", g.site, "concern", g.concern, "failures", g.Failures)
	g.Health = ledger.Health{}
	batch := e.Ledger.Batch()
	healthOf(g.site, g.concern).Delete(batch, ledger.Always)
	return batch.Save(ctx)
}

// failed records that a call to a site failed, and arranges the next try.
// Any other error is the hub's own, and is returned.
func (e *Engine) failed(ctx context.Context, g *gate, trace string, err error) error {
	problem, fromSite := errors.AsType[*protocol.Error](err)
	if !fromSite || ctx.Err() != nil {
		return err
	}
	now := e.Now()
	if g.Failures == 0 {
		g.Since = now
	}
	g.Failures++
	ceiling := shortProbe
	if now.Sub(g.Since) > time.Hour {
		ceiling = longProbe
	}
	delay := max(e.backoff(g.Failures, ceiling), min(problem.RetryAfter, time.Hour))
	g.Problem, g.RetryAt, g.open = *problem, now.Add(delay), false
	g.Stopped = problem.Lasting && !g.mayBePairing() && !e.usedOldPassword(ctx, g.site)

	event := hubapi.Event{Kind: hubapi.EventRetrying, To: g.site, Message: problem.Message, Remedy: problem.Remedy, Trace: trace}
	if g.concern == reading {
		event.From, event.To = g.site, ""
	}
	if g.Stopped {
		event.Kind = hubapi.EventFailed
		e.Metrics.Emit(now, g.site, telemetry.Values{telemetry.Failed: 1})
	}
	batch := e.Ledger.Batch()
	healthOf(g.site, g.concern).Put(batch, &g.Health, ledger.Always)
	// The probes of a site that is down would fill the log.
	if g.Failures <= downAfter || g.Stopped {
		e.report(batch, g.site, []hubapi.Event{event})
	}
	if err := batch.Save(ctx); err != nil || g.Stopped {
		return err
	}
	return e.send(ctx, message.ToWake(g.site, delay))
}

// backoff starts at about a second and doubles.
func (e *Engine) backoff(failures int, ceiling time.Duration) time.Duration {
	delay := min(time.Second<<min(failures-1, 20), ceiling)
	return time.Duration(float64(delay) * (0.5 + e.Jitter()/2))
}

// Pause stops reading and writing a site. Its changes wait.
func (e *Engine) Pause(ctx context.Context, site string) error {
	if _, err := e.networkWith(ctx, site); err != nil {
		return err
	}
	batch := e.Ledger.Batch()
	healthOf(site, paused).Put(batch, &ledger.Health{Since: e.Now()}, ledger.Always)
	return batch.Save(ctx)
}

// Resume ends a pause, and tries the site at once.
func (e *Engine) Resume(ctx context.Context, site string) error {
	return e.reopen(ctx, site, paused, reading, writing)
}

// Reconnect tries a site at once, even one that was stopped. A pause stays.
func (e *Engine) Reconnect(ctx context.Context, site string) error {
	return e.reopen(ctx, site, reading, writing)
}

func (e *Engine) reopen(ctx context.Context, site string, concerns ...string) error {
	net, err := e.networkWith(ctx, site)
	if err != nil {
		return err
	}
	e.probes.Delete(site)
	e.clients.Delete(site)
	batch := e.Ledger.Batch()
	for _, concern := range concerns {
		healthOf(site, concern).Delete(batch, ledger.Always)
	}
	if err := batch.Save(ctx); err != nil {
		return err
	}
	if err := e.wake(ctx, site); err != nil || !net.isSource(site) {
		return err
	}
	return e.send(ctx, e.collection(site))
}
