package site

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func (c caller) inbox(ctx context.Context, query hubapi.InboxQuery) (*hubapi.InboxPage, error) {
	return c.Inbox.Inbox(ctx, c.site, query)
}

type previewArgs struct {
	GID   string   `json:"gid"`
	Types []string `json:"types"`
}

func (c caller) previewInbox(ctx context.Context, args previewArgs) (*hubapi.InboxPreview, error) {
	return c.Inbox.InboxPreview(ctx, c.site, hubapi.InboxPost{GID: args.GID}, args.Types)
}

type decideArgs struct {
	hubapi.InboxDecision
	Take bool `json:"take"`
	// Rights are those of the user who decides, which only the site can tell.
	Rights inbox.Rights `json:"rights"`
}

func (c caller) decideInbox(ctx context.Context, args decideArgs) (*hubapi.InboxReply, error) {
	for _, post := range args.Posts {
		// Looking up a sender's ID would tell the caller of posts that it was never offered.
		if post.GID == "" {
			return nil, protocol.Invalid("Each post needs its gid.")
		}
	}
	return c.Inbox.DecideInbox(ctx, c.site, args.Take, args.InboxDecision, &args.Rights)
}

func (c caller) senders(ctx context.Context, _ none) (*hubapi.SenderList, error) {
	return c.Setup.Senders(ctx, c.site)
}

type chooseArgs struct {
	Site    string        `json:"site"`
	Choices route.Choices `json:"choices"`
}

func (c caller) chooseForSender(ctx context.Context, args chooseArgs) (*hubapi.SenderList, error) {
	return c.Setup.Choose(ctx, c.site, args.Site, args.Choices)
}
