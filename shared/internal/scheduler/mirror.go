package scheduler

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/store"
)

const (
	exchangeSize    = 200
	exchangeTimeout = 20 * time.Second
)

// state is an action as hub and site tell each other of it. Times are Unix seconds.
type state struct {
	ID string `json:"id"`
	hubapi.Call
	Priority int    `json:"priority"`
	At       int64  `json:"at"`
	Every    int64  `json:"every,omitempty"`
	Cron     string `json:"cron,omitempty"`
	Zone     string `json:"zone,omitempty"`
	Status   string `json:"status"`
	// Version rises with each change on the site. From the hub, it acknowledges that change.
	Version int64  `json:"version"`
	GID     string `json:"gid,omitempty"`
}

// exchangeRequest is the body of actions/exchange.
type exchangeRequest struct {
	States []state `json:"states"`
	Limit  int     `json:"limit"`
	// Overdue also asks for actions that should have run by now, in case the hub has lost them.
	Overdue bool `json:"overdue,omitempty"`
	// Check asks whether the site's notices reach the hub.
	Check bool `json:"check,omitempty"`
}

type exchangeReply struct {
	States []state `json:"states"`
	// Announces answers Check.
	Announces bool `json:"announces,omitempty"`
}

func (r *record) state() state {
	return state{
		ID: r.ID, Call: r.Call, Priority: r.Priority, At: max(r.At.Unix(), 0), Every: r.Every, Cron: r.Cron, Zone: r.Zone,
		Status: r.Status, Version: r.Version,
	}
}

// exchange tells the site what has changed here, and takes its changes until it has
// none. A change leaves the site's outbox when the next request acknowledges it.
func (v *visit) exchange(ctx context.Context) (more bool, err error) {
	untold, err := untoldOn(v.site).List(ctx, v.Ledger, store.Query{Limit: exchangeSize})
	if err != nil || !v.collect && len(untold) == 0 {
		return false, err
	}
	var ids []string
	told := v.Ledger.Batch()
	for _, row := range untold {
		ids = append(ids, row.Key.Sort)
		row.Delete(told, row.Version)
	}
	for first := true; first || len(ids) > 0; first = false {
		if !v.Now().Before(v.end) {
			return true, nil
		}
		records, err := v.get(ctx, v.site, ids)
		if err != nil {
			return false, err
		}
		request := exchangeRequest{States: []state{}, Limit: exchangeSize, Overdue: first, Check: first && v.routine && v.restLasts > 0}
		for _, r := range records {
			request.States = append(request.States, r.state())
		}
		var reply exchangeReply
		if err := v.call(ctx, exchangeTimeout, "actions/exchange", request, &reply); err != nil {
			return false, err
		}
		if first {
			v.announces = v.announces || reply.Announces
			if err := told.Save(ctx); err != nil {
				return false, err
			}
		}
		if ids, err = v.absorb(ctx, reply.States, records); err != nil {
			return false, err
		}
		// What is due does not wait behind a long outbox.
		if len(reply.States) >= exchangeSize {
			if _, err := v.fire(ctx); err != nil {
				return false, err
			}
		}
	}
	v.collect = false
	return len(untold) == exchangeSize, nil
}

// absorb stores a site's changes, and returns the IDs to acknowledge.
func (v *visit) absorb(ctx context.Context, states []state, acknowledged map[string]*record) ([]string, error) {
	var ids []string
	offered := map[string]state{}
	for _, offer := range states[:min(len(states), 2*exchangeSize)] {
		_, repeated := offered[offer.ID]
		if known := acknowledged[offer.ID]; repeated || !validID.MatchString(offer.ID) || known != nil && known.Version >= offer.Version {
			continue
		}
		ids, offered[offer.ID] = append(ids, offer.ID), offer
	}
	_, err := v.change(ctx, v.site, ids, func(id string, r *record) *record {
		if r == nil {
			r = &record{Action: hubapi.Action{ID: id, Site: v.site}}
		} else if r.Version >= offered[id].Version {
			return nil
		}
		r.take(offered[id], v.Now())
		return r
	})
	return ids, err
}

// take makes the action what the site says it is.
func (r *record) take(offer state, now time.Time) {
	r.Version, r.GID = offer.Version, ""
	if uuid.Validate(offer.GID) == nil {
		r.GID = offer.GID
	}
	timing := hubapi.Timing{At: time.Unix(offer.At, 0).UTC(), Every: offer.Every, Cron: offer.Cron, Zone: offer.Zone}
	at, problem := firstRun(timing, now)
	if bad := checkCall(offer.Call, offer.Priority); bad != nil {
		problem = bad
	} else {
		r.Call, r.Priority = offer.Call, offer.Priority
	}
	if problem != nil {
		r.Status = hubapi.ActionFailed
		r.note(now, "Refused: %s", problem.Message)
		return
	}
	if r.Status == "" || offer.Status != hubapi.ActionCancelled {
		r.Timing = timing
	}
	switch offer.Status {
	case hubapi.ActionPending, hubapi.ActionRunning:
		r.plan(at)
		r.note(now, "Scheduled by the site for %s.", stamp(at))
	case hubapi.ActionComplete, hubapi.ActionFailed:
		r.Status = offer.Status
		r.note(now, "The site reports it as %s.", offer.Status)
	default:
		r.Status = hubapi.ActionCancelled
		r.note(now, "Cancelled by the site.")
	}
}

func stamp(at time.Time) string { return at.UTC().Format(time.DateTime) + " UTC" }
