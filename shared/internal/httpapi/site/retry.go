package site

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// maxRetries keeps one call within the time that a request has.
const maxRetries = 200

type retryArgs struct {
	GID  string `json:"gid"`
	Site string `json:"site"`
}

type retryAnswer struct {
	Retried int `json:"retried"`
}

// retry takes one of the caller's posts, its connection to a site, or else all that has failed.
func (c caller) retry(ctx context.Context, args retryArgs) (answer retryAnswer, err error) {
	switch {
	case args.GID != "" && args.Site != "":
		err = protocol.Invalid("Name a post or a site, not both.")
	case args.GID != "":
		answer.Retried, err = c.retryPost(ctx, args.GID)
	case args.Site != "":
		err = c.reconnect(ctx, args.Site)
	default:
		answer.Retried, err = c.retryAll(ctx)
	}
	return answer, err
}

type catchUpArgs struct {
	// GID limits the catch-up to one item, whose address has changed.
	GID string `json:"gid"`
}

// catchUp has the caller's items looked at again.
func (c caller) catchUp(ctx context.Context, args catchUpArgs) (none, error) {
	if args.GID != "" && !protocol.IsGID(args.GID) {
		return none{}, protocol.Invalid("gid is not an identity.")
	}
	return none{}, c.Engine.CatchUp(ctx, c.site, args.GID)
}

func (c caller) reconnect(ctx context.Context, site string) error {
	if site != c.site {
		if err := c.checkWebsites(ctx, site); err != nil {
			return err
		}
	}
	return c.Engine.Reconnect(ctx, site)
}

// retryPost leaves a post alone unless it is stuck here or on one of the caller's
// websites, because the engine's retry reaches every copy.
func (c caller) retryPost(ctx context.Context, gid string) (int, error) {
	own, err := c.posts(ctx, postsArgs{[]string{gid}})
	if err != nil {
		return 0, err
	}
	report, held := own.Posts[gid]
	if !held {
		return 0, protocol.Refuse(hubapi.CodeNotFound, "", "The hub knows of no such post on this site.")
	}
	stuck, err := c.stuckHere(ctx, gid)
	if err != nil {
		return 0, err
	}
	for _, on := range report.Copies {
		if on.State != hubapi.CopyFailed && on.State != hubapi.CopyRetrying {
			continue
		}
		// The cause may be the connection, which a retry alone does not reopen.
		if err := c.Engine.Reconnect(ctx, on.Site); err != nil {
			return 0, err
		}
		stuck = true
	}
	if !stuck {
		return 0, nil
	}
	_, err = c.Engine.Retry(ctx, hubapi.RetryRequest{GID: gid})
	return 1, err
}

// stuckHere also counts a copy that refused a change as unlinked, so that relinking can catch it up.
func (c caller) stuckHere(ctx context.Context, gid string) (bool, error) {
	held, failure, retry := ledger.Copies(c.site).At(gid), ledger.Failures(c.site).At(gid).Key, ledger.Retries(c.site).At(gid).Key
	snapshot, err := c.Ledger.Load(ctx, held.Key, failure, retry)
	if err != nil {
		return false, err
	}
	record, err := held.In(snapshot)
	return snapshot.Has(failure) || snapshot.Has(retry) || record != nil && record.State == hubapi.CopyUnlinked, err
}

func (c caller) retryAll(ctx context.Context) (int, error) {
	websites, err := c.websiteNames(ctx)
	if err != nil {
		return 0, err
	}
	for _, site := range websites {
		if err := c.Engine.Reconnect(ctx, site); err != nil {
			return 0, err
		}
	}
	failed, err := c.failedOn(ctx, websites)
	if err != nil {
		return 0, err
	}
	failed = failed[:min(len(failed), maxRetries)]
	for _, gid := range failed {
		if _, err := c.Engine.Retry(ctx, hubapi.RetryRequest{GID: gid}); err != nil {
			return 0, err
		}
	}
	here, err := c.Engine.Retry(ctx, hubapi.RetryRequest{Site: c.site})
	if err != nil {
		return 0, err
	}
	return len(failed) + here.Retried, nil
}

// failedOn lists the caller's posts among the first failures of its websites.
func (c caller) failedOn(ctx context.Context, websites []string) ([]string, error) {
	failures := make([][]ledger.Row[ledger.Failure], len(websites))
	err := parallel.Each(websites, websitesAtOnce, func(i int, site string) (err error) {
		failures[i], err = ledger.Failures(site).List(ctx, c.Ledger, store.Query{Limit: maxPosts})
		return err
	})
	if err != nil {
		return nil, err
	}
	gids := map[string]bool{}
	for _, row := range slices.Concat(failures...) {
		gids[row.Key.Sort] = true
	}
	heads, err := ledger.GetAll(ctx, c.Ledger, slices.Collect(maps.Keys(gids)), ledger.Head)
	maps.DeleteFunc(heads, func(_ string, head *merge.Head) bool { return head.Members[c.site] == nil })
	return slices.Sorted(maps.Keys(heads)), err
}
