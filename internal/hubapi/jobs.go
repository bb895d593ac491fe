package hubapi

import (
	"context"
	"net/http"
	"time"
)

// The kinds of job.
const (
	Resync = "resync"
	Verify = "verify"
	Undo   = "undo"
)

// MaxNamedPosts keeps a job's record small.
const MaxNamedPosts = 1000

// JobRequest starts a job in the hub.
type JobRequest struct {
	Kind string `json:"kind"`
	// From is the site that a resync reads, or whose changes an undo takes back.
	From string `json:"from,omitempty"`
	// To limits the sites that are written or verified.
	To    []string `json:"to,omitempty"`
	Types []string `json:"types,omitempty"`
	// Since and Until bound a resync's publish dates, or an undo's span; Until is exclusive.
	Since time.Time `json:"since,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// Doubt limits a resync to reading again the items that have the doubt with this ID.
	Doubt string `json:"doubt,omitempty"`
	// Posts limits a resync to the posts with these IDs, at most MaxNamedPosts.
	Posts []int64 `json:"posts,omitempty"`
	// DryRun makes a resync count what it would send.
	DryRun bool `json:"dry_run,omitempty"`
	// Authoritative makes a resync take its site, as it stands, for the truth.
	Authoritative bool `json:"authoritative,omitempty"`
	// Repair makes a verify mend what it finds.
	Repair bool `json:"repair,omitempty"`
	// Accept makes a verify accept the altered values that it finds, until either side changes them again.
	Accept bool `json:"accept,omitempty"`
	// Scheduled marks a job that a schedule started. On AWS, its failure or its drift raises an alarm.
	Scheduled bool `json:"scheduled,omitempty"`
	// Post limits a verify of one site to the post with this ID there.
	Post int64 `json:"post,omitempty"`
}

// The states of a job.
const (
	JobRunning   = "running"
	JobDone      = "done"
	JobCancelled = "cancelled"
	JobFailed    = "failed"
)

// Job is a resync or a verify, with its progress.
type Job struct {
	ID       string     `json:"id"`
	Request  JobRequest `json:"request"`
	State    string     `json:"state"`
	Started  time.Time  `json:"started"`
	Finished time.Time  `json:"finished,omitzero"`
	// Problem is why the job failed, or what holds it up.
	Problem *Problem `json:"problem,omitempty"`
	// Posts is how many there are to read, if known, and Read how many have been.
	Posts int `json:"posts"`
	Read  int `json:"read"`
	// Queued counts copies handed on so far. Each ends as Written, Unchanged or Failed.
	Queued    int `json:"queued"`
	Written   int `json:"written"`
	Unchanged int `json:"unchanged"`
	Failed    int `json:"failed"`
	// Skipped counts copies that a rule held back.
	Skipped int `json:"skipped"`
	// Inbox counts the offers and updates that their sites have yet to take, or have declined. A verify counts only updates.
	Inbox int `json:"inbox,omitempty"`
	// Warnings counts those that the job's copies added to the activity log.
	Warnings int `json:"warnings,omitempty"`
	// Forecasts sums up a dry run, for each target.
	Forecasts []Forecast `json:"forecasts,omitempty"`
	// Percent is how much of the whole job is done.
	Percent float64 `json:"percent"`
	// Found counts what a verify or a dry run found, and Findings lists the first 500.
	Found    int       `json:"found"`
	Findings []Finding `json:"findings,omitempty"`
	// Accepted counts the copies that differ only in ways that a person has accepted.
	Accepted int `json:"accepted,omitempty"`
	// Doubted counts the copies in which a verify met numbers that may be IDs, and Doubts lists the first 100.
	Doubted int       `json:"doubted,omitempty"`
	Doubts  []Finding `json:"doubts,omitempty"`
}

// The kinds of finding.
const (
	Missing = "missing"
	Stale   = "stale"
	Altered = "altered"
	// Orphaned is a copy whose original is gone.
	Orphaned = "orphaned"
	// Doubted is a copy that holds a number of its source which may be an ID. It stands only in Job.Doubts.
	Doubted = "doubted"
)

// Finding is a copy that differs from its original.
type Finding struct {
	Kind   string   `json:"kind"`
	Site   string   `json:"site"`
	GID    string   `json:"gid"`
	ID     int64    `json:"id,omitempty"`
	Title  string   `json:"title"`
	Fields []string `json:"fields,omitempty"`
	// Status is the one that a dry run's copy would have.
	Status string `json:"status,omitempty"`
	// FieldNames lists Fields in an editor's words.
	FieldNames string `json:"field_names,omitempty"`
	Reason     string `json:"reason,omitempty"`
}

// JobList holds recent jobs.
type JobList struct {
	Jobs []Job `json:"jobs"`
}

// StartJob starts a resync or a verify.
func (c *Client) StartJob(ctx context.Context, request JobRequest) (*Job, error) {
	return call[Job](ctx, c, http.MethodPost, address("jobs"), request)
}

// Job returns one job's progress.
func (c *Client) Job(ctx context.Context, id string) (*Job, error) {
	return call[Job](ctx, c, http.MethodGet, address("jobs", id), nil)
}

// Jobs lists recent jobs.
func (c *Client) Jobs(ctx context.Context) (*JobList, error) {
	return call[JobList](ctx, c, http.MethodGet, address("jobs"), nil)
}

// CancelJob stops a job.
func (c *Client) CancelJob(ctx context.Context, id string) (*Job, error) {
	return call[Job](ctx, c, http.MethodPost, address("jobs", id, "cancel"), nil)
}
