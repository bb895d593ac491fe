// Package hubapi holds the requests and replies of the hub's HTTP API, and its client.
package hubapi

import "time"

// Problem is a failure with its cause and what to do about it.
type Problem struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Remedy  string `json:"remedy,omitempty"`
}

// Status is the state of the whole network.
type Status struct {
	// Idle is set when no outbox, lane, retry or job holds anything. It needs a probe of the outboxes.
	Idle        bool         `json:"idle"`
	Pending     int          `json:"pending"`
	Failed      int          `json:"failed"`
	Waiting     int          `json:"waiting"`
	Conflicts   int          `json:"conflicts"`
	DeadLetters int          `json:"dead_letters"`
	Sites       []SiteStatus `json:"sites"`
	// Jobs lists those that are running.
	Jobs []Job `json:"jobs"`
}

// The states of a site.
const (
	SiteOK = "ok"
	// SiteFailing is retried within seconds, and SiteDown is paused and probed.
	SiteFailing = "failing"
	SiteDown    = "down"
	// SiteStopped has a lasting failure, and waits for a person.
	SiteStopped = "stopped"
	// SitePaused was paused by a person.
	SitePaused = "paused"
)

// SiteStatus is the state of one site. Counts stop at 10,000, or at 100,000 divided by the number of sites.
type SiteStatus struct {
	Name    string   `json:"name"`
	URL     string   `json:"url"`
	State   string   `json:"state"`
	Problem *Problem `json:"problem,omitempty"`
	// Outbox counts the site's unread changes, when probed.
	Outbox   int `json:"outbox"`
	Pending  int `json:"pending"`
	Retrying int `json:"retrying"`
	Failed   int `json:"failed"`
	Waiting  int `json:"waiting"`
	// Failures lists the first few of Failed.
	Failures []Event `json:"failures,omitempty"`
}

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
}

// EventPage is a page of events. Next, unless empty, is the Before or After of the next page.
type EventPage struct {
	Events []Event `json:"events"`
	Next   string  `json:"next,omitempty"`
}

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
}

// Conflict is an edit that lost to a later one made at the same time elsewhere.
type Conflict struct {
	ID    string    `json:"id"`
	Time  time.Time `json:"time"`
	GID   string    `json:"gid"`
	Title string    `json:"title"`
	Field string    `json:"field"`
	// Lost and Won are the start of each value, as text.
	LostSite string `json:"lost_site"`
	Lost     string `json:"lost"`
	WonSite  string `json:"won_site"`
	Won      string `json:"won"`
}

// RetryRequest selects what to send again. Its zero value selects everything, dead letters included.
type RetryRequest struct {
	// Site alone selects the work for, and the reading of, that site.
	Site string `json:"site,omitempty"`
	// Post, an ID on Site, or GID selects one post on every site.
	Post int64  `json:"post,omitempty"`
	GID  string `json:"gid,omitempty"`
}

// RetryReply counts what was queued again.
type RetryReply struct {
	Retried     int `json:"retried"`
	DeadLetters int `json:"dead_letters"`
}
