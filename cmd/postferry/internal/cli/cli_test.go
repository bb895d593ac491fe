package cli

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// script lists, for each route, its answers in order; the last one repeats.
// An answer is a value, a hubapi.Error, hangUp, or a func that returns one.
type script map[string][]any

type hangUp struct{}

type result struct {
	stdout, stderr string
	exit           int
	// bodies holds the last request to each route.
	bodies map[string]string
}

func runWith(ctx context.Context, t *testing.T, answers script, stdin, line string) result {
	t.Helper()
	var mu sync.Mutex
	got, mux := result{bodies: map[string]string{}}, http.NewServeMux()
	for pattern, queue := range answers {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			mu.Lock()
			defer mu.Unlock()
			body, _ := io.ReadAll(r.Body)
			got.bodies[pattern] = string(body)
			answer := queue[0]
			if len(queue) > 1 {
				queue = queue[1:]
			}
			if compute, ok := answer.(func(*http.Request) any); ok {
				answer = compute(r)
			}
			switch refusal := answer.(type) {
			case hangUp:
				panic(http.ErrAbortHandler)
			case hubapi.Error:
				w.WriteHeader(http.StatusBadRequest)
				answer = hubapi.ErrorReply{Error: &refusal}
			}
			_ = json.NewEncoder(w).Encode(answer)
		})
	}
	server := httptest.NewServer(mux)
	var stdout, stderr strings.Builder
	variables := map[string]string{"POSTFERRY_HUB": server.URL + "/", "POSTFERRY_TOKEN": "token\r\n"}
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.Trim(args[i], "'")
	}
	exit := Run(ctx, args, Environment{
		Stdin: strings.NewReader(stdin), Stdout: &stdout, Stderr: &stderr, Getenv: func(name string) string { return variables[name] },
	})
	server.Close()
	got.stdout, got.stderr, got.exit = stdout.String(), stderr.String(), exit
	return got
}

const twoSites = `sites:
  a: {url: a.test, username: u, application_password: p}
  b: {url: b.test, username: u, application_password: p}
`

func refusal(code string) hubapi.Error {
	return hubapi.Error{Problem: hubapi.Problem{Code: code, Message: "Refused."}}
}

func statusOf(site hubapi.SiteStatus) hubapi.Status {
	return hubapi.Status{Failed: site.Failed, Sites: []hubapi.SiteStatus{site}}
}

