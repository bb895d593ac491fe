package hubapi

import (
	"context"
	"net/http"
	"time"
)

// NotifySection is the key of the file that lists Destinations.
const NotifySection = "notify"

// Destination is a place that alerts are sent to. It has one of Webhook, Slack and Email.
type Destination struct {
	Webhook string `json:"webhook,omitempty"`
	// Secret signs a webhook. Without it, the hub makes one.
	Secret string `json:"secret,omitempty"`
	// Events is "all" for a webhook that also wants every event of the activity log.
	Events string `json:"events,omitempty"`

	Slack string `json:"slack,omitempty"`

	Email []string    `json:"email,omitempty"`
	From  string      `json:"from,omitempty"`
	SMTP  *MailServer `json:"smtp,omitempty"`
}

// MailServer takes a destination's email.
type MailServer struct {
	Host     string `json:"host"`
	Port     int    `json:"port,omitempty"`
	Username string `json:"username,omitempty"`
	Password string `json:"password,omitempty"`
	// TLS is required unless this is false, or the host is this machine.
	TLS *bool `json:"tls,omitempty"`
}

// The kinds of alert.
const (
	AlertFailed      = "failed"
	AlertConflict    = "conflict"
	AlertSiteDown    = "site_down"
	AlertSiteUp      = "site_up"
	AlertStalled     = "stalled"
	AlertDeadLetters = "dead_letters"
	AlertBrake       = "brake"
	AlertHub         = "hub"
	AlertTest        = "test"
)

// Alert is one kind of trouble at one site, however often it happened.
type Alert struct {
	Kind    string    `json:"kind"`
	Site    string    `json:"site,omitempty"`
	Count   int       `json:"count"`
	First   time.Time `json:"first"`
	Last    time.Time `json:"last"`
	Message string    `json:"message"`
	Remedy  string    `json:"remedy,omitempty"`
	// Examples holds the first few events of a failure or a conflict.
	Examples []Event `json:"examples,omitempty"`
}

// Notification is the body that a webhook gets. Type is "alerts" or "events".
type Notification struct {
	Type   string  `json:"type"`
	Hub    string  `json:"hub"`
	Text   string  `json:"text,omitempty"`
	Alerts []Alert `json:"alerts,omitempty"`
	Events []Event `json:"events,omitempty"`
}

// DestinationStatus says how a destination stands.
type DestinationStatus struct {
	// Name has no secret in it, as in "webhook at example.org".
	Name string `json:"name"`
	// Secret is the one that the hub made for a webhook.
	Secret   string    `json:"secret,omitempty"`
	LastSent time.Time `json:"last_sent,omitzero"`
	// Problem is why the last message could not be sent.
	Problem string `json:"problem,omitempty"`
}

// DestinationList holds the destinations, in the order of the file.
type DestinationList struct {
	Destinations []DestinationStatus `json:"destinations"`
}

// Destinations lists where alerts go.
func (c *Client) Destinations(ctx context.Context) (*DestinationList, error) {
	return call[DestinationList](ctx, c, http.MethodGet, address("notify"), nil)
}

// TestDestinations sends each a test message.
func (c *Client) TestDestinations(ctx context.Context) (*DestinationList, error) {
	return call[DestinationList](ctx, c, http.MethodPost, address("notify", "test"), nil)
}
