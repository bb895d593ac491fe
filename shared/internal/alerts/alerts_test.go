package alerts_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/alerts"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

type request struct {
	header http.Header
	body   []byte
}

// fullTable refuses writes while it is full.
type fullTable struct {
	store.Table
	full bool
}

func (f *fullTable) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	if f.full {
		return nil, errors.New("no space left")
	}
	return f.Table.Apply(ctx, ops...)
}

type fixture struct {
	*alerts.Notifier
	t        *testing.T
	now      time.Time
	table    *fullTable
	status   hubapi.Status
	receiver *httptest.Server

	mu       sync.Mutex
	broken   string
	maxBody  int
	received map[string][]request
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{t: t, now: time.Now(), received: map[string][]request{}}
	f.receiver = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.mu.Lock()
		defer f.mu.Unlock()
		body, _ := io.ReadAll(r.Body)
		if r.URL.Path == f.broken || f.maxBody > 0 && len(body) > f.maxBody {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		f.received[r.URL.Path] = append(f.received[r.URL.Path], request{r.Header, body})
	}))
	t.Cleanup(f.receiver.Close)
	clock := func() time.Time { return f.now }
	backend := memstore.New(clock).Backend()
	f.table = &fullTable{Table: backend.Table}
	f.Notifier = alerts.New(alerts.Config{
		Ledger: ledger.New(f.table, backend.Blobs, clock), Secrets: backend.Secrets, Now: clock, Log: slog.New(slog.DiscardHandler),
		Survey:   func(context.Context) (*hubapi.Status, error) { return &f.status, nil },
		Client:   netguard.NewClient(netguard.Options{AllowPrivate: true}),
		CheckURL: netguard.Options{}.CheckURL,
	})
	return f
}

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// apply stores a section in which "@" stands for the receiver, and returns it as the settings hold it.
func (f *fixture) apply(section string) string {
	f.t.Helper()
	var sealed json.RawMessage
	f.check(f.Ledger.UpdateSettings(f.t.Context(), func(s *ledger.Settings) (err error) {
		sealed, err = f.Seal(f.t.Context(), json.RawMessage(strings.ReplaceAll(section, "@", f.receiver.URL)), s.Extra["notify"], false)
		s.Extra["notify"] = sealed
		return err
	}))
	f.check(f.Applied(f.t.Context(), sealed))
	return string(sealed)
}

func (f *fixture) log(kind, title string, times int) {
	events := make([]hubapi.Event, times)
	for i := range events {
		events[i] = hubapi.Event{Kind: kind, From: "news", To: "city", GID: "g", Title: title, Message: "No such type."}
	}
	f.now = f.now.Add(time.Millisecond)
	batch := f.Ledger.Batch()
	batch.Log("city", events)
	f.check(batch.Save(f.t.Context()))
}

func (f *fixture) pass(duration time.Duration) {
	f.t.Helper()
	for end := f.now.Add(duration); f.now.Before(end); f.now = f.now.Add(5 * time.Second) {
		if err := f.Round(f.t.Context()); !f.table.full {
			f.check(err)
		}
	}
}

func (f *fixture) notifications(path string) (list []hubapi.Notification) {
	for _, got := range f.received[path] {
		var notification hubapi.Notification
		f.check(json.Unmarshal(got.body, &notification))
		list = append(list, notification)
	}
	return list
}

func TestAThousandFailuresAreOneSignedMessage(t *testing.T) {
	f := newFixture(t)
	f.log(hubapi.EventFailed, "From before", 1)
	f.now = f.now.Add(time.Second)
	f.apply(`[{"webhook":"@/hook"},{"webhook":"@/all","events":"all","secret":"a phrase"},{"slack":"@/slack"}]`)
	for range 4 {
		f.log(hubapi.EventFailed, "<!channel>\r\nBcc: x", 250)
		f.log(hubapi.EventSynced, "Fine", 100)
	}
	f.pass(time.Minute)

	got := f.notifications("/hook")
	if len(got) != 1 || len(got[0].Alerts) != 1 || got[0].Alerts[0].Count != 1000 || !strings.HasPrefix(got[0].Text, "Postferry: 1000 syncs failed at city.\n") {
		t.Fatalf("the webhook got %+v", got)
	}
	list, err := f.Destinations(t.Context(), false)
	f.check(err)
	made, err := standardwebhooks.NewWebhook(list.Destinations[0].Secret)
	f.check(err)
	given, err := standardwebhooks.NewWebhookRaw([]byte("a phrase"))
	f.check(err)
	f.check(made.Verify(f.received["/hook"][0].body, f.received["/hook"][0].header))
	f.check(given.Verify(f.received["/all"][0].body, f.received["/all"][0].header))

	seen, total := map[string]bool{}, 0
	for _, notification := range f.notifications("/all") {
		for _, event := range notification.Events {
			seen[event.ID], total = true, total+1
		}
	}
	if len(seen) != 1400 || total != 1400 {
		t.Errorf("the webhook for all events got %d, of which %d differ; want 1400", total, len(seen))
	}
	if slack := f.notifications("/slack"); len(slack) != 1 || !strings.Contains(slack[0].Text, "“&lt;!channel&gt; Bcc: x”: No such type.") {
		t.Errorf("Slack got %+v", slack)
	}
}

