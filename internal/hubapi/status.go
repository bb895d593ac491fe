package hubapi

import (
	"context"
	"net/http"
	"strconv"
)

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
	// Braked names the sites whose brake is on.
	Braked []string `json:"braked,omitempty"`
	// CountLimit is where the counts of each site stop.
	CountLimit int `json:"count_limit,omitempty"`
	// Jobs lists those that are running.
	Jobs []Job `json:"jobs"`
	// Problem is what is wrong with the hub itself.
	Problem *Problem `json:"problem,omitempty"`
}

// DiskFull is the problem of a hub that has no room left.
func DiskFull() *Problem {
	return &Problem{Code: CodeInternal, Message: "The hub's disk is full.", Remedy: "Make room in its data folder, then run postferry retry. Changes wait on their sites meanwhile."}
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
	// SiteNotConnected has never been paired at its address.
	SiteNotConnected = "not_connected"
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
	// Inbox counts what the site holds back by its own choice, and PausedSenders names those that its owner has paused.
	Inbox         InboxCounts `json:"inbox,omitzero"`
	PausedSenders []string    `json:"paused_senders,omitempty"`
	// Stalled is set when changes have waited five minutes for a site that is neither down nor paused.
	Stalled bool `json:"stalled,omitempty"`
	// Failures lists the first few of Failed.
	Failures []Event `json:"failures,omitempty"`
}

// Status returns the network's state. With probe, the hub asks each source for its outbox.
func (c *Client) Status(ctx context.Context, probe bool) (*Status, error) {
	return call[Status](ctx, c, http.MethodGet, address("status")+"?probe="+strconv.FormatBool(probe), nil)
}
