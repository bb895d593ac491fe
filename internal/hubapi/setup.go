package hubapi

import (
	"encoding/json"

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

// SiteReport is the result of testing or pairing a site. A site's failure is
// a Problem here, and not an error of the request.
type SiteReport struct {
	Site      string   `json:"site"`
	URL       string   `json:"url"`
	OK        bool     `json:"ok"`
	Problem   *Problem `json:"problem,omitempty"`
	Title     string   `json:"title,omitempty"`
	WordPress string   `json:"wordpress,omitempty"`
	Plugin    string   `json:"plugin,omitempty"`
	PostTypes []string `json:"post_types,omitempty"`
	Warnings  []string `json:"warnings,omitempty"`
	// Limits says what cannot travel to or from the site.
	Limits       []string                   `json:"limits,omitempty"`
	Integrations map[string]json.RawMessage `json:"integrations,omitempty"`
}

// DefaultOverlapSeconds is how long a replaced signing secret stays valid.
const DefaultOverlapSeconds = 3600

// RotateRequest gives a site a new signing secret.
type RotateRequest struct {
	// OverlapSeconds defaults to DefaultOverlapSeconds. Zero revokes the old secret at once.
	OverlapSeconds *int `json:"overlap_seconds,omitempty"`
}

// RemoveReply says what went with a site.
type RemoveReply struct {
	Changes  []Change `json:"changes"`
	Warnings []string `json:"warnings"`
}

// JobList holds recent jobs.
type JobList struct {
	Jobs []Job `json:"jobs"`
}

// ConflictList holds open conflicts.
type ConflictList struct {
	Conflicts []Conflict `json:"conflicts"`
}
