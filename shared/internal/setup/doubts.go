package setup

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Doubter lists the numbers that may be IDs, and starts the job that reads their posts again.
type Doubter interface {
	Doubts(ctx context.Context, site string) (*hubapi.DoubtList, error)
	StartJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error)
}

// SettleDoubt confirms or dismisses a doubt. It takes the rule from the hub's own list, so a caller can name only places that the site's posts have.
func (s *Setup) SettleDoubt(ctx context.Context, engine Doubter, site, id string, confirm bool) (*hubapi.Job, error) {
	list, err := engine.Doubts(ctx, site)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(list.Doubts, func(doubt hubapi.Doubt) bool { return doubt.ID == id })
	if at < 0 {
		return nil, protocol.Refuse(hubapi.CodeNotFound, "Reload the page.", "These numbers are no longer in doubt.")
	}
	rule := list.Doubts[at].Rule
	if !confirm {
		rule.To = route.ToNone
	}
	if err := s.AddReferenceRule(ctx, site, rule); err != nil {
		return nil, err
	}
	return engine.StartJob(ctx, hubapi.JobRequest{Kind: hubapi.Resync, From: site, Doubt: id})
}
