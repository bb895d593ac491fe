package site

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
)

const actionsPage = 25

type actionsQuery struct {
	Status string `json:"status"`
	Hook   string `json:"hook"`
	Group  string `json:"group"`
	Offset int    `json:"offset"`
}

type actionID struct {
	ID string `json:"id"`
}

// actions lists the site's own actions: the next to run first, or else the last to change.
func (c caller) actions(ctx context.Context, args actionsQuery) (*hubapi.ActionPage, error) {
	query := hubapi.ActionQuery{
		ActionFilter: hubapi.ActionFilter{Site: c.site, Hook: args.Hook, Group: args.Group},
		Status:       args.Status, Offset: args.Offset, Limit: actionsPage,
	}
	if args.Status != hubapi.ActionPending && args.Status != hubapi.ActionPastDue {
		query.OrderBy, query.Descending = "modified", true
	}
	return c.Actions.Search(ctx, query)
}

func (c caller) runAction(ctx context.Context, args actionID) (*hubapi.Action, error) {
	return c.Actions.Run(ctx, hubapi.RunRequest{Site: c.site, ID: args.ID})
}

func (c caller) cancelAction(ctx context.Context, args actionID) (*hubapi.CancelReply, error) {
	return c.Actions.Cancel(ctx, hubapi.CancelRequest{ActionFilter: hubapi.ActionFilter{Site: c.site, ID: args.ID}})
}
