package hubapi

import (
	"context"
	"net/http"
)

// LinkRequest says that a post on one site is the copy of a post on another.
type LinkRequest struct {
	From string `json:"from"`
	Post int64  `json:"post"`
	To   string `json:"to"`
	Copy int64  `json:"copy"`
}

// LinkReply confirms a link. The copy is adopted when the post is next sent.
type LinkReply struct {
	Title     string `json:"title"`
	CopyTitle string `json:"copy_title"`
	// Already is set if the two were linked before.
	Already bool `json:"already,omitempty"`
	// Warnings name the former copies that were cut loose.
	Warnings []string `json:"warnings,omitempty"`
}

// Link names a post's copy.
func (c *Client) Link(ctx context.Context, request LinkRequest) (*LinkReply, error) {
	return call[LinkReply](ctx, c, http.MethodPost, address("links"), request)
}
