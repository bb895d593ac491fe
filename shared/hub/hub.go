// Package hub assembles Postferry's handlers. The Lambda functions and
// postferry serve run the same ones, on different back ends.
package hub

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/alerts"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/engine"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/httpapi/monitor"
	"github.com/postferry/postferry/shared/internal/httpapi/operator"
	"github.com/postferry/postferry/shared/internal/httpapi/receiver"
	"github.com/postferry/postferry/shared/internal/httpapi/site"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/scheduler"
	"github.com/postferry/postferry/shared/internal/selftest"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

// Options configures a hub. Only Backend is required.
type Options struct {
	store.Backend
	Log *slog.Logger
	// Metrics takes lines in embedded metric format, with Environment as their one dimension.
	Metrics     io.Writer
	Environment string
	// PublicURL is the address that sites are given. If empty, they get the one that the operator uses.
	PublicURL string
	// AllowPrivateSites admits private and loopback addresses, and AllowHTTP plain HTTP to any address.
	AllowPrivateSites, AllowHTTP bool
	// OnAWS has messages name the stack's parameters for those two, and not the flags of serve.
	OnAWS bool
	// CollectEvery is how often the sites' outboxes and timed actions are collected. The default is a
	// minute, and only then is a site that announces its actions asked for them less often.
	CollectEvery time.Duration
	// QuietFor spares a site whose notices arrive: its outbox is collected only this often, and its
	// timed actions a quarter as often. It is for a hub that is one process.
	QuietFor time.Duration
	Now      func() time.Time
}

// Hub holds the handlers. It is safe for concurrent use.
type Hub struct {
	options  Options
	guard    netguard.Options
	client   *http.Client
	paces    sync.Map
	ledger   *ledger.Ledger
	engine   *engine.Engine
	actions  *scheduler.Scheduler
	verifier *notice.Verifier
	alerts   *alerts.Notifier
	counters *monitor.Counters
}

// New returns a hub. It does no I/O.
func New(options Options) *Hub {
	options.Log = cmp.Or(options.Log, slog.Default())
	if options.Now == nil {
		options.Now = time.Now
	}
	h := &Hub{
		options:  options,
		guard:    netguard.Options{AllowPrivate: options.AllowPrivateSites, AllowHTTP: options.AllowHTTP, OnAWS: options.OnAWS},
		ledger:   ledger.New(options.Table, options.Blobs, options.Now),
		verifier: notice.NewVerifier(options.Secrets, options.Now),
		counters: monitor.NewCounters(),
	}
	h.client = netguard.NewClient(h.guard)
	metrics := &telemetry.Metrics{Out: options.Metrics, Environment: options.Environment, Observe: h.counters.Observe}
	h.engine = engine.New(engine.Config{
		Ledger: h.ledger, Blobs: options.Blobs, Queues: options.Queues, Secrets: options.Secrets, Open: h.open,
		Log: options.Log, Metrics: metrics,
		Now: options.Now, CollectEvery: options.CollectEvery, QuietFor: options.QuietFor,
	})
	h.actions = scheduler.New(scheduler.Config{
		Ledger: h.ledger, Queues: options.Queues, Engine: servicesOf(h.engine), Visitor: h.visitor,
		Log: options.Log, Metrics: metrics, Now: options.Now, CollectEvery: options.CollectEvery, RestFor: 4 * options.QuietFor,
	})
	h.alerts = h.newNotifier()
	return h
}

// Receiver serves POST /v1/notices/{site}.
func (h *Hub) Receiver() http.Handler {
	mux := http.NewServeMux()
	mux.Handle(receiver.Pattern, &receiver.Receiver{Verifier: h.verifier, Queues: h.options.Queues, Log: h.options.Log, Now: h.options.Now})
	return mux
}

// API serves /console/ and the rest of /v1/: the operator's routes, and the signed calls of the plugin's screens.
func (h *Hub) API() http.Handler {
	o := h.options
	sync := servicesOf(h.engine)
	settings := h.setup()
	mux := http.NewServeMux()
	mux.Handle(monitor.HealthPattern, monitor.Health(h.checkLedger, o.Log))
	mux.Handle(site.Pattern, site.New(site.Config{Engine: sync, Inbox: h.engine.Inbox, History: sync, Overrides: h.engine.Overrides, Actions: h.actions, Setup: settings, Ledger: h.ledger, Verifier: h.verifier, Log: o.Log}))
	h.addConsole(mux, settings)
	mux.Handle("/", operator.New(operator.Config{Alerts: h.alerts, Metrics: monitor.Metrics(h.counters, sync.Status, o.Log), Engine: sync, Linker: sync, Inbox: h.engine.Inbox, History: sync, Actions: h.actions, Setup: settings, Secrets: o.Secrets, Gate: h.gate(), PublicURL: o.PublicURL, Log: o.Log}))
	return mux
}

func (h *Hub) setup() *setup.Setup {
	o, sync := h.options, servicesOf(h.engine)
	sections := map[string]setup.Section{
		hubapi.SchedulesSection: {Check: h.actions.CheckSchedules, Applied: h.actions.ApplySchedules},
		hubapi.HistorySection:   {Check: history.CheckSettings},
		hubapi.NotifySection:    {Check: h.alerts.CheckSettings, Seal: h.alerts.Seal, Applied: h.alerts.Applied},
		hubapi.BrakeSection:     {Check: brake.CheckSettings},
	}
	return setup.New(setup.Config{Ledger: h.engine.Recovery, Secrets: o.Secrets, Engine: sync, Open: h.open, Approver: h.approver, Guard: h.guard, Sections: sections, Now: o.Now})
}

// Fanout takes a message of the changes queue.
func (h *Hub) Fanout(ctx context.Context, body []byte) error { return h.handle(ctx, body) }

// Deliver takes a message of the deliveries queue.
func (h *Hub) Deliver(ctx context.Context, body []byte) error { return h.handle(ctx, body) }

// Timer takes a message of the timers queue.
func (h *Hub) Timer(ctx context.Context, body []byte) error { return h.handle(ctx, body) }

// Tick starts whatever is due. Call it at least once a minute.
func (h *Hub) Tick(ctx context.Context) error {
	return errors.Join(h.actions.Tick(ctx), h.engine.Recovery.Tick(ctx))
}

func (h *Hub) handle(ctx context.Context, body []byte) error {
	chain, m, err := message.Open(ctx, body)
	switch {
	case err != nil:
		return err
	case m.Type == selftest.Type:
		return selftest.Handle(chain, h.ledger, h.options.Backend, m)
	case m.Type == scheduler.Alarm:
		// A timer has waited, so it starts a new chain. A recurring action would soon reach the end of one.
		return h.actions.Handle(ctx, m)
	case m.Type == scheduler.Collect, m.Type == scheduler.Fire:
		return h.actions.Handle(chain, m)
	case m.Type == message.Pair:
		// Ticks may have sent several, and an apply may have come first.
		if due, err := h.engine.Health.PairingDue(chain, m.Site); !due {
			return err
		}
		return h.setup().RetryPairing(chain, m.Site)
	case m.Type == message.Read && len(m.Items) == 0 && !m.Routine:
		// A site announces changes to its actions by asking for its outbox to be collected.
		if err := h.actions.Notice(chain, m.Site); err != nil {
			return err
		}
	}
	return h.engine.Handle(chain, m)
}
