package hubapi

import (
	"context"
	"net/http"
	"strconv"
)

// PostReport says where one post stands.
type PostReport struct {
	GID   string `json:"gid"`
	Title string `json:"title"`
	// Origin is the site that the post was first read from.
	Origin string       `json:"origin"`
	Copies []CopyReport `json:"copies"`
}

// The states of a copy.
const (
	CopySynced   = "synced"
	CopyPending  = "pending"
	CopyRetrying = "retrying"
	CopyFailed   = "failed"
	// CopyWaiting has arrived, and refers to posts that have not.
	CopyWaiting  = "waiting"
	CopyNotSent  = "not_sent"
	CopyDeleted  = "deleted"
	CopyUnlinked = "unlinked"
)

// CopyReport says where a post stands on one site, and why.
type CopyReport struct {
	Site     string   `json:"site"`
	State    string   `json:"state"`
	ID       int64    `json:"id,omitempty"`
	URL      string   `json:"url,omitempty"`
	Reason   string   `json:"reason,omitempty"`
	Remedy   string   `json:"remedy,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Waiting names what the copy refers to that the site lacks.
	Waiting []string `json:"waiting,omitempty"`
	// Kept names the fields in which the copy keeps its own editors' changes.
	Kept []string `json:"kept,omitempty"`
}

// Explain says where a site's post stands on every other site.
func (c *Client) Explain(ctx context.Context, site string, post int64) (*PostReport, error) {
	return call[PostReport](ctx, c, http.MethodGet, address("sites", site, "posts", strconv.FormatInt(post, 10)), nil)
}
