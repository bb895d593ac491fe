package scheduler

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	askTimeout = 5 * time.Second
	// notAllowed is the plugin's code for a hook that the hub may not fire.
	notAllowed = "hook_not_allowed"
)

// Add schedules a hook on a site. A site that is down is asked about the hook only when it is fired.
func (s *Scheduler) Add(ctx context.Context, request hubapi.ActionRequest) (*hubapi.ActionReply, error) {
	now, priority := s.Now(), defaultPriority
	if request.Priority != nil {
		priority = *request.Priority
	}
	if request.Site == "" {
		return nil, protocol.Invalid("An action needs a site.")
	}
	if _, err := s.sites(ctx, request.Site); err != nil {
		return nil, err
	}
	if request.Cron != "" && request.At.Before(now) {
		request.At = now
	}
	at, problem := firstRun(request.Timing, now)
	if problem = cmp.Or(checkCall(request.Call, priority), problem); problem != nil {
		return nil, problem
	}
	err := s.call(ctx, request.Site, askTimeout, "actions/allowed", request.Call, &struct{}{})
	if problem, fromSite := errors.AsType[*protocol.Error](err); fromSite && problem.Code == notAllowed {
		return nil, &protocol.Error{Code: hubapi.CodeInvalid, Message: problem.Message, Remedy: problem.Remedy}
	} else if err != nil && (!fromSite || problem.Lasting) {
		return nil, err
	}

	reachable := err == nil
	id := strings.ToLower(rand.Text()[:16])
	if request.Unique {
		var twin *hubapi.Action
		if twin, id, err = s.findTwin(ctx, request); err != nil || twin != nil {
			return &hubapi.ActionReply{Action: *cmp.Or(twin, &hubapi.Action{})}, err
		}
	}
	reply := &hubapi.ActionReply{}
	var stored *record
	written, err := s.change(ctx, request.Site, []string{id}, func(_ string, r *record) *record {
		if stored = r; r != nil {
			return nil
		}
		stored = &record{Action: hubapi.Action{ID: id, Site: request.Site, Call: request.Call, Timing: request.Timing, Priority: priority}}
		stored.plan(at)
		stored.note(now, "Scheduled by the operator for %s.", stamp(at))
		return stored
	})
	if err != nil {
		return nil, err
	}
	reply.Added, reply.Action = len(written) > 0, stored.Action
	if reachable && reply.Added {
		// The site then counts the action as soon as this returns. If it fails, the exchange that follows tells it.
		_ = s.call(ctx, request.Site, askTimeout, "actions/exchange", exchangeRequest{States: []state{stored.state()}}, &exchangeReply{})
	}
	return reply, s.publish(ctx, request.Site, written)
}

// findTwin returns an open action like the one requested, or else the ID to give that one.
// The ID follows from what is stored, so requests that come together choose the same.
func (s *Scheduler) findTwin(ctx context.Context, request hubapi.ActionRequest) (twin *hubapi.Action, id string, err error) {
	args := canonical(request.Args)
	err = s.eachOpen(ctx, request.Site, hubapi.ActionFilter{Hook: request.Hook, Args: []byte(args)}, func(open []*hubapi.Action) error {
		if i := slices.IndexFunc(open, func(a *hubapi.Action) bool { return a.Group == request.Group }); i >= 0 {
			twin = open[i]
			return errEnough
		}
		return nil
	})
	if err != nil || twin != nil {
		return twin, "", err
	}
	idOf := func(n int) string {
		return fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q %q %s %d", request.Hook, request.Group, args, n)))
	}
	// An open action is what such a request has just added.
	isFree := func(n int) bool {
		r, failure := actionsOf(request.Site).At(idOf(n)).Get(ctx, s.Ledger)
		err = errors.Join(err, failure)
		return r == nil || isOpen(r.Status)
	}
	// Twins that have ended hold the first numbers, and may be many.
	beyond := 0
	for !isFree(beyond) {
		beyond = 2*beyond + 1
	}
	id = idOf(sort.Search(beyond, isFree))
	return nil, id, err
}

// Run makes an action due now, also one that has ended. A recurring one keeps its next time.
func (s *Scheduler) Run(ctx context.Context, request hubapi.RunRequest) (*hubapi.Action, error) {
	action, err := s.only(ctx, request.Site, request.ID)
	if err != nil {
		return nil, err
	}
	site, now := siteOf(action), s.Now()
	written, err := s.change(ctx, site, []string{action.ID}, func(_ string, r *record) *record {
		if r == nil || r.Status == hubapi.ActionRunning || r.Status == hubapi.ActionCancelled {
			return nil
		}
		r.Attempts = 0
		r.retry(now.Truncate(time.Second))
		r.note(now, "A person asked for it to run now.")
		return r
	})
	if err != nil {
		return nil, err
	}
	if len(written) == 0 {
		return nil, protocol.Invalid("The action %s is running or was cancelled, so it cannot be started.", action.ID)
	}
	return &written[0].Action, s.publish(ctx, site, written)
}

// publish has the site told of changes made here, and then what is due fired.
func (s *Scheduler) publish(ctx context.Context, site string, records []*record) error {
	if len(records) == 0 {
		return nil
	}
	if site == hubItself {
		return s.wake(ctx, site)
	}
	if err := s.markUntold(ctx, site, records); err != nil {
		return err
	}
	return s.Notice(ctx, site)
}

// Expiry asks a site for a post's expiry, after making a change to it unless that is nil.
func (s *Scheduler) Expiry(ctx context.Context, site string, post int64, change *hubapi.ExpiryRequest) (*hubapi.Expiry, error) {
	if _, err := s.sites(ctx, site); err != nil {
		return nil, err
	}
	if change != nil && change.Clear != change.At.IsZero() {
		return nil, protocol.Invalid("Give a time, or clear it.")
	}
	request := struct {
		Post   int64                 `json:"post"`
		Change *hubapi.ExpiryRequest `json:"change,omitempty"`
	}{post, change}
	var expiry hubapi.Expiry
	return &expiry, s.call(ctx, site, exchangeTimeout, "actions/expiry", request, &expiry)
}
