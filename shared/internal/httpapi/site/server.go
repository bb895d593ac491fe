// Package site answers the signed calls of the plugin's screens, which
// docs/internals/site-api.md describes. A site sees and changes only what concerns itself.
package site

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/httpapi/operator"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/overrides"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

// Pattern is the route of the calls.
const Pattern = "POST /v1/site/{site}"

const (
	maxBody = 128 << 10
	// rememberFor outlasts the ten minutes in which one timestamp can be accepted.
	rememberFor = time.Hour
)

// Engine is what the calls need of the sync engine.
type Engine interface {
	// SiteHealth returns one of hubapi's site states, and what is wrong, if anything. It calls no site.
	SiteHealth(ctx context.Context, site string) (state string, problem *hubapi.Problem, err error)
	// Events returns one page of the activity log.
	Events(ctx context.Context, query hubapi.EventQuery) (*hubapi.EventPage, error)
	// Reports says where a site's posts stand on its targets, from the ledger alone. It leaves out those that the site does not hold.
	Reports(ctx context.Context, site string, gids []string) (map[string]hubapi.PostReport, error)
	// Conflicts lists the open conflicts that a site had a part in, or with no site all, newest first.
	Conflicts(ctx context.Context, site string) ([]hubapi.Conflict, error)
	// ConflictsOn lists those of them that are on one item.
	ConflictsOn(ctx context.Context, site, gid string) ([]hubapi.Conflict, error)
	// SettleConflict takes a conflict off the list, after putting back the value that lost if asked to. A site may settle only its own.
	SettleConflict(ctx context.Context, site, id string, restore bool) error
	// Retry queues again what has failed or is set aside, and counts it.
	Doubts(ctx context.Context, site string) (*hubapi.DoubtList, error)
	Retry(ctx context.Context, request hubapi.RetryRequest) (*hubapi.RetryReply, error)
	// Reconnect clears a site's failures, and tries it at once. A pause stays.
	Reconnect(ctx context.Context, site string) error
	CatchUp(ctx context.Context, site, gid string) error
	// StartJob checks and stores a job, which then runs in the background.
	StartJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error)
	// Jobs returns the running jobs and the latest, newest first. With a site, only those that read it.
	Jobs(ctx context.Context, from string) ([]hubapi.Job, error)
	// CancelJob stops a job, and keeps what it has written. One that has ended is returned as it is.
	CancelJob(ctx context.Context, id string) (*hubapi.Job, error)
}

// Config holds what the calls work with.
type Config struct {
	Engine    Engine
	Actions   operator.Actions
	History   operator.History
	Inbox     operator.Inbox
	Overrides *overrides.Keeper
	Setup     *setup.Setup
	Ledger    *ledger.Ledger
	Verifier  *notice.Verifier
	// Log defaults to slog.Default.
	Log *slog.Logger
}

// caller is a site whose signature has been verified.
type caller struct {
	*Config
	site string
}

// New returns the handler of Pattern.
func New(config Config) http.Handler {
	config.Log = cmp.Or(config.Log, slog.Default())
	return withPhrases(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		answer, err := caller{&config, r.PathValue("site")}.answer(r)
		if refusal, ok := errors.AsType[*notice.Refusal](err); ok {
			operator.WriteJSON(w, refusal.Status, map[string]any{"error": refusal})
		} else if err != nil {
			operator.WriteError(w, config.Log.With("site", r.PathValue("site")), err)
		} else {
			operator.WriteJSON(w, http.StatusOK, answer)
		}
	}))
}

func (c caller) answer(r *http.Request) (any, error) {
	ctx := r.Context()
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, &notice.Refusal{Status: http.StatusRequestEntityTooLarge, Code: "body_too_large", Message: fmt.Sprintf("The body is larger than %d KiB.", maxBody>>10)}
	}
	if err != nil {
		return nil, protocol.Invalid("The body was cut short.")
	}
	if err := c.Verifier.Verify(ctx, c.site, r.Header, body); err != nil {
		return nil, err
	}
	var request struct {
		Call string          `json:"call"`
		Args json.RawMessage `json:"args"`
	}
	if json.Unmarshal(body, &request) != nil {
		return nil, protocol.Invalid(`The body must be {"call":"…","args":{…}}.`)
	}
	handle, known := calls[request.Call]
	if !known {
		return nil, protocol.Refuse(hubapi.CodeNotFound, "", "The hub has no call named %.60q. It may be older than the plugin.", request.Call)
	}
	if err := c.useOnce(ctx, r.Header.Get("Webhook-Id")); err != nil {
		return nil, err
	}
	return handle(c, ctx, request.Args)
}

// useOnce refuses a replay, which could bring back a removed route or read what has happened since.
func (c caller) useOnce(ctx context.Context, messageID string) error {
	sum := sha256.Sum256([]byte(messageID))
	used := ledger.Shelf[none]{Partition: "call#" + c.site, TTL: rememberFor}
	batch := c.Ledger.Batch()
	used.At(hex.EncodeToString(sum[:16])).Put(batch, &none{}, store.Absent)
	refused, err := batch.Commit(ctx)
	if err == nil && len(refused) > 0 {
		return &notice.Refusal{Status: http.StatusConflict, Code: "replayed", Message: "A call with this webhook-id was already made."}
	}
	return err
}
