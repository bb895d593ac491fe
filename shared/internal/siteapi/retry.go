package siteapi

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
)

type retryArgs struct {
	GID  string `json:"gid"`
	Site string `json:"site"`
}

type retryAnswer struct {
	Retried int `json:"retried"`
}

// retry takes one of the caller's posts, one site, or else all of the caller's failed posts.
func (c caller) retry(ctx context.Context, args retryArgs) (retryAnswer, error) {
	switch {
	case args.GID != "" && args.Site != "":
		return retryAnswer{}, refuse(hubapi.CodeInvalid, "Name a post or a site, not both.")
	case args.Site != "":
		return retryAnswer{}, c.retrySite(ctx, args.Site)
	case args.GID != "":
		own, err := c.posts(ctx, postsArgs{[]string{args.GID}})
		if err != nil {
			return retryAnswer{}, err
		}
		if len(own.Posts) == 0 {
			return retryAnswer{}, refuse(hubapi.CodeNotFound, "The hub knows of no such post on this site.")
		}
		return c.retryPosts(ctx, args.GID)
	}
	failed, err := c.failedPosts(ctx)
	if err != nil {
		return retryAnswer{}, err
	}
	return c.retryPosts(ctx, failed...)
}

func (c caller) retryPosts(ctx context.Context, gids ...string) (retryAnswer, error) {
	var answer retryAnswer
	for _, gid := range gids {
		reply, err := c.Engine.Retry(ctx, hubapi.RetryRequest{GID: gid})
		if err != nil {
			return answer, err
		}
		answer.Retried += reply.Retried
	}
	return answer, nil
}

// retrySite gives no count, which would tell of other senders' posts.
func (c caller) retrySite(ctx context.Context, site string) error {
	if site != c.site {
		if err := c.checkWebsites(ctx, site); err != nil {
			return err
		}
	}
	_, err := c.Engine.Retry(ctx, hubapi.RetryRequest{Site: site})
	return err
}
