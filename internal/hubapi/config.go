package hubapi

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/postferry/postferry/shared/route"
)

// Config is what a configuration file says, without its passwords.
type Config struct {
	route.Network
	// Sections holds the file's other top-level keys.
	Sections map[string]json.RawMessage `json:"sections,omitempty"`
}

// ApplyRequest stores a configuration. Each site is then paired by a request of its own.
type ApplyRequest struct {
	Config Config `json:"config"`
	// Passwords may leave out a site whose password the hub already has.
	Passwords map[string]string `json:"passwords,omitempty"`
	// Access is by site. For a site in Passwords it replaces what the hub has; for any other, only the members given do.
	Access map[string]Access `json:"access,omitempty"`
	// Hub is the address that sites are given, unless the hub knows its own.
	Hub    string `json:"hub,omitempty"`
	DryRun bool   `json:"dry_run,omitempty"`
	// Force lets the file win clashes, and Prune drops every change made in wp-admin.
	Force bool `json:"force,omitempty"`
	Prune bool `json:"prune,omitempty"`
}

// ApplyReply says what changed, or with DryRun what would.
type ApplyReply struct {
	Changes []Change `json:"changes"`
	// Kept lists how the hub still differs from the file, through changes made in wp-admin.
	Kept     []Change `json:"kept"`
	Warnings []string `json:"warnings"`
	// Sites names every site that the hub now has.
	Sites []string `json:"sites"`
}

// The actions of a change.
const (
	Added   = "added"
	Changed = "changed"
	Removed = "removed"
)

// Change is one difference between two configurations.
type Change struct {
	Action string `json:"action"`
	// Subject reads like "site news" or "route news -> city".
	Subject string   `json:"subject"`
	Details []string `json:"details,omitempty"`
}

// Config returns the hub's sites and routes.
func (c *Client) Config(ctx context.Context) (*Config, error) {
	return call[Config](ctx, c, http.MethodGet, address("config"), nil)
}

// Apply stores a configuration.
func (c *Client) Apply(ctx context.Context, request ApplyRequest) (*ApplyReply, error) {
	return call[ApplyReply](ctx, c, http.MethodPost, address("config"), request)
}

// Schedule is an entry under "schedules" in the configuration file.
type Schedule struct {
	// Run is Resync or Verify.
	Run string `json:"run"`
	// Every is a length of time, such as "6h".
	Every  string   `json:"every,omitempty"`
	Cron   string   `json:"cron,omitempty"`
	Zone   string   `json:"zone,omitempty"`
	From   string   `json:"from,omitempty"`
	To     []string `json:"to,omitempty"`
	Types  []string `json:"post_types,omitempty"`
	Repair bool     `json:"repair,omitempty"`
}

// SchedulesSection is the key of the file that lists Schedules.
const SchedulesSection = "schedules"