func TestOutcomes(t *testing.T) {
	revoked := &hubapi.Problem{Message: "Revoked.", Remedy: "Make another."}
	idle, busy := hubapi.Status{Idle: true, Waiting: 2, Conflicts: 1}, statusOf(hubapi.SiteStatus{Name: "b", State: hubapi.SiteDown, Retrying: 3})
	stopped := statusOf(hubapi.SiteStatus{Name: "b", State: hubapi.SiteStopped, Problem: revoked})
	broken := statusOf(hubapi.SiteStatus{Name: "b", Failed: 1, Failures: []hubapi.Event{{To: "b", Title: "Gala", Message: "No such type."}}})
	brokenAndBusy := broken
	brokenAndBusy.Sites = []hubapi.SiteStatus{{Name: "c", State: hubapi.SiteOK, Pending: 4}, broken.Sites[0]}
	running := hubapi.Job{ID: "j", State: hubapi.JobRunning, Request: hubapi.JobRequest{Kind: hubapi.Resync, From: "a"}}
	drift := hubapi.Job{State: hubapi.JobDone, Request: hubapi.JobRequest{Kind: hubapi.Verify}, Found: 1, Findings: []hubapi.Finding{{Kind: hubapi.Stale, Title: "Gala"}}}
	mended := drift
	mended.Request.Repair = true
	linked := hubapi.Config{Network: route.Network{Routes: []route.Route{{From: "a", To: "c"}, {From: "c", To: "b"}}}}
	job := func(status hubapi.Status, config hubapi.Config, polls ...any) script {
		return script{"POST /v1/jobs": {running}, "GET /v1/jobs/j": polls, "GET /v1/status": {status}, "GET /v1/config": {config}}
	}
	status := func(answers ...any) script { return script{"GET /v1/status": answers} }
	pairing := func(failing string) script {
		return script{"POST /v1/config": {hubapi.ApplyReply{Sites: []string{"a", "b", "c"}}}, "POST /v1/sites/{site}/pair": {func(r *http.Request) any {
			return hubapi.SiteReport{Site: r.PathValue("site"), OK: r.PathValue("site") != failing, Problem: revoked}
		}}}
	}
	noon := time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)
	denied := refusal("invalid")
	denied.Mistakes = []route.Mistake{{Path: "sites/b/url", Message: "Private."}}

	for name, test := range map[string]struct {
		line    string
		answers script
		exit    int
		text    string
	}{
		"wait outlasts a restart":    {"wait", status(busy, hangUp{}, hangUp{}, hangUp{}, idle), 0, "has arrived"},
		"wait fails on a failure":    {"wait --timeout 0", status(broken), 1, `b "Gala": No such type.`},
		"wait fails on a stop":       {"wait --timeout 0", status(stopped), 1, "b is stopped. Revoked. Make another."},
		"wait outlasts a failure":    {"wait", status(brokenAndBusy, brokenAndBusy, brokenAndBusy, broken), 1, "No such type.\nEvery other change has arrived."},
		"wait reports both":          {"wait --timeout 2", status(brokenAndBusy), 1, "No such type.\nTimed out after 2s, still waiting for:\n  c (ok): 0 in its outbox, 4 pending"},
		"wait names the brake too":   {"wait", status(hubapi.Status{Idle: true, DeadLetters: 2, Braked: []string{"a"}}), 1, "The brake holds deletions from a"},
		"wait names a full disk":     {"wait", status(hubapi.Status{Problem: hubapi.DiskFull()}, idle), 0, "disk is full"},
		"wait fails on dead letters": {"wait", status(hubapi.Status{Idle: true, DeadLetters: 2}), 1, "dead letters"},
		"wait says what is left":     {"wait --timeout 2", status(busy), 5, "b (down): 0 in its outbox, 0 pending, 3 to retry"},
		"wait with no hub":           {"wait --timeout 2", status(hangUp{}), 3, "cannot be reached"},
		"wait with a wrong token":    {"wait --timeout 0", status(refusal("unauthorized")), 4, "Refused."},
		"status only reports":        {"status", status(stopped), 0, "Revoked."},
		"status with no probe":       {"status --probe=false", status(busy), 0, "down   -  "},
		"retry with no dead letters": {"retry", script{"POST /v1/retry": {hubapi.RetryReply{Retried: 2}}}, 0, "Queued 2 copies again."},
		"expiry names its zone":      {"expiry show a 1", script{"GET /v1/sites/": {hubapi.Expiry{At: noon}}}, 0, noon.Local().Format("15:04:05 MST")},
		"something else answers":     {"status", nil, 3, "not as a Postferry hub"},
		"resync only starts":         {"resync --from a", job(idle, linked), 0, "jobs watch j"},
		"resync outlasts a restart":  {"resync --from a --wait", job(idle, linked, running, hangUp{}, hangUp{}, hubapi.Job{State: hubapi.JobDone, Written: 7}), 0, "7 written"},
		"resync with failures":       {"resync --from a --wait", job(broken, linked, hubapi.Job{State: hubapi.JobDone, Failed: 1}), 1, "No such type."},
		"resync to a stopped site":   {"resync --from a --wait", job(stopped, linked, running), 1, "b is stopped"},
		"resync past a stopped site": {"resync --from a --timeout 3s", job(stopped, hubapi.Config{}, running), 5, "goes on in the hub"},
		"resync cancelled":           {"resync --from a --wait", job(idle, linked, hubapi.Job{State: hubapi.JobCancelled}), 1, "cancelled"},
		"verify finds drift":         {"verify", job(idle, linked, drift), 1, "Gala"},
		"verify mends drift":         {"verify --repair", job(idle, linked, mended), 0, "Gala"},
		"cancel needs one job":       {"resync cancel", script{"GET /v1/jobs": {hubapi.JobList{Jobs: []hubapi.Job{running, running}}}}, 2, "Several"},
		"apply with a site down":     {"apply -f -", pairing("b"), 1, "b: FAILED: Revoked."},
		"apply with another's down":  {"apply -f -", pairing("c"), 0, "c: FAILED"},
		"apply with a clash":         {"apply -f -", script{"POST /v1/config": {refusal("clash")}}, 6, "Refused."},
		"apply locates a refusal":    {"apply -f -", script{"POST /v1/config": {denied}}, 2, "stdin:3: Private."},
		"apply with no file":         {"apply -f nowhere.yaml", nil, 2, "postferry init"},
		"unknown command":            {"statsu", nil, 2, "status"},
		"unknown subcommand":         {"site tset", nil, 2, `Did you mean "test"?`},
		"unknown flag":               {"wait --fast", nil, 2, "postferry wait --help"},
		"missing flag":               {"resync", nil, 2, `"from"`},
		"missing argument":           {"explain a", nil, 2, "SITE POST"},
		"bad date":                   {"resync --from a --since 01/02/2024", nil, 2, "2025-03-31"},
		"extra argument":             {"retry a 1 2", nil, 2, "Use: postferry retry [SITE [POST]]"},
		"delay in days":              {"expiry set a 1 --at +7d", nil, 2, "such as 90s or 10m"},
		"bad post":                   {"retry a hello", nil, 2, "not a post's ID"},
	} {
		for _, flag := range []string{"", " --json"} {
			t.Run(name+flag, func(t *testing.T) {
				t.Parallel()
				got := runWith(t.Context(), t, test.answers, twoSites, test.line+flag)
				if got.exit != test.exit || flag == "" && !strings.Contains(got.stdout+got.stderr, test.text) || flag != "" && !json.Valid([]byte(got.stdout)) {
					t.Errorf("got %+v\nwant exit %d and %q", got, test.exit, test.text)
				}
			})
		}
	}
}

