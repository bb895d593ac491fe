package ledger

import (
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// How long records stay.
const (
	day          = 24 * time.Hour
	EventLife    = 14 * day
	JobLife      = 14 * day
	ConflictLife = 90 * day
	// ExtinctLife is for an item that was deleted for good and is shown nowhere.
	ExtinctLife = 365 * day
)

// Head addresses the state of an item.
func Head(gid string) Ref[merge.Head] {
	return Shelf[merge.Head]{Partition: "item#" + gid}.At("head")
}

// Copy is what a site is known to hold of an item.
type Copy struct {
	ID  int64  `json:"id,omitempty"`
	URL string `json:"url,omitempty"`
	// Held is the revision that the site holds.
	Held int64 `json:"held,omitempty"`
	// State is "" or, with a Reason, why the site does not follow: one of hubapi's copy states.
	State    string   `json:"state,omitempty"`
	Reason   string   `json:"reason,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Waiting maps the identities that the copy waits for to their names.
	Waiting map[string]string `json:"waiting,omitempty"`
	// Withdrawn is set while a route keeps the copy out of view, so that no link leads to it.
	Withdrawn bool `json:"withdrawn,omitempty"`
	// Digests holds the start of a digest of each large field that the site stored as it was sent, if the site takes digests.
	Digests map[string]string `json:"digests,omitempty"`
}

// Copies holds a site's copies, by identity.
func Copies(site string) Shelf[Copy] { return Shelf[Copy]{Partition: "copy#" + site} }

// Acceptance holds the differences between a copy and its original that a person has accepted:
// by field, a digest of both values.
type Acceptance struct {
	Differences map[string]string `json:"differences"`
}

// Acceptances holds a site's acceptances, by identity.
func Acceptances(site string) Shelf[Acceptance] {
	return Shelf[Acceptance]{Partition: "accepted#" + site}
}

// Wait says that one item must be looked at again when another is written.
type Wait struct{}

// Waits holds a site's waits, by the awaited identity, "#" and the waiting one.
func Waits(site string) Shelf[Wait] { return Shelf[Wait]{Partition: "wait#" + site} }

// Health is the trouble that a site is in. A healthy site has no record.
type Health struct {
	Failures int            `json:"failures,omitempty"`
	Since    time.Time      `json:"since"`
	RetryAt  time.Time      `json:"retry_at,omitzero"`
	Problem  protocol.Error `json:"problem,omitzero"`
	// Stopped is set after a lasting failure. RetryAt is then when to ask whether it has ended.
	Stopped bool `json:"stopped,omitempty"`
	// After is the last item tried alone, so that the next try takes another.
	After string `json:"after,omitempty"`
}

// Healths holds a site's records, by concern.
func Healths(site string) Shelf[Health] { return Shelf[Health]{Partition: "health#" + site} }

// Failure is an item that will not be tried again until someone asks.
type Failure struct {
	hubapi.Event
	// Unread names the item if it was the reading that failed.
	Unread *protocol.Local `json:"unread,omitempty"`
}

// Failures holds a site's failures: deliveries by identity, readings by "read#", kind and ID.
func Failures(site string) Shelf[Failure] { return Shelf[Failure]{Partition: "failed#" + site} }

// Conflict keeps the value that lost.
type Conflict struct {
	hubapi.Conflict
	Edit *merge.Edit `json:"edit"`
	// Merged is set if only a part lost. It is the value that was kept, which differs from Edit's in that part alone.
	Merged *references.Value `json:"merged,omitempty"`
}

// ConflictAt addresses a conflict. It is kept apart from the lists, which are read far more often.
func ConflictAt(id string) Ref[Conflict] {
	return Shelf[Conflict]{Partition: "lost#" + id, TTL: ConflictLife}.At("value")
}

// Conflicts lists, by time, the conflicts that a site had a part in, or with no site all.
func Conflicts(site string) Shelf[hubapi.Conflict] {
	return Shelf[hubapi.Conflict]{Partition: "conflict#" + site, TTL: ConflictLife}
}

// Job is a resync or verify, with its place. Until it ends, its counts leave out those of its Tallies.
type Job struct {
	hubapi.Job
	// After is the last post listed by a resync.
	After int64 `json:"after,omitempty"`
	// Sites are those that are written or verified. A verify is at Sites[Site], past AfterGID.
	Sites    []string `json:"sites"`
	Site     int      `json:"site,omitempty"`
	AfterGID string   `json:"after_gid,omitempty"`
	// Strays is set once a verify has gone on to the copies on that site that the ledger does not know.
	Strays bool `json:"strays,omitempty"`
	// OnlyGID limits a verify to one item.
	OnlyGID string `json:"only_gid,omitempty"`
	// SecondPass is set once an undo has dealt with terms and files, or an authoritative resync has listed its site.
	SecondPass bool `json:"second_pass,omitempty"`
	// Listed is set once everything has been handed on.
	Listed  bool      `json:"listed,omitempty"`
	Stepped time.Time `json:"stepped"`
}

// Trace is the ID that the logs carry for all that the job does.
func (j *Job) Trace() string { return "job_" + j.ID }

// RunningJobs marks those of Jobs that have not ended. Both are by ID.
var (
	Jobs        = Shelf[Job]{Partition: "job", TTL: JobLife}
	RunningJobs = Shelf[JobMark]{Partition: "job-running"}
)

// JobMark lets a site find its own running jobs without reading the others.
type JobMark struct {
	From string `json:"from,omitempty"`
}

// Tally counts the ends of a job's deliveries to one site.
type Tally struct {
	Written   int `json:"written,omitempty"`
	Unchanged int `json:"unchanged,omitempty"`
	Failed    int `json:"failed,omitempty"`
	Warnings  int `json:"warnings,omitempty"`
}

// Plus returns the sum of two tallies. The other may be nil.
func (t Tally) Plus(other *Tally) *Tally {
	if other == nil {
		return &t
	}
	return &Tally{t.Written + other.Written, t.Unchanged + other.Unchanged, t.Failed + other.Failed, t.Warnings + other.Warnings}
}

// Tallies holds a job's tallies by site, so that no two sites write one record.
func Tallies(job string) Shelf[Tally] { return Shelf[Tally]{Partition: "tally#" + job, TTL: JobLife} }

// IsOwed reports whether the site holds a copy, and was not sent a revision that it should have, as for want of a route.
func (c Copy) IsOwed(want int64) bool {
	return c.State == hubapi.CopyNotSent && c.ID != 0 && c.Held < want
}
