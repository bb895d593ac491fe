// Package plugin_test speaks the protocol to real WordPress sites, with no hub in between.
package plugin_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

const signingKey = "a key that only these tests use"

type object = map[string]any

type failure struct {
	Code, Message, Remedy string
	Lasting               bool
}

type local struct {
	Kind string `json:"kind"`
	ID   int    `json:"id"`
}

type edit struct{ Seq, At int64 }

type item struct {
	Kind, GID, URL, Token string
	ID                    int
	Rev, Seq              int64
	Fields                map[string][]any
	Edits                 map[string]edit
	Hints                 []object
	Roles, Warnings       []string
	Skip, Unlinked        bool
	Error                 failure
}

func (i item) first(field string) string {
	if len(i.Fields[field]) == 0 {
		return ""
	}
	return fmt.Sprint(i.Fields[field][0])
}

// editedAfter lists the fields with a later stamp, apart from the time that every save changes.
func (i item) editedAfter(seq int64) []string {
	var fields []string
	for field, stamp := range i.Edits {
		if stamp.Seq > seq && field != "modified" {
			fields = append(fields, field)
		}
	}
	slices.Sort(fields)
	return fields
}

type description struct {
	Kind, GID, Type, Slug, Variant string
	ID                             int
}

type descriptions struct {
	Posts, Terms map[int]description
	URLs         map[string]description
	Users        map[int]struct {
		Login, Email string
		Roles        []string
		Profile      map[string]string
	}
}

type reading struct {
	Items, Failures []item
	Known           descriptions
	More            bool
	Last, Total     int
}

type result struct {
	GID, Outcome, URL, Twin string
	ID                      int
	Rev                     int64
	Warnings                []string
	Error                   failure
}

type holding struct {
	ID                int
	Rev               int64
	URLs              map[string]string
	Gone, Unlinked    bool
	BlockedBy         string `json:"blocked_by"`
	Altered, Warnings []string
	Memo              string
	Seq               int64
}

// inbox stands in for the hub's receiver, and keeps the notices whose signature is right.
type inbox struct {
	url     string
	mutex   sync.Mutex
	notices [][]local
	hold    sync.RWMutex
}

func newInbox(t *testing.T) *inbox {
	box := &inbox{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mac := hmac.New(sha256.New, []byte(signingKey))
		fmt.Fprintf(mac, "%s.%s.%s", r.Header.Get("Webhook-Id"), r.Header.Get("Webhook-Timestamp"), body)
		var notice struct{ Items []local }
		isCall := strings.HasPrefix(r.URL.Path, "/v1/site/")
		if r.Header.Get("Webhook-Signature") != "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)) ||
			!isCall && !strings.HasPrefix(r.URL.Path, "/v1/notices/") || json.Unmarshal(body, &notice) != nil {
			t.Errorf("bad notice to %s: %s", r.URL, body)
		}
		if isCall {
			// Relinking a copy asks for what it missed. No other call is expected.
			if !strings.HasPrefix(string(body), `{"call":"retry",`) {
				t.Errorf("unexpected call: %s", body)
			}
			_, _ = io.WriteString(w, "{}")
			return
		}
		box.hold.RLock()
		defer box.hold.RUnlock()
		box.mutex.Lock()
		defer box.mutex.Unlock()
		box.notices = append(box.notices, notice.Items)
		w.WriteHeader(http.StatusAccepted)
	}))
	t.Cleanup(server.Close)
	box.url = server.URL
	return box
}

func (b *inbox) all() [][]local {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.notices)
}

// site is a WordPress site as the hub sees it.
type site struct {
	*harness.Site
	t              *testing.T
	inbox          *inbox
	user, password string
}

func newSite(t *testing.T, options harness.Options, sendTypes ...string) site {
	t.Helper()
	s := wrap(t, harness.NewSite(t, "here", options))
	s.pair(sendTypes...)
	return s
}

