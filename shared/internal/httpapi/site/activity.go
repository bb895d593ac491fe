package site

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	eventsPerPage = 50
	// maxEventReads bounds the search for a full page of one website's events.
	maxEventReads = 10
)

type eventsArgs struct {
	Kind   string `json:"kind"`
	GID    string `json:"gid"`
	Before string `json:"before"`
	// Site is the other end of the events.
	Site string `json:"site"`
}

func (c caller) events(ctx context.Context, args eventsArgs) (*hubapi.EventPage, error) {
	if args.Kind != "" && !slices.Contains(hubapi.EventKinds(), args.Kind) {
		return nil, protocol.Invalid("%.60q is not a kind of event.", args.Kind)
	}
	answer := &hubapi.EventPage{Events: []hubapi.Event{}, Next: args.Before}
	for range maxEventReads {
		page, err := c.Engine.Events(ctx, hubapi.EventQuery{Site: c.site, Kind: args.Kind, GID: args.GID, Before: answer.Next, Limit: eventsPerPage})
		if err != nil {
			return nil, err
		}
		for _, event := range page.Events {
			if args.Site == "" || event.From == args.Site || event.To == args.Site {
				answer.Events = append(answer.Events, event)
			}
		}
		// A page that is short has used up a search's budget.
		if answer.Next = page.Next; answer.Next == "" || len(answer.Events) >= eventsPerPage || len(page.Events) < eventsPerPage {
			break
		}
	}
	return answer, nil
}

func (c caller) conflicts(ctx context.Context, _ none) (hubapi.ConflictList, error) {
	conflicts, err := c.Engine.Conflicts(ctx, c.site)
	return hubapi.ConflictList{Conflicts: append([]hubapi.Conflict{}, conflicts...)}, err
}

type conflictsOnArgs struct {
	GID string `json:"gid"`
}

func (c caller) conflictsOn(ctx context.Context, args conflictsOnArgs) (hubapi.ConflictList, error) {
	conflicts, err := c.Engine.ConflictsOn(ctx, c.site, args.GID)
	return hubapi.ConflictList{Conflicts: conflicts}, err
}

type settleArgs struct {
	ID      string `json:"id"`
	Restore bool   `json:"restore"`
}

func (c caller) settleConflict(ctx context.Context, args settleArgs) (none, error) {
	return none{}, c.Engine.SettleConflict(ctx, c.site, args.ID, args.Restore)
}
