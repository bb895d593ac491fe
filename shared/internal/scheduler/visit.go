package scheduler

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	// A visit yields after timeSlice, so that busy sites take turns.
	timeSlice = 20 * time.Second
	// A site that fails is tried after a second, and then ever later, up to longestPause.
	longestPause = 30 * time.Second
)

// visit is the handling of one message for one site.
type visit struct {
	*Scheduler
	site, url string
	end       time.Time
	// collect is set while the site may hold changes.
	collect bool
	// answered is set once the site has.
	answered bool
	// routine is set if a round sent the message, and announces if the site then said that its notices arrive.
	routine, announces bool
}

func (v *visit) run(ctx context.Context, sent time.Time) error {
	down, err := outageOf(v.site).Get(ctx, v.Ledger)
	if err != nil {
		return err
	}
	paused, stopped, err := v.Engine.Standing(ctx, v.site)
	if err != nil || paused || stopped && v.collect {
		return err
	}
	// Only a fresh notice cuts a pause short. Messages that piled up behind a failing request would each wait for another.
	if down != nil && down.Until.After(v.Now()) && (!v.collect || v.routine || sent.Before(down.Last)) {
		return v.wake(ctx, v.site)
	}
	v.collect = v.collect || down != nil

	more, err := v.work(ctx)
	if problem, fromSite := errors.AsType[*protocol.Error](err); fromSite && ctx.Err() == nil {
		return v.pause(ctx, down, problem)
	}
	if err == nil && down != nil && v.answered {
		batch := v.Ledger.Batch()
		outageOf(v.site).Delete(batch, ledger.Always)
		err = batch.Save(ctx)
	}
	if err != nil {
		return err
	}
	if more {
		return v.send(ctx, Collect, v.site)
	}
	return v.wake(ctx, v.site)
}

// work reports whether the exchange with the site is unfinished.
func (v *visit) work(ctx context.Context) (more bool, err error) {
	for busy := true; busy && err == nil && v.Now().Before(v.end); {
		if v.site != hubItself {
			if more, err = v.exchange(ctx); err != nil {
				return false, err
			}
		}
		busy, err = v.fire(ctx)
	}
	return more, err
}

// pause holds the site's actions back, and says why in the log of those that are due.
func (v *visit) pause(ctx context.Context, down *outage, problem *protocol.Error) error {
	if down == nil || v.answered {
		down = &outage{}
	}
	down.Last = v.Now()
	down.Until = down.Last.Add(max(min(time.Second<<min(down.Failures, 10), longestPause), min(problem.RetryAfter, time.Hour)))
	down.Failures++
	batch := v.Ledger.Batch()
	outageOf(v.site).Put(batch, down, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return err
	}
	due, err := v.due(ctx)
	if err != nil {
		return err
	}
	if len(due) > 0 && down.Failures == 1 {
		v.Log.WarnContext(ctx, "actions wait for their site", "site", v.site, "code", problem.Code)
	}
	text := "Waiting for the site: " + problem.Error()
	_, err = v.change(ctx, v.site, idsOf(due), func(_ string, r *record) *record {
		if r == nil || len(r.Log) > 0 && r.Log[len(r.Log)-1].Message == text {
			return nil
		}
		r.note(v.Now(), "%s", text)
		return r
	})
	return errors.Join(err, v.wake(ctx, v.site))
}

func (v *visit) call(ctx context.Context, timeout time.Duration, route string, request, reply any) error {
	err := v.Scheduler.call(ctx, v.site, timeout, route, request, reply)
	v.answered = v.answered || err == nil
	return err
}

// call posts to one of the plugin's routes. A failure of the site is a *protocol.Error.
func (s *Scheduler) call(ctx context.Context, site string, timeout time.Duration, route string, request, reply any) error {
	connection, err := s.Engine.Connect(ctx, site)
	if err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	err = connection.Call(limited, route, request, reply)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return &protocol.Error{Code: protocol.CodeTimeout, Message: fmt.Sprintf("The site did not answer within %v.", timeout)}
	}
	return err
}
