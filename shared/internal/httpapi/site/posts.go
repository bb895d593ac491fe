package site

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const maxPosts = 1000

type postsArgs struct {
	GIDs []string `json:"gids"`
}

type postsAnswer struct {
	Posts map[string]hubapi.PostReport `json:"posts"`
}

// posts reports on posts that the caller holds, and on their copies at the end of its own routes.
func (c caller) posts(ctx context.Context, args postsArgs) (*postsAnswer, error) {
	if len(args.GIDs) > maxPosts {
		return nil, protocol.Invalid("One call takes at most %d posts.", maxPosts)
	}
	reports, err := c.Engine.Reports(ctx, c.site, args.GIDs)
	return &postsAnswer{Posts: reports}, err
}
