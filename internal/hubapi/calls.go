package hubapi

import (
	"context"
	"net/http"
	"strconv"
)

// Config returns the hub's sites and routes.
func (c *Client) Config(ctx context.Context) (*Config, error) {
	return call[Config](ctx, c, http.MethodGet, address("config"), nil)
}

// Apply stores a configuration.
func (c *Client) Apply(ctx context.Context, request ApplyRequest) (*ApplyReply, error) {
	return call[ApplyReply](ctx, c, http.MethodPost, address("config"), request)
}

// Pair tells a site its name, secret and targets.
func (c *Client) Pair(ctx context.Context, site string) (*SiteReport, error) {
	return call[SiteReport](ctx, c, http.MethodPost, address("sites", site, "pair"), nil)
}

// Test checks the hub's connection to a site, and changes nothing.
func (c *Client) Test(ctx context.Context, site string) (*SiteReport, error) {
	return call[SiteReport](ctx, c, http.MethodPost, address("sites", site, "test"), nil)
}

// Rotate gives a site a new signing secret.
func (c *Client) Rotate(ctx context.Context, site string, request RotateRequest) (*SiteReport, error) {
	return call[SiteReport](ctx, c, http.MethodPost, address("sites", site, "rotate"), request)
}

// Pause holds a site's work.
func (c *Client) Pause(ctx context.Context, site string) error {
	return c.Do(ctx, http.MethodPost, address("sites", site, "pause"), nil, &struct{}{})
}

// Resume releases a site's work.
func (c *Client) Resume(ctx context.Context, site string) error {
	return c.Do(ctx, http.MethodPost, address("sites", site, "resume"), nil, &struct{}{})
}

// Remove takes a site and its routes out of the network.
func (c *Client) Remove(ctx context.Context, site string) (*RemoveReply, error) {
	return call[RemoveReply](ctx, c, http.MethodDelete, address("sites", site), nil)
}

// Status returns the network's state. With probe, the hub asks each source for its outbox.
func (c *Client) Status(ctx context.Context, probe bool) (*Status, error) {
	return call[Status](ctx, c, http.MethodGet, address("status")+"?probe="+strconv.FormatBool(probe), nil)
}

// Events returns a page of the activity log.
func (c *Client) Events(ctx context.Context, query EventQuery) (*EventPage, error) {
	parameters := map[string]string{"site": query.Site, "kind": query.Kind, "gid": query.GID, "after": query.After, "before": query.Before}
	if query.Limit > 0 {
		parameters["limit"] = strconv.Itoa(query.Limit)
	}
	return call[EventPage](ctx, c, http.MethodGet, withQuery(address("events"), parameters), nil)
}

// Explain says where a site's post stands on every other site.
func (c *Client) Explain(ctx context.Context, site string, post int64) (*PostReport, error) {
	return call[PostReport](ctx, c, http.MethodGet, address("sites", site, "posts", strconv.FormatInt(post, 10)), nil)
}

// Conflicts lists the open conflicts of a site, or with "" of all.
func (c *Client) Conflicts(ctx context.Context, site string) (*ConflictList, error) {
	return call[ConflictList](ctx, c, http.MethodGet, withQuery(address("conflicts"), map[string]string{"site": site}), nil)
}

// SettleConflict restores the edit that lost, or dismisses it.
func (c *Client) SettleConflict(ctx context.Context, id string, restore bool) error {
	action := "dismiss"
	if restore {
		action = "restore"
	}
	return c.Do(ctx, http.MethodPost, address("conflicts", id, action), nil, &struct{}{})
}

// Retry queues failed work again.
func (c *Client) Retry(ctx context.Context, request RetryRequest) (*RetryReply, error) {
	return call[RetryReply](ctx, c, http.MethodPost, address("retry"), request)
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
