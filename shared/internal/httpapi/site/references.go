package site

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func (c caller) references(ctx context.Context, _ none) (*hubapi.DoubtList, error) {
	return c.Engine.Doubts(ctx, c.site)
}

type settleReferenceArgs struct {
	ID      string `json:"id"`
	Confirm bool   `json:"confirm"`
}

// settleReference takes the rule from the hub's own list, so a site can name only places that its posts have.
func (c caller) settleReference(ctx context.Context, args settleReferenceArgs) (jobAnswer, error) {
	list, err := c.Engine.Doubts(ctx, c.site)
	if err != nil {
		return jobAnswer{}, err
	}
	at := slices.IndexFunc(list.Doubts, func(doubt hubapi.Doubt) bool { return doubt.ID == args.ID })
	if at < 0 {
		return jobAnswer{}, protocol.Refuse(hubapi.CodeNotFound, "Reload the page.", "These numbers are no longer in doubt.")
	}
	rule := list.Doubts[at].Rule
	if !args.Confirm {
		rule.To = route.ToNone
	}
	if err := c.Setup.AddReferenceRule(ctx, c.site, rule); err != nil {
		return jobAnswer{}, err
	}
	job, err := c.Engine.StartJob(ctx, hubapi.JobRequest{Kind: hubapi.Resync, From: c.site, Doubt: args.ID})
	return jobAnswer{job}, err
}
