package operator_test

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/httpapi/monitor"
	"github.com/postferry/postferry/shared/internal/httpapi/operator"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/login"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

const token = "the-token"

// quietEngine has nothing to report, and notes the last thing that it was told to do.
type quietEngine struct{ told string }

var oneJob = &hubapi.Job{State: hubapi.JobRunning, Request: hubapi.JobRequest{Kind: hubapi.Resync}}

func (e *quietEngine) tell(words ...any) error {
	e.told = strings.TrimSpace(fmt.Sprintln(words...))
	return nil
}

func (e *quietEngine) Status(_ context.Context, probe bool) (*hubapi.Status, error) {
	return &hubapi.Status{}, e.tell("status", probe)
}

func (e *quietEngine) Destinations(_ context.Context, test bool) (*hubapi.DestinationList, error) {
	return &hubapi.DestinationList{Destinations: []hubapi.DestinationStatus{{Name: "Slack"}}}, e.tell("destinations", test)
}

func (e *quietEngine) Events(_ context.Context, query hubapi.EventQuery) (*hubapi.EventPage, error) {
	return &hubapi.EventPage{}, e.tell("events", query)
}

func (e *quietEngine) Explain(_ context.Context, site string, post int64) (*hubapi.PostReport, error) {
	return &hubapi.PostReport{}, e.tell("explain", site, post)
}

func (e *quietEngine) Conflicts(_ context.Context, site string) ([]hubapi.Conflict, error) {
	return nil, e.tell("conflicts", site)
}

func (e *quietEngine) Doubts(_ context.Context, site string) (*hubapi.DoubtList, error) {
	return &hubapi.DoubtList{Doubts: []hubapi.Doubt{}}, e.tell("doubts", site)
}

func (e *quietEngine) SettleConflict(_ context.Context, _, id string, restore bool) error {
	return e.tell("settle", id, restore)
}

func (e *quietEngine) Retry(_ context.Context, request hubapi.RetryRequest) (*hubapi.RetryReply, error) {
	return &hubapi.RetryReply{}, e.tell("retry", request.Site, request.Post)
}

func (e *quietEngine) StartJob(_ context.Context, request hubapi.JobRequest) (*hubapi.Job, error) {
	return oneJob, e.tell("start", request.Kind)
}

func (e *quietEngine) Job(_ context.Context, id string) (*hubapi.Job, error) {
	if id == "broken" {
		return nil, errors.New("inner detail")
	}
	return oneJob, e.tell("job", id)
}

func (e *quietEngine) CancelJob(_ context.Context, id string) (*hubapi.Job, error) {
	return oneJob, e.tell("cancel", id)
}

func (e *quietEngine) Jobs(context.Context, string) ([]hubapi.Job, error) { return nil, e.tell("jobs") }
func (e *quietEngine) Pause(_ context.Context, site string) error         { return e.tell("pause", site) }
func (e *quietEngine) Resume(_ context.Context, site string) error        { return e.tell("resume", site) }
func (e *quietEngine) Reconnect(_ context.Context, site string) error {
	return e.tell("reconnect", site)
}
func (*quietEngine) AwaitPairing(context.Context, string) error                 { return nil }
func (*quietEngine) NotePairing(context.Context, string, *protocol.Error) error { return nil }
func (e *quietEngine) History(_ context.Context, site string, id int64) (*hubapi.History, error) {
	return &hubapi.History{Versions: []hubapi.Version{}}, e.tell("history", site, id)
}

func (e *quietEngine) EraseHistory(_ context.Context, site string, id int64) error {
	return e.tell("erase", site, id)
}

func (e *quietEngine) Brakes(_ context.Context, site string) ([]hubapi.Brake, error) {
	return nil, e.tell("brakes", site)
}

func (e *quietEngine) SettleBrake(_ context.Context, site string, release bool) (*hubapi.BrakeReply, error) {
	return &hubapi.BrakeReply{}, e.tell("settle", site, release)
}

func (e *quietEngine) Link(_ context.Context, request hubapi.LinkRequest) (*hubapi.LinkReply, error) {
	return &hubapi.LinkReply{}, e.tell("link", request)
}

func (e *quietEngine) Forget(_ context.Context, site string) error { return e.tell("forget", site) }

type willingSite struct{ protocol.Site }

func (willingSite) Info(context.Context) (*protocol.Info, error) { return &protocol.Info{}, nil }
func (willingSite) Pair(context.Context, protocol.Pairing) (*protocol.Info, error) {
	return &protocol.Info{}, nil
}

func (willingSite) Discover(context.Context) (*hubapi.Discovery, error) {
	return &hubapi.Discovery{}, nil
}
func (willingSite) Replace(context.Context) (string, func(context.Context) error, error) {
	return "", nil, nil
}

type fixture struct {
	*operator.Server
	engine  *quietEngine
	setup   *setup.Setup
	ledger  *ledger.Ledger
	backend store.Backend
	log     strings.Builder
}

