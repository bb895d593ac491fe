// Package alerts tells people of trouble by webhook, Slack and email. It reads the activity log and the
// network's state, so the sync does no work for it, and it needs no queue, so it can report a stalled one.
package alerts

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const (
	// An event gets its time before it is stored, so the newest are left for the next round.
	settleTime = 3 * time.Second
	// A round reads at most pagesInRound pages of the log, and the next goes on from there.
	pageSize        = 500
	pagesInRound    = 40
	eventsInMessage = 100
	maxBackoff      = 5 * time.Minute
)

// Config holds what a Notifier works with.
type Config struct {
	Ledger  *ledger.Ledger
	Secrets store.Secrets
	// Survey returns the network's state, and calls no site.
	Survey func(ctx context.Context) (*hubapi.Status, error)
	// Client obeys the hub's address guard.
	Client *http.Client
	// CheckURL refuses what an address alone shows that Client would not call.
	CheckURL func(address string) *protocol.Error
	Log      *slog.Logger
	Now      func() time.Time
}

// Notifier sends alerts. Each arrives at least once.
type Notifier struct {
	Config

	// unsaved holds the progress that the ledger refused, so that a full disk is reported once.
	unsaved sync.Map
}

// New returns a Notifier.
func New(config Config) *Notifier { return &Notifier{Config: config} }

// progress is what one destination has been told, and is still owed.
type progress struct {
	// Counted is the ID of the last event that Digest has seen, and Forwarded that of the last one sent as it is.
	Counted   string `json:"counted"`
	Forwarded string `json:"forwarded"`
	Digest    digest `json:"digest"`
	// Secrets names those to delete with the destination.
	Secrets  []string  `json:"secrets,omitempty"`
	LastSent time.Time `json:"last_sent,omitzero"`
	Failures int       `json:"failures,omitempty"`
	RetryAt  time.Time `json:"retry_at,omitzero"`
	Problem  string    `json:"problem,omitempty"`
}

var progresses = ledger.Shelf[progress]{Partition: "notify"}

func fingerprint(value any) string {
	encoded, _ := json.Marshal(value) // These types always encode.
	return fmt.Sprintf("%.12x", sha256.Sum256(encoded))
}

// Round sends what is due to each destination.
func (n *Notifier) Round(ctx context.Context) error {
	hub, destinations, err := n.destinations(ctx)
	if err != nil || len(destinations) == 0 {
		return err
	}
	status, err := n.Survey(ctx)
	if err != nil {
		return err
	}
	return parallel.Each(destinations, maxDestinations, func(_ int, to hubapi.Destination) error { return n.serve(ctx, hub, to, status) })
}

func (n *Notifier) destinations(ctx context.Context) (hub string, list []hubapi.Destination, err error) {
	settings, err := n.Ledger.Settings(ctx)
	if err != nil {
		return "", nil, err
	}
	list, err = parse(settings.Extra[hubapi.NotifySection])
	return settings.Hub, list, err
}

func (n *Notifier) serve(ctx context.Context, hub string, to hubapi.Destination, status *hubapi.Status) error {
	p, err := n.load(ctx, to)
	if err != nil {
		return err
	}
	before := fingerprint(p)
	p.Digest.observe(status, n.Now())
	if !n.Now().Before(p.RetryAt) {
		err = n.catchUp(ctx, hub, to, p)
	}
	if _, isUnsaved := n.unsaved.Load(fingerprint(to)); !isUnsaved && fingerprint(p) == before {
		return err
	}
	return errors.Join(err, n.save(ctx, to, p))
}

// catchUp reads the log, and sends what is due. A destination's own failure is noted in p, and is no error.
func (n *Notifier) catchUp(ctx context.Context, hub string, to hubapi.Destination, p *progress) error {
	horizon := n.Now().Add(-settleTime)
	// The messages shrink with each failure, in case their size was the cause.
	batch := max(1, eventsInMessage>>min(p.Failures, 8))
	err := n.follow(ctx, &p.Counted, horizon, pageSize, func(events []hubapi.Event) bool {
		p.Digest.count(events)
		return true
	})
	if err != nil {
		return err
	}
	if due := p.Digest.due(horizon); len(due) > 0 {
		if !n.try(ctx, to, p, notificationOf(hub, due)) {
			return nil
		}
		p.Digest.sent(due)
	}
	if to.Events != allEvents {
		return nil
	}
	return n.follow(ctx, &p.Forwarded, horizon, batch, func(events []hubapi.Event) bool {
		return n.try(ctx, to, p, hubapi.Notification{Type: "events", Hub: hub, Events: events})
	})
}

// follow passes the events after a cursor to take, a page at a time, and moves the cursor past those that it accepts.
func (n *Notifier) follow(ctx context.Context, cursor *string, until time.Time, limit int, take func([]hubapi.Event) bool) error {
	for range pagesInRound {
		page, err := n.Ledger.Events(ctx, hubapi.EventQuery{After: *cursor, Before: ledger.TimeKey(until), Limit: limit})
		if err != nil || len(page.Events) == 0 || !take(page.Events) {
			return err
		}
		if *cursor = page.Events[len(page.Events)-1].ID; page.Next == "" {
			break
		}
	}
	return nil
}

// try sends one message, and notes how that went.
func (n *Notifier) try(ctx context.Context, to hubapi.Destination, p *progress, message hubapi.Notification) bool {
	err := n.send(ctx, to, message)
	if err == nil {
		p.LastSent, p.Failures, p.RetryAt, p.Problem = n.Now().UTC(), 0, time.Time{}, ""
		return true
	}
	p.Failures++
	p.RetryAt, p.Problem = n.Now().Add(min(time.Second<<min(p.Failures, 10), maxBackoff)), err.Error()
	n.Log.WarnContext(ctx, "alert not sent", "to", nameOf(to), "error", err)
	return false
}

func (n *Notifier) load(ctx context.Context, to hubapi.Destination) (*progress, error) {
	if kept, found := n.unsaved.Load(fingerprint(to)); found {
		p := kept.(progress)
		p.Digest = p.Digest.clone()
		return &p, nil
	}
	p, err := progresses.At(fingerprint(to)).Get(ctx, n.Ledger)
	if p == nil {
		p = n.start(to)
	}
	return p, err
}

func (n *Notifier) start(to hubapi.Destination) *progress {
	now := ledger.TimeKey(n.Now())
	return &progress{Counted: now, Forwarded: now, Secrets: storedSecrets(to)}
}

func (n *Notifier) save(ctx context.Context, to hubapi.Destination, p *progress) error {
	batch := n.Ledger.Batch()
	progresses.At(fingerprint(to)).Put(batch, p, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		n.unsaved.Store(fingerprint(to), *p)
		return err
	}
	n.unsaved.Delete(fingerprint(to))
	return nil
}