func wrap(t *testing.T, wordpress *harness.Site) site {
	return site{Site: wordpress, t: t, inbox: newInbox(t), user: wordpress.Username, password: wordpress.AppPassword}
}

func (s site) run(name string, test func(t *testing.T, s site)) {
	s.t.Run(name, func(t *testing.T) {
		s.Site, s.t = s.With(t), t
		test(t, s)
	})
}

// as returns the site as a new user with a role sees it.
func (s site) as(role string) site {
	s.user = role + strconv.FormatInt(serial.Add(1), 10)
	s.password = harness.Eval[string](s.Site, `
		$id = wp_insert_user( array( 'user_login' => $args[0], 'user_pass' => 'x', 'user_email' => "$args[0]@example.test", 'role' => $args[1] ) );
		return WP_Application_Passwords::create_new_application_password( $id, array( 'name' => 'test' ) )[0];`, []string{s.user, role})
	return s
}

func (s site) pairing(sendTypes ...string) object {
	return object{
		"site": s.Name, "url": s.URL, "hub": s.inbox.url, "send_types": sendTypes,
		"secret": "whsec_" + base64.StdEncoding.EncodeToString([]byte(signingKey)),
	}
}

func (s site) pair(sendTypes ...string) {
	s.t.Helper()
	s.call("pair", s.pairing(sendTypes...), nil)
}

