package hubapi

import (
	"context"
	"net/http"
	"strconv"
	"time"
)

// The kinds of event.
const (
	EventSynced   = "synced"
	EventSkipped  = "skipped"
	EventWarning  = "warning"
	EventWaiting  = "waiting"
	EventRetrying = "retrying"
	EventFailed   = "failed"
	EventConflict = "conflict"
)

// EventKinds lists the kinds of event.
func EventKinds() []string {
	return []string{EventSynced, EventSkipped, EventWarning, EventWaiting, EventRetrying, EventFailed, EventConflict}
}

// Event is one line of the activity log.
type Event struct {
	// ID sorts by time.
	ID   string    `json:"id"`
	Time time.Time `json:"time"`
	Kind string    `json:"kind"`
	// From is the site where the change was made, and To the site that it was for.
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	GID  string `json:"gid,omitempty"`
	// Post is the post's ID on From, and Copy its ID on To.
	Post    int64  `json:"post,omitempty"`
	Copy    int64  `json:"copy,omitempty"`
	Title   string `json:"title,omitempty"`
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
	Trace   string `json:"trace,omitempty"`
	// LagMS is how long an edit took from its notice to this copy. A job's copies have none.
	LagMS int64 `json:"lag_ms,omitempty"`
}

// EventQuery selects events: the newest first, or with After the oldest first.
type EventQuery struct {
	// Site matches From or To.
	Site   string `json:"site,omitempty"`
	Kind   string `json:"kind,omitempty"`
	GID    string `json:"gid,omitempty"`
	After  string `json:"after,omitempty"`
	Before string `json:"before,omitempty"`
	Limit  int    `json:"limit,omitempty"`
	// Text holds words that must all be in the title, the message or a site's name, or be the post's ID. Case is ignored.
	Text string `json:"text,omitempty"`
}

// EventPage is a page of events. Next, unless empty, is the Before or After of the next page.
type EventPage struct {
	Events []Event `json:"events"`
	Next   string  `json:"next,omitempty"`
}

// Events returns a page of the activity log.
func (c *Client) Events(ctx context.Context, query EventQuery) (*EventPage, error) {
	parameters := map[string]string{"site": query.Site, "kind": query.Kind, "gid": query.GID, "after": query.After, "before": query.Before, "text": query.Text}
	if query.Limit > 0 {
		parameters["limit"] = strconv.Itoa(query.Limit)
	}
	return call[EventPage](ctx, c, http.MethodGet, withQuery(address("events"), parameters), nil)
}
