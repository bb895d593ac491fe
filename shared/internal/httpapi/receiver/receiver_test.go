package receiver_test

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/internal/testutil/noticetest"
	"github.com/postferry/postferry/shared/internal/httpapi/receiver"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

const body = `{"v":1,"items":[{"kind":"post","id":7}]}`

type fixture struct {
	*testing.T
	now      time.Time
	store    *memstore.Store
	receiver *receiver.Receiver
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t, now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)}
	now := func() time.Time { return f.now }
	f.store = memstore.New(now)
	f.receiver = &receiver.Receiver{Verifier: notice.NewVerifier(f.store.Secrets, now), Queues: f.store.Queues, Log: slog.New(slog.DiscardHandler), Now: now}
	return f
}

func (f *fixture) setKeys(site string, keys notice.Keys) {
	data, _ := json.Marshal(keys)
	if err := f.store.Secrets.Put(f.Context(), store.SigningSecrets+site, string(data)); err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) sign(secret, body string, at time.Time) http.Header {
	return noticetest.Header(f, secret, "msg_1", at, body)
}

func (f *fixture) post(site string, header http.Header, body string) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(f.Context(), http.MethodPost, "/", strings.NewReader(body))
	request.Header = header
	request.SetPathValue("site", site)
	recorder := httptest.NewRecorder()
	f.receiver.ServeHTTP(recorder, request)
	return recorder
}

func TestASignedNoticeIsQueued(t *testing.T) {
	f, secret := newFixture(t), notice.NewSecret()
	f.setKeys("news", notice.Keys{Current: secret})
	if got := f.post("news", f.sign(secret, body, f.now), body).Code; got != http.StatusAccepted {
		t.Fatalf("status %d", got)
	}
	_, m, err := message.Open(t.Context(), f.store.Queues.Pending()[0].Body)
	if err != nil || m.Site != "news" || m.Trace != "msg_1" || len(m.Items) != 1 || m.Items[0].ID != 7 {
		t.Errorf("queued %+v, %v", m, err)
	}
}

func TestRefusalsQueueNothing(t *testing.T) {
	f, secret, other := newFixture(t), notice.NewSecret(), notice.NewSecret()
	f.setKeys("news", notice.Keys{Current: secret})
	f.setKeys("city", notice.Keys{Current: other})
	signed, large := f.sign(secret, body, f.now), strings.Repeat(" ", notice.MaxBytes)+body
	many := `{"v":1,"items":[` + strings.Repeat(`{"kind":"post","id":1},`, notice.MaxItems) + `{"kind":"post","id":1}]}`
	type refusal struct {
		site, body string
		header     http.Header
		status     int
		code       string
	}
	cases := map[string]refusal{
		"unsigned":              {"news", body, http.Header{}, 401, "missing_signature"},
		"another site's secret": {"news", body, f.sign(other, body, f.now), 401, "bad_signature"},
		"altered body":          {"news", body + " ", signed, 401, "bad_signature"},
		"unknown site":          {"nobody", body, signed, 404, "unknown_site"},
		"path for a name":       {"../signing/news", body, signed, 404, "unknown_site"},
		"stale":                 {"news", body, f.sign(secret, body, f.now.Add(-301*time.Second)), 401, "stale_timestamp"},
		"from the future":       {"news", body, f.sign(secret, body, f.now.Add(301*time.Second)), 401, "stale_timestamp"},
		"oversized":             {"news", large, f.sign(secret, large, f.now), 413, "too_large"},
	}
	for _, bad := range []string{"", "{", "[]", "null", `{"v":2}`, `{"v":1,"items":[{"kind":"user","id":1}]}`, `{"v":1,"items":[{"kind":"post","id":"7"}]}`, many} {
		cases["malformed "+bad[:min(len(bad), 45)]] = refusal{"news", bad, f.sign(secret, bad, f.now), 400, "malformed_notice"}
	}
	for name, c := range cases {
		reply := f.post(c.site, c.header, c.body)
		if reply.Code != c.status || !strings.Contains(reply.Body.String(), `"code":"`+c.code+`"`) {
			t.Errorf("%s: %d %s, want %d %s", name, reply.Code, reply.Body, c.status, c.code)
		}
	}
	if queued := f.store.Queues.Pending(); len(queued) != 0 {
		t.Errorf("%d messages were queued", len(queued))
	}
}

func TestBothSecretsWorkDuringARotation(t *testing.T) {
	f, old, fresh := newFixture(t), notice.NewSecret(), notice.NewSecret()
	status := func(secret string) int { return f.post("news", f.sign(secret, body, f.now), body).Code }
	f.setKeys("news", notice.Keys{Current: old})
	before := status(old)
	f.setKeys("news", notice.Keys{Current: fresh, Previous: old, PreviousUntil: f.now.Add(time.Hour)})
	f.now = f.now.Add(time.Second)
	during := [2]int{status(fresh), status(old)}
	f.now = f.now.Add(time.Hour)
	if after := [2]int{status(fresh), status(old)}; before != 202 || during != [2]int{202, 202} || after != [2]int{202, 401} {
		t.Errorf("before %d, during %v, after %v", before, during, after)
	}
}

type brokenQueues struct{ store.Queues }

func (brokenQueues) Send(context.Context, ...store.Message) error { return errors.New("down") }

func TestANoticeThatIsNotQueuedIsNotAccepted(t *testing.T) {
	f, secret := newFixture(t), notice.NewSecret()
	f.setKeys("news", notice.Keys{Current: secret})
	f.receiver.Queues = brokenQueues{}
	if got := f.post("news", f.sign(secret, body, f.now), body).Code; got != http.StatusServiceUnavailable {
		t.Errorf("status %d", got)
	}
}
