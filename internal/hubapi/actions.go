package hubapi

import (
	"context"
	"encoding/json"
	"net/http"
	"time"
)

// The statuses of an action. ActionPastDue selects and counts the pending ones whose time has passed.
const (
	ActionPending   = "pending"
	ActionRunning   = "running"
	ActionComplete  = "complete"
	ActionFailed    = "failed"
	ActionCancelled = "cancelled"
	ActionPastDue   = "past_due"
)

// ActionStatuses lists all of them.
func ActionStatuses() []string {
	return []string{ActionPending, ActionRunning, ActionComplete, ActionFailed, ActionCancelled, ActionPastDue}
}

// Timing says when an action runs. With nothing set, that is once, as soon as possible.
type Timing struct {
	// At is the time of the next run. A cron expression starts no earlier.
	At time.Time `json:"at,omitzero"`
	// Every is an interval in seconds.
	Every int64  `json:"every,omitempty"`
	Cron  string `json:"cron,omitempty"`
	Zone  string `json:"zone,omitempty"`
}

// Call is what an action does.
type Call struct {
	Hook string `json:"hook"`
	// Args is a JSON array or object, whose values the hook gets.
	Args  json.RawMessage `json:"args,omitempty"`
	Group string          `json:"group,omitempty"`
}

// Action is a hook that runs at set times.
type Action struct {
	ID string `json:"id"`
	// Site is empty for the hub's own upkeep.
	Site string `json:"site,omitempty"`
	Call
	Timing
	// Priority orders the actions that are due together, lowest first.
	Priority int    `json:"priority"`
	Status   string `json:"status"`
	PastDue  bool   `json:"past_due,omitempty"`
	// Runs counts the successes, and Attempts the failures of the current run.
	Runs     int          `json:"runs"`
	Attempts int          `json:"attempts"`
	Modified time.Time    `json:"modified"`
	Log      []ActionNote `json:"log"`
}

// ActionNote is a line of an action's log.
type ActionNote struct {
	Time    time.Time `json:"time"`
	Message string    `json:"message"`
}

// ActionRequest adds an action.
type ActionRequest struct {
	Site string `json:"site"`
	Call
	Timing
	// Priority is 10 if nil.
	Priority *int `json:"priority,omitempty"`
	// Unique adds nothing while an action with this hook, these arguments and this group is pending or running.
	Unique bool `json:"unique,omitempty"`
}

// ActionReply holds the action that was added, or the one that made it needless.
type ActionReply struct {
	Added  bool   `json:"added"`
	Action Action `json:"action"`
}

// ActionFilter selects actions. An empty member selects all.
type ActionFilter struct {
	Site  string          `json:"site,omitempty"`
	ID    string          `json:"id,omitempty"`
	Hook  string          `json:"hook,omitempty"`
	Args  json.RawMessage `json:"args,omitempty"`
	Group string          `json:"group,omitempty"`
}

// ActionQuery searches actions.
type ActionQuery struct {
	ActionFilter
	Status string `json:"status,omitempty"`
	// Since and Until bound Action.At; Until is exclusive.
	Since time.Time `json:"since,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// OrderBy is date, modified, hook, group or priority.
	OrderBy    string `json:"order_by,omitempty"`
	Descending bool   `json:"descending,omitempty"`
	Offset     int    `json:"offset,omitempty"`
	Limit      int    `json:"limit,omitempty"`
}

// ActionPage is one page of Total actions. Counts is by status, and ignores the query's own.
type ActionPage struct {
	Actions []Action       `json:"actions"`
	Total   int            `json:"total"`
	Counts  map[string]int `json:"counts"`
	// Partial is set if there were too many to look at. The rest come later by date, or earlier if descending, and are not counted.
	Partial bool `json:"partial,omitempty"`
}

// CancelRequest cancels the next action that a filter selects, or all of them.
type CancelRequest struct {
	ActionFilter
	All bool `json:"all,omitempty"`
}

// CancelReply counts the actions that were cancelled.
type CancelReply struct {
	Cancelled int `json:"cancelled"`
}

// RunRequest names an action to run now. Site is needed only if several have the ID.
type RunRequest struct {
	Site string `json:"site,omitempty"`
	ID   string `json:"id"`
}

// Actions searches actions.
func (c *Client) Actions(ctx context.Context, query ActionQuery) (*ActionPage, error) {
	return call[ActionPage](ctx, c, http.MethodPost, address("actions", "search"), query)
}

// AddAction schedules a hook on a site.
func (c *Client) AddAction(ctx context.Context, request ActionRequest) (*ActionReply, error) {
	return call[ActionReply](ctx, c, http.MethodPost, address("actions"), request)
}

// CancelActions cancels actions.
func (c *Client) CancelActions(ctx context.Context, request CancelRequest) (*CancelReply, error) {
	return call[CancelReply](ctx, c, http.MethodPost, address("actions", "cancel"), request)
}

// RunAction makes an action due now.
func (c *Client) RunAction(ctx context.Context, request RunRequest) (*Action, error) {
	return call[Action](ctx, c, http.MethodPost, address("actions", "run"), request)
}
