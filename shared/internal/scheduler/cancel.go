package scheduler

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Cancel cancels the next action that a filter selects, or all. One that is running finishes, and does not recur.
func (s *Scheduler) Cancel(ctx context.Context, request hubapi.CancelRequest) (*hubapi.CancelReply, error) {
	if request.ID == "" && request.Hook == "" && request.Group == "" && len(request.Args) == 0 {
		return nil, protocol.Invalid("Name the actions to cancel by ID, hook, arguments or group.")
	}
	chosen, err := s.toCancel(ctx, request)
	if err != nil {
		return nil, err
	}
	bySite := map[string][]string{}
	for _, a := range chosen {
		bySite[siteOf(a)] = append(bySite[siteOf(a)], a.ID)
	}
	reply := &hubapi.CancelReply{}
	for site, ids := range bySite {
		slices.Sort(ids)
		for some := range slices.Chunk(slices.Compact(ids), dueWindow) {
			written, err := s.change(ctx, site, some, func(_ string, r *record) *record {
				if r == nil || !isOpen(r.Status) {
					return nil
				}
				r.Status = hubapi.ActionCancelled
				r.note(s.Now(), "Cancelled by a person.")
				return r
			})
			if err := errors.Join(err, s.publish(ctx, site, written)); err != nil {
				return nil, err
			}
			reply.Cancelled += len(written)
		}
	}
	return reply, nil
}

func (s *Scheduler) toCancel(ctx context.Context, request hubapi.CancelRequest) ([]*hubapi.Action, error) {
	if request.ID != "" {
		if !request.All {
			if _, err := s.only(ctx, request.Site, request.ID); err != nil {
				return nil, err
			}
		}
		return s.withID(ctx, request.ActionFilter)
	}
	sites, err := s.sites(ctx, request.Site)
	if err != nil {
		return nil, err
	}
	var turn sync.Mutex
	var chosen []*hubapi.Action
	err = eachSite(sites, func(site string) error {
		return s.eachOpen(ctx, site, request.ActionFilter, func(open []*hubapi.Action) error {
			turn.Lock()
			defer turn.Unlock()
			if !request.All {
				chosen = []*hubapi.Action{slices.MinFunc(append(chosen, open[0]), byDate)}
				return errEnough
			}
			// There may be very many, so their logs and arguments are let go.
			for _, a := range open {
				chosen = append(chosen, &hubapi.Action{ID: a.ID, Site: a.Site})
			}
			return nil
		})
	})
	return chosen, err
}