// post makes a request as the hub does. It may be used from any goroutine.
func (s site) post(route string, body, data any) (failure, error) {
	payload, isRaw := body.([]byte)
	if !isRaw {
		payload, _ = json.Marshal(body)
	}
	request, err := http.NewRequestWithContext(s.t.Context(), http.MethodPost, s.URL+"/?rest_route=/postferry/v1/"+route, bytes.NewReader(payload))
	if err != nil {
		return failure{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("X-Postferry-Site", s.Name)
	if s.user != "" {
		request.SetBasicAuth(s.user, s.password)
		request.Header.Set("X-Postferry-Authorization", request.Header.Get("Authorization"))
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return failure{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	start := bytes.Index(text, []byte(`{"postferry":1,`))
	if err != nil {
		return failure{}, err
	}
	if start < 0 {
		return failure{}, fmt.Errorf("%s answered %d with no envelope: %.2000s", route, response.StatusCode, text)
	}
	reply := struct {
		Data  any
		Error failure
	}{Data: data}
	if err := json.NewDecoder(bytes.NewReader(text[start:])).Decode(&reply); err != nil {
		return failure{}, fmt.Errorf("%s: %w in %.2000s", route, err, text)
	}
	if (reply.Error.Code != "") != (response.StatusCode >= 400) {
		return reply.Error, fmt.Errorf("%s answered %d with %.2000s", route, response.StatusCode, text)
	}
	return reply.Error, nil
}

func (s site) call(route string, body, data any) {
	s.t.Helper()
	refusal, err := s.post(route, body, data)
	harness.Check(s.t, err)
	if refusal.Code != "" {
		s.t.Fatalf("%s was refused: %+v", route, refusal)
	}
}

func (s site) refused(route string, body any, code string) failure {
	s.t.Helper()
	refusal, err := s.post(route, body, nil)
	harness.Check(s.t, err)
	if refusal.Code != code {
		s.t.Errorf("%s gave %+v, want the code %s", route, refusal, code)
	}
	return refusal
}

func (s site) read(request object) (reply reading) {
	s.t.Helper()
	s.call("read", request, &reply)
	return reply
}

func (s site) item(kind string, id int) item {
	s.t.Helper()
	reply := s.read(object{"items": []local{{kind, id}}})
	if len(reply.Items) != 1 {
		s.t.Fatalf("reading %s %d gave %+v", kind, id, reply)
	}
	return reply.Items[0]
}

func (s site) describe(request object) (reply descriptions) {
	s.t.Helper()
	s.call("describe", request, &reply)
	return reply
}

func (s site) holding(gid string) holding {
	s.t.Helper()
	var reply struct{ Items map[string]holding }
	s.call("resolve", object{"gids": []string{gid}, "inspect": true}, &reply)
	return reply.Items[gid]
}

// settle waits until no request is still working on the outbox.
func (s site) settle() {
	s.t.Helper()
	harness.Eventually(s.t, "the seal", func() bool {
		return len(s.Query("SELECT 1 FROM {prefix}postferry_outbox WHERE open_until > 0")) == 0
	})
}

func (s site) ack(items ...item) {
	s.t.Helper()
	acks := []object{}
	for _, i := range items {
		acks = append(acks, object{"kind": i.Kind, "id": i.ID, "token": i.Token})
	}
	s.call("ack", object{"acks": acks}, nil)
}

// collect reads and acknowledges the outbox, and returns its items by ID.
func (s site) collect() map[int]item {
	s.t.Helper()
	s.settle()
	reply := s.read(object{"outbox": 1000})
	s.ack(append(reply.Failures, reply.Items...)...)
	items := map[int]item{}
	for _, i := range reply.Items {
		items[i.ID] = i
	}
	return items
}

func (s site) outbox() int {
	return len(s.Query("SELECT 1 FROM {prefix}postferry_outbox"))
}

var serial atomic.Int64

// write is one entry of a write request.
type write object

// newWrite returns the first write of an item. A field's value is one row, or a slice of rows.
func newWrite(itemType string, fields object) write {
	number := serial.Add(1)
	all := object{"life": "live", "title": fmt.Sprint("Item ", number), "slug": fmt.Sprint("item-", number), "parent": "0"}
	if !strings.HasPrefix(itemType, "term:") {
		maps.Copy(all, object{"status": "publish", "date": "2020-05-06 07:08:09", "modified": "2021-01-02 03:04:05", "author": "1"})
	}
	maps.Copy(all, fields)
	return write{"gid": fmt.Sprintf("01900000-0000-7000-8000-%012d", number), "type": itemType, "rev": 1, "fields": rows(all)}
}

func rows(fields object) object {
	all := object{}
	for name, value := range fields {
		switch value.(type) {
		case []string, []any:
			all[name] = value
		default:
			all[name] = []string{fmt.Sprint(value)}
		}
	}
	return all
}

func (w write) gid() string { return w["gid"].(string) }

// next makes w the following revision, which names only some fields.
func (w write) next(fields object) write {
	w["rev"], w["fields"] = w["rev"].(int)+1, rows(fields)
	return w
}

func (w write) with(member string, value any) write {
	other := maps.Clone(w)
	other[member] = value
	return other
}

func (s site) writeAll(writes ...write) []result {
	s.t.Helper()
	var reply struct{ Results []result }
	s.call("write", object{"writes": writes}, &reply)
	if len(reply.Results) != len(writes) {
		s.t.Fatalf("%d writes gave %+v", len(writes), reply.Results)
	}
	return reply.Results
}

// write sends one write, and checks its outcome and that it has exactly one warning for each given word.
func (s site) write(w write, outcome string, warnings ...string) result {
	s.t.Helper()
	got := s.writeAll(w)[0]
	if got.Outcome != outcome {
		s.t.Fatalf("the write gave %+v, want %s", got, outcome)
	}
	matches := len(got.Warnings) == len(warnings)
	for _, word := range warnings {
		matches = matches && strings.Contains(strings.Join(got.Warnings, "\n"), word)
	}
	if !matches {
		s.t.Errorf("the warnings are %q, want those about %q", got.Warnings, warnings)
	}
	return got
}

func (s site) fails(w write, code string) failure {
	s.t.Helper()
	got := s.write(w, "failed").Error
	equal(s.t, "the code of "+got.Message, got.Code, code)
	return got
}

func (s site) newTerm(taxonomy, name string, args object) int {
	s.t.Helper()
	return harness.Eval[int](s.Site, `$term = wp_insert_term( $args[1], $args[0], (array) $args[2] ); return is_wp_error( $term ) ? $term : $term['term_id'];`, []any{taxonomy, name, args})
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
