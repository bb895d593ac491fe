package site

import (
	"context"
	"errors"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/store"
)

type behindArgs struct {
	// Stuck leaves out what is merely queued for a website that works.
	Stuck bool `json:"stuck"`
}

type behindAnswer struct {
	GIDs []string `json:"gids"`
	// TooMany is set, and GIDs empty, when there are more than can be listed.
	TooMany bool `json:"too_many"`
}

// postsBehind lists the caller's posts that one of its websites has yet to get, so that a post list need ask only about those.
func (c caller) postsBehind(ctx context.Context, args behindArgs) (*behindAnswer, error) {
	websites, err := c.websiteNames(ctx)
	if err != nil {
		return nil, err
	}
	found := make([][]string, len(websites))
	err = parallel.Each(websites, websitesAtOnce, func(i int, site string) (err error) {
		found[i], err = c.behindOn(ctx, site, args.Stuck)
		return err
	})
	if err != nil {
		return nil, err
	}
	gids := slices.Compact(slices.Sorted(slices.Values(slices.Concat(found...))))
	if len(gids) > maxPosts {
		return &behindAnswer{GIDs: []string{}, TooMany: true}, nil
	}
	answer := &behindAnswer{GIDs: []string{}}
	err = c.Ledger.EachHead(ctx, gids, func(head *merge.Head) {
		if head.Members[c.site] != nil {
			answer.GIDs = append(answer.GIDs, head.GID)
		}
	})
	return answer, err
}

func (c caller) behindOn(ctx context.Context, site string, stuck bool) ([]string, error) {
	state, _, errHealth := c.Engine.SiteHealth(ctx, site)
	failed, errFailed := identitiesOn(ctx, c.Ledger, ledger.Failures(site))
	retried, errRetried := identitiesOn(ctx, c.Ledger, ledger.Retries(site))
	gids, err := slices.Concat(failed, retried), errors.Join(errHealth, errFailed, errRetried)
	if err != nil || stuck && (state == hubapi.SiteOK || state == hubapi.SitePaused) {
		return gids, err
	}
	live, errLive := identitiesOn(ctx, c.Ledger, ledger.Lane(site, ledger.Live))
	bulk, errBulk := identitiesOn(ctx, c.Ledger, ledger.Lane(site, ledger.Bulk))
	return slices.Concat(gids, live, bulk), errors.Join(errLive, errBulk)
}

// identitiesOn reads one more than can be listed, which tells that there are too many.
func identitiesOn[T any](ctx context.Context, l *ledger.Ledger, shelf ledger.Shelf[T]) ([]string, error) {
	rows, err := shelf.List(ctx, l, store.Query{Limit: maxPosts + 1})
	gids := make([]string, len(rows))
	for i, row := range rows {
		gids[i] = row.Key.Sort
	}
	return gids, err
}