func TestADestinationThatFailsLosesNothingAndDelaysNoOther(t *testing.T) {
	f := newFixture(t)
	f.apply(`[{"webhook":"@/sick?token=hunter2"},{"webhook":"@/well"}]`)
	f.broken = "/sick"
	f.log(hubapi.EventConflict, "Budget", 1)
	f.pass(time.Minute)
	f.log(hubapi.EventConflict, "Budget", 1)
	f.pass(time.Minute)
	list, err := f.Destinations(t.Context(), false)
	f.check(err)
	if got := list.Destinations[0].Problem; got != "it answered 502 Bad Gateway" || len(f.received["/well"]) != 2 {
		t.Errorf("the problem is %q, and the other destination got %d messages", got, len(f.received["/well"]))
	}
	f.broken = ""
	f.pass(10 * time.Minute)
	if got := f.notifications("/sick"); len(got) != 1 || got[0].Alerts[0].Message != "2 conflicts at city." {
		t.Errorf("once it was back it got %+v", got)
	}
}

func TestAReceiverOfSmallBodiesGetsEveryEventAndAlert(t *testing.T) {
	f := newFixture(t)
	f.apply(`[{"webhook":"@/all","events":"all"}]`)
	f.maxBody = 4000
	f.log(hubapi.EventFailed, "Budget", 120)
	f.pass(10 * time.Minute)
	var events, alerts int
	for _, notification := range f.notifications("/all") {
		events, alerts = events+len(notification.Events), alerts+len(notification.Alerts)
	}
	if events != 120 || alerts != 1 {
		t.Errorf("got %d events and %d alerts, want 120 and 1", events, alerts)
	}
}

func TestTheGuardHoldsWhenAWebhookIsCalled(t *testing.T) {
	f := newFixture(t)
	f.Client = netguard.NewClient(netguard.Options{})
	f.apply(`[{"webhook":"@/hook?token=hunter2"}]`)
	list, err := f.Destinations(t.Context(), true)
	f.check(err)
	if problem := list.Destinations[0].Problem; len(f.received) > 0 || !strings.Contains(problem, "private or loopback") || strings.Contains(problem, "hunter2") {
		t.Errorf("%d requests arrived, and the problem is %q", len(f.received), problem)
	}
}

func TestAFullDiskIsToldOnce(t *testing.T) {
	f := newFixture(t)
	f.apply(`[{"webhook":"@/hook"}]`)
	f.table.full, f.status.Problem = true, hubapi.DiskFull()
	f.pass(5 * time.Minute)
	if got := f.notifications("/hook"); len(got) != 1 || got[0].Alerts[0].Kind != hubapi.AlertHub {
		t.Errorf("got %+v", got)
	}
}

func TestSecretsStayOutOfTheSettings(t *testing.T) {
	f := newFixture(t)
	const section = `[{"slack":"@/T0/hunter2"},{"webhook":"@/hooks/hunter2hunter2hunter2"},{"email":["ops"],"smtp":{"host":"mail.test","username":"u","password":"{{hunter2}}"}}]`
	sealed := f.apply(section)
	if strings.Contains(sealed, "hunter2") {
		t.Fatalf("the settings hold %s", sealed)
	}
	if again, exported := f.apply(section), f.apply(sealed); again != sealed || exported != sealed {
		t.Errorf("%s became %s, and its export %s", sealed, again, exported)
	}
	var stored []hubapi.Destination
	f.check(json.Unmarshal([]byte(sealed), &stored))
	f.apply(`[]`)
	if _, err := f.Secrets.Get(t.Context(), "notify/"+stored[0].Slack); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("the secret of a destination that was removed: %v", err)
	}
	if _, err := f.Seal(t.Context(), json.RawMessage(sealed), nil, true); err == nil || !strings.Contains(err.Error(), "this hub does not have") {
		t.Errorf("a label from another hub: %v", err)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	f := newFixture(t)
	for section, want := range map[string]string{
		`[{}]`: "notify/0: A destination has one of",
		`[{"webhook":"https://a.test","slack":"https://b.test"}]`:     "notify/0: A destination has one of",
		`[{"slack":"https://a.test","events":"all"}]`:                 "notify/0: Only a webhook",
		`[{"webhook":"https://a.test","events":"some"}]`:              `notify/0/events: "some" is not`,
		`[{"webhook":"a.test/hook"}]`:                                 "notify/0/webhook: This is not a web address",
		`[{"webhook":"https://a.test","secret":"whsec_!"}]`:           "notify/0/secret: A secret that starts",
		`[{"webhook":"https://a.test"},{"webhook":"https://a.test"}]`: "notify/1/webhook: This destination is already",
		`[{"email":["a@a.test\r\nBcc: b@b.test"]}]`:                   "is not an email address",
		`[{"webhook":"http://127.0.0.1:9/hook?token=t"}]`:             "notify/0/webhook: http://127.0.0.1:9 is a private address.",
		`[{"email":["a@a.test"]}]`:                                    "notify/0/email: Email needs a mail server",
		`[{"email":["a@a.test"],"smtp":{"host":"a.test:25"}}]`:        "notify/0/smtp/host: host takes",
	} {
		mistakes := f.CheckSettings(json.RawMessage(section), route.Network{})
		if len(mistakes) != 1 || !strings.Contains(mistakes[0].Path+": "+mistakes[0].Message, want) {
			t.Errorf("%s: got %+v, want %s", section, mistakes, want)
		}
	}
}
