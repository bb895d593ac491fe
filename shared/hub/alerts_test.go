package hub_test

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestAQueueThatNobodyServesIsReported(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	told := make(chan hubapi.Notification, 100)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var body hubapi.Notification
		_ = json.NewDecoder(r.Body).Decode(&body)
		told <- body
	}))
	defer receiver.Close()
	now := time.Now()
	clock := func() time.Time { return now }
	backend := memstore.New(clock).Backend()
	check(backend.Secrets.Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
	h := hub.New(hub.Options{Backend: backend, Now: clock, AllowPrivateSites: true, Log: slog.New(slog.DiscardHandler)})
	api := httptest.NewServer(h.API())
	defer api.Close()
	records := ledger.New(backend.Table, backend.Blobs, clock)
	check(records.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network.Sites = map[string]route.Site{"late": {}, "resyncing": {}, "paused": {}}
		s.Extra[hubapi.NotifySection] = json.RawMessage(`[{"webhook":"` + receiver.URL + `","secret":"a phrase"}]`)
		return nil
	}))
	check(hubapi.NewClient(api.URL, "token").Do(t.Context(), http.MethodPost, "/v1/sites/paused/pause", nil, &struct{}{}))
	batch := records.Batch()
	ledger.Lane("late", ledger.Live).At("gid").Put(batch, &ledger.Work{Since: now}, ledger.Always)
	ledger.Lane("paused", ledger.Live).At("gid").Put(batch, &ledger.Work{Since: now}, ledger.Always)
	ledger.Lane("resyncing", ledger.Bulk).At("gid").Put(batch, &ledger.Work{Since: now, Optional: true}, ledger.Always)
	check(batch.Save(t.Context()))

	messagesAfter := func(duration time.Duration) int {
		for end := now.Add(duration); now.Before(end); now = now.Add(3 * time.Second) {
			check(h.Notify(t.Context()))
		}
		return len(told)
	}
	if early, due, later := messagesAfter(5*time.Minute), messagesAfter(time.Minute), messagesAfter(time.Hour); early != 0 || due != 1 || later != 1 {
		t.Fatalf("%d messages after five minutes, %d after six and %d after an hour; want 0, 1 and 1", early, due, later)
	}
	if alerts := (<-told).Alerts; len(alerts) != 1 || alerts[0].Kind != hubapi.AlertStalled || alerts[0].Site != "late" {
		t.Errorf("got %+v", alerts)
	}
}