func TestFlagsReachTheHub(t *testing.T) {
	for line, want := range map[string]string{
		"resync --from a --to b,c --type page --since 2024-02-01 --until 2024-02-29": `{"kind":"resync","from":"a","to":["b","c"],"types":["page"],` +
			`"since":"2024-02-01T00:00:00Z","until":"2024-03-01T00:00:00Z"}`,
		"verify b --repair --wait=false":                      `{"kind":"verify","to":["b"],"repair":true}`,
		"retry --all":                                         `{}`,
		"retry --site a --post 7":                             `{"site":"a","post":7}`,
		"retry a https://a.test/post.php?post=42&action=edit": `{"site":"a","post":42}`,
		"site rotate a --overlap 0":                           `{"overlap_seconds":0}`,
	} {
		if got := runWith(t.Context(), t, script{"POST /": {hubapi.SiteReport{OK: true}}}, "", line); got.bodies["POST /"] != want || got.exit != 0 {
			t.Errorf("%s: got %+v, want %s", line, got, want)
		}
	}
}

func TestRemoteTextCannotSteerTheTerminal(t *testing.T) {
	const title = "Café\x1b[2J\u009b1m\u202e\r\nforged\x7f"
	problem := &hubapi.Problem{Code: "x", Message: title}
	answers := script{
		"GET /v1/events":    {hubapi.EventPage{Events: []hubapi.Event{{Title: title}}}},
		"GET /v1/status":    {statusOf(hubapi.SiteStatus{URL: title, State: hubapi.SiteStopped, Problem: problem})},
		"GET /v1/conflicts": {hubapi.ConflictList{Conflicts: []hubapi.Conflict{{Lost: title}}}},
		"GET /v1/sites/":    {hubapi.PostReport{Title: title}},
		"POST /v1/retry":    {hubapi.Error{Problem: *problem}},
	}
	for _, line := range []string{"log", "status", "wait", "conflicts", "explain a 1", "retry"} {
		for _, flag := range []string{"", " --json"} {
			got := runWith(t.Context(), t, answers, "", line+flag)
			if text := got.stdout + got.stderr; strings.ContainsAny(text, "\x1b\u009b\u202e\r\x7f") || strings.Contains(text, "\nforged") || !strings.Contains(text, "Café") {
				t.Errorf("%s: %q", line+flag, text)
			}
		}
	}
	var event hubapi.Event
	if err := json.Unmarshal([]byte(runWith(t.Context(), t, answers, "", "log --json").stdout), &event); err != nil || event.Title != title {
		t.Errorf("JSON changed the title to %q, %v", event.Title, err)
	}
}

func TestFollowShowsEachEventOnceEvenIfStoredLate(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	page := func(ids ...string) any {
		return func(r *http.Request) any {
			var events []hubapi.Event
			for _, id := range ids {
				if id > r.URL.Query().Get("after") {
					events = append(events, hubapi.Event{ID: id, Message: "<" + id + ">"})
				}
			}
			return hubapi.EventPage{Events: events}
		}
	}
	end := func(*http.Request) any { interrupt(); return hubapi.EventPage{} }
	got := runWith(ctx, t, script{"GET /v1/events": {page("2", "1"), page("1", "2", "4"), page("1", "2", "3", "4"), end}}, "", "log --follow")
	var order string
	for line := range strings.Lines(got.stdout) {
		order += strings.Fields(line)[2]
	}
	if order != "<1><2><4><3>" || got.exit != 0 {
		t.Errorf("got %s from %+v", order, got)
	}
}

func TestInitNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "postferry.yaml")
	if got := runWith(t.Context(), t, nil, "", "init -f "+path); got.exit != 0 {
		t.Fatalf("got %+v", got)
	}
	if err := os.WriteFile(path, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	got := runWith(t.Context(), t, nil, "", "init -f "+path)
	if text, _ := os.ReadFile(path); got.exit != 2 || string(text) != "mine" {
		t.Errorf("got %+v, and the file holds %q", got, text)
	}
}

func TestAnEmptyArgumentIsRefused(t *testing.T) {
	for _, line := range []string{"retry ''", "retry a ''", "jobs cancel ''", "site test a ''", "verify ''", "actions list ''", "actions cancel '' --group g", "site pause .."} {
		if got := runWith(t.Context(), t, script{"/": {struct{}{}}}, "", line); got.exit != 2 || len(got.bodies) > 0 {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}

func TestCompletionOffersSitesOnlyWhereOneMayStand(t *testing.T) {
	config := hubapi.Config{Network: route.Network{Sites: map[string]route.Site{"news": {}}}}
	for line, want := range map[string]bool{"resync --from n": true, "explain n": true, "site test news n": true, "explain news n": false, "actions add news n": false} {
		if got := runWith(t.Context(), t, script{"GET /v1/config": {config}}, "", "__complete "+line); strings.HasPrefix(got.stdout, "news\n") != want {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}

func TestPaceText(t *testing.T) {
	got := paceText(&hubapi.Job{Percent: 10}, &hubapi.Job{Posts: 1000, Read: 400, Written: 600, Percent: 30}, 10*time.Second)
	if want := "400/1000 read, 600 written, 20.0 posts/s, 35s left"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