func twoSites() hubapi.ApplyRequest {
	return hubapi.ApplyRequest{Hub: "https://hub.test", Passwords: map[string]string{"a": "p", "b": "p"}, Config: hubapi.Config{Network: route.Network{
		Sites:  map[string]route.Site{"a": {URL: "a.test", Username: "u"}, "b": {URL: "b.test", Username: "u"}},
		Routes: []route.Route{{From: "a", To: "b", PostTypes: []string{"post"}}},
	}}}
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{engine: &quietEngine{}, backend: memstore.New(nil).Backend()}
	f.ledger = ledger.New(f.backend.Table, f.backend.Blobs, time.Now)
	f.setup = setup.New(setup.Config{
		Ledger: f.ledger, Secrets: f.backend.Secrets, Engine: f.engine,
		Open:     func(string, route.Site, string) protocol.Site { return willingSite{} },
		Approver: func(route.Site, access.Credentials) setup.Approver { return willingSite{} },
	})
	gate := &login.Gate{Ledger: f.ledger, Secrets: f.backend.Secrets, Now: time.Now}
	metrics := monitor.Metrics(monitor.NewCounters(), f.engine.Status, slog.Default())
	f.Server = operator.New(operator.Config{Engine: f.engine, History: f.engine, Linker: f.engine, Inbox: f.engine, Alerts: f.engine, Metrics: metrics, Actions: newActions(f), Setup: f.setup, Secrets: f.backend.Secrets, Gate: gate, Log: slog.New(slog.NewTextHandler(&f.log, nil))})
	_, err := f.setup.Apply(t.Context(), twoSites())
	if err := errors.Join(err, f.backend.Secrets.Put(t.Context(), store.AdminTokenSecret, hashOf(token))); err != nil {
		t.Fatal(err)
	}
	return f
}

func hashOf(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func (f *fixture) refusal(line, authorization, body string) (int, hubapi.Error) {
	method, path, _ := strings.Cut(line, " ")
	request, response := httptest.NewRequest(method, path, strings.NewReader(body)), httptest.NewRecorder()
	request.Header.Set("Authorization", authorization)
	f.ServeHTTP(response, request)
	var refusal hubapi.Error
	_ = json.Unmarshal(response.Body.Bytes(), &hubapi.ErrorReply{Error: &refusal})
	return response.Code, refusal
}

func TestEveryRouteNeedsTheToken(t *testing.T) {
	f := newFixture(t)
	for _, pattern := range f.Patterns() {
		line := regexp.MustCompile(`\{\w+\}`).ReplaceAllString(pattern, "a")
		for _, authorization := range []string{"", "Bearer ", "Bearer wrong", "Basic " + token, "Bearer " + hashOf(token)} {
			if status, refusal := f.refusal(line, authorization, ""); status != 401 || refusal.Code != "unauthorized" || f.engine.told != "" {
				t.Errorf("%s with %q: %d %v", line, authorization, status, refusal)
			}
		}
	}
	if status, _ := f.refusal("GET /v1/jobs", "bearer "+token, ""); status != 200 {
		t.Errorf("the right token gives %d", status)
	}
	if err := f.backend.Secrets.Delete(t.Context(), store.AdminTokenSecret); err != nil {
		t.Fatal(err)
	}
	if status, _ := f.refusal("GET /v1/status", "Bearer "+token, ""); status != 401 {
		t.Errorf("a hub with no token gives %d", status)
	}
}

func TestBadRequestsAreRefusedWithTheirCause(t *testing.T) {
	f := newFixture(t)
	for _, test := range []struct {
		line, body string
		status     int
		text       string
	}{
		{"GET /v1/nothing", "", 404, "no such route"},
		{"PUT /v1/status", "", 405, "method"},
		{"POST /v1/retry", `{"site":`, 400, "cannot be read"},
		{"POST /v1/retry", `{"stie":"a"}`, 400, "stie"},
		{"POST /v1/retry", `{}{}`, 400, "more after"},
		{"POST /v1/retry", `{"post":"7"}`, 400, `"post"`},
		{"POST /v1/retry", `{"post":7}`, 400, "a site and its ID"},
		{"POST /v1/retry", `{"site":"` + strings.Repeat("x", 1<<20) + `"}`, 413, "larger"},
		{"POST /v1/config", `{}`, 400, "no sites"},
		{"POST /v1/jobs", `{"kind":"resync","from":"a","to":["bb"]}`, 404, `Did you mean "b"?`},
		{"POST /v1/jobs", `{"since":"2024-02-01T00:00:00Z","until":"2024-01-01T00:00:00Z"}`, 400, "earlier"},
		{"POST /v1/sites/a/rotate", `{"overlap_seconds":-1}`, 400, "overlap"},
		{"POST /v1/sites/zzz/pause", "", 404, "no site named"},
		{"GET /v1/sites/a/posts/x", "", 400, "a number"},
		{"GET /v1/events?limit=0", "", 400, "limit"},
		{"GET /v1/events?kind=faild", "", 400, `"failed"`},
		{"GET /v1/status?probe=maybe", "", 400, "probe"},
	} {
		if status, refusal := f.refusal(test.line, "Bearer "+token, test.body); status != test.status || !strings.Contains(refusal.Error(), test.text) || f.engine.told != "" {
			t.Errorf("%s %.40s: %d %v, and the engine was told %q", test.line, test.body, status, refusal, f.engine.told)
		}
	}
}

func TestTheHubsOwnFaultIsLoggedAndNotShown(t *testing.T) {
	f := newFixture(t)
	status, refusal := f.refusal("GET /v1/jobs/broken", "Bearer "+token, "")
	if status != 500 || strings.Contains(refusal.Error(), "inner detail") || !strings.Contains(f.log.String(), "inner detail") {
		t.Errorf("got %d %v, and the log has %q", status, refusal, f.log.String())
	}
}
