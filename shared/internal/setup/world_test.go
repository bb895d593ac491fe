package setup_test

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// fakeSite takes the passwords "good" and "also-good", and "weak" for all but pairing.
type fakeSite struct {
	home    string
	pairing protocol.Pairing
	down    bool
	// onPair runs once the site holds a pairing; its error stands for a lost reply.
	onPair func() error
}

type connection struct {
	protocol.Site
	site     *fakeSite
	password string
}

func (c connection) Info(context.Context) (*protocol.Info, error) {
	if c.site == nil || c.site.down {
		return nil, &protocol.Error{Code: protocol.CodeUnreachable, Message: "Down."}
	}
	if !slices.Contains([]string{"good", "also-good", "weak"}, c.password) {
		return nil, &protocol.Error{Code: protocol.CodeCredentials, Message: "Wrong password."}
	}
	return &protocol.Info{
		Enabled: true, UnfilteredHTML: true, PairedAs: c.site.pairing.Site,
		PostTypes: []string{"post", "page"}, Addresses: protocol.Addresses{Home: c.site.home},
	}, nil
}

func (connection) Write(context.Context, []protocol.Write) ([]protocol.Result, error) {
	return []protocol.Result{{Outcome: protocol.Unknown}}, nil
}

func (c connection) Pair(ctx context.Context, pairing protocol.Pairing) (*protocol.Info, error) {
	if _, err := c.Info(ctx); err != nil {
		return nil, err
	}
	if c.password == "weak" {
		return nil, &protocol.Error{Code: protocol.CodeForbidden, Message: "Not allowed."}
	}
	c.site.pairing = pairing
	if c.site.onPair != nil {
		if err := c.site.onPair(); err != nil {
			return nil, err
		}
	}
	return c.Info(ctx)
}

type world struct {
	*setup.Setup
	t       *testing.T
	config  setup.Config
	sites   map[string]*fakeSite
	now     time.Time
	mu      sync.Mutex
	notices []string
}

func address(name string) string { return "https://" + name + ".test" }

func newWorld(t *testing.T) *world {
	w := &world{t: t, sites: map[string]*fakeSite{}, now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)}
	for _, name := range []string{"a", "b", "c"} {
		w.sites[name] = &fakeSite{home: address(name)}
	}
	backend, now := memstore.New(nil).Backend(), func() time.Time { return w.now }
	w.config = setup.Config{
		Ledger: ledger.New(backend.Table, backend.Blobs, now), Secrets: backend.Secrets, Engine: w, Now: now,
		Open: func(_ string, site route.Site, password string) protocol.Site {
			return connection{site: w.sites[strings.TrimSuffix(strings.TrimPrefix(site.URL, "https://"), ".test")], password: access.FromSecret(password).Password}
		},
	}
	w.Setup = setup.New(w.config)
	return w
}

func (w *world) Reconnect(_ context.Context, site string) error           { return w.tell("reconnect " + site) }
func (*world) AwaitPairing(context.Context, string) error                 { return nil }
func (*world) NotePairing(context.Context, string, *protocol.Error) error { return nil }
func (w *world) Forget(_ context.Context, site string) error              { return w.tell("forget " + site) }

func (w *world) tell(what string) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.notices = append(w.notices, what)
	return nil
}

func posts(from, to string) route.Route {
	return route.Route{From: from, To: to, PostTypes: []string{"post"}}
}

// file asks for the sites named by the letters of names.
func file(names string, routes ...route.Route) hubapi.ApplyRequest {
	request := hubapi.ApplyRequest{Hub: "https://hub.test", Passwords: map[string]string{}}
	request.Config.Network = route.Network{Sites: map[string]route.Site{}, Routes: routes}
	for _, name := range strings.Split(names, "") {
		request.Config.Sites[name] = route.Site{URL: address(name), Username: "sync"}
		request.Passwords[name] = "go od"
	}
	return request
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// apply stores and pairs, as the CLI does.
func (w *world) apply(request hubapi.ApplyRequest) *hubapi.ApplyReply {
	w.t.Helper()
	reply, err := w.Apply(w.t.Context(), request)
	if err != nil {
		w.t.Fatal(err)
	}
	for _, name := range reply.Sites {
		must(w.Pair(w.t.Context(), name))
	}
	return reply
}

func (w *world) save(from string, request setup.TargetRequest) {
	w.t.Helper()
	if _, err := w.SaveTarget(w.t.Context(), from, request); err != nil {
		w.t.Fatal(err)
	}
}

func newTarget(name, password string) setup.TargetRequest {
	return setup.TargetRequest{URL: address(name) + "/wp-admin/", Username: "owner", Password: password, Routes: []route.Route{posts("", "")}}
}

func (w *world) network() route.Network { return must(w.Export(w.t.Context())).Network }

func (w *world) secret(name string) string {
	value, _ := w.config.Secrets.Get(w.t.Context(), name)
	return value
}

// accepts reports whether the hub would take a notice signed with a secret.
func (w *world) accepts(site, secret string) bool {
	var keys notice.Keys
	_ = json.Unmarshal([]byte(w.secret(store.SigningSecrets+site)), &keys)
	return secret != "" && (secret == keys.Current || secret == keys.Previous && w.now.Before(keys.PreviousUntil))
}

func wantRefusal(t *testing.T, err error, code, text string) {
	t.Helper()
	var got string
	if refusal, ok := errors.AsType[*protocol.Error](err); ok {
		got = refusal.Code
	} else if refusal, ok := errors.AsType[*hubapi.Error](err); ok {
		got = refusal.Code
	}
	if got != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %s: %v; want %s with %q", got, err, code, text)
	}
}

func summary(changes []hubapi.Change) string {
	var parts []string
	for _, change := range changes {
		parts = append(parts, change.Action+" "+change.Subject)
	}
	return strings.Join(parts, "; ")
}
