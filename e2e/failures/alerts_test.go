package failures_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/process"
)

// receivers stands at the other end of each kind of destination.
type receivers struct {
	web         *httptest.Server
	smtp, inbox string

	mu    sync.Mutex
	texts map[string]string
}

func startReceivers(t *testing.T) *receivers {
	r := &receivers{inbox: filepath.Join(t.TempDir(), "mail"), texts: map[string]string{}}
	r.web = httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		var body hubapi.Notification
		_ = json.NewDecoder(request.Body).Decode(&body)
		r.mu.Lock()
		defer r.mu.Unlock()
		r.texts[request.URL.Path] += body.Text
		for _, event := range body.Events {
			r.texts[request.URL.Path] += fmt.Sprintf("\n%s %s\n", event.Kind, event.Title)
		}
	}))
	t.Cleanup(r.web.Close)
	var err error
	r.smtp, err = process.FreeAddress()
	harness.Check(t, err)
	command := exec.Command("/usr/bin/python3", "-m", "aiosmtpd", "--nosetuid", "--listen", r.smtp, "--class", "aiosmtpd.handlers.Mailbox", r.inbox)
	server, err := process.Start(command, filepath.Join(t.TempDir(), "smtp.log"))
	harness.Check(t, err)
	t.Cleanup(server.Kill)
	harness.Check(t, server.WaitListening(t.Context(), "tcp", r.smtp))
	return r
}

func (r *receivers) settings() string {
	host, port, _ := net.SplitHostPort(r.smtp)
	return fmt.Sprintf(`
notify:
  - {webhook: "%[1]s/hook", events: all}
  - slack: %[1]s/slack
  - email: desk@news.test
    smtp: {host: %s, port: %s}
`, r.web.URL, host, port)
}

func (r *receivers) text(path string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.texts[path]
}

func (r *receivers) mail() (all string) {
	files, _ := filepath.Glob(filepath.Join(r.inbox, "new", "*"))
	for _, file := range files {
		content, _ := os.ReadFile(file)
		all += strings.ReplaceAll(string(content), "=\n", "")
	}
	return all
}

// expect waits until every destination has been told.
func (r *receivers) expect(t *testing.T, words ...string) {
	t.Helper()
	for _, word := range words {
		harness.Eventually(t, "an alert that says "+word, func() bool {
			return strings.Contains(r.text("/hook"), word) && strings.Contains(r.text("/slack"), word) && strings.Contains(r.mail(), word)
		})
	}
}

func metrics(t *testing.T, hub *harness.Hub) string {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, hub.URL+"/metrics", nil)
	harness.Check(t, err)
	request.Header.Set("Authorization", "Bearer "+hub.Token)
	response, err := http.DefaultClient.Do(request)
	harness.Check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	harness.Check(t, err)
	return string(body)
}

func TestAlertsAndMonitoring(t *testing.T) {
	t.Parallel()
	const routes = `[{from: a, to: [b], post_types: [post, note]}, {from: b, to: [a], post_types: [post]}, {from: a, to: [c], post_types: [post]}]`
	hub, to := harness.StartHub(t), startReceivers(t)
	a, b, c := harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{}), harness.NewSite(t, "c", harness.Options{})
	a.MUPlugin("notes", `add_action( 'init', fn() => register_post_type( 'note', array( 'public' => true ) ) );`)
	var down atomic.Bool
	c.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if down.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		next.ServeHTTP(w, r)
	})
	hub.Run("apply", "-f", hub.WriteFile("alerts.yaml", harness.Config(routes, a, b, c)+"brake: {posts: 1, within: 10m}"+to.settings()))

	exported := hub.Run("export").Stdout
	harness.Expect(t, "whether the export has Slack's address", strings.Contains(exported, "/slack"), false)
	harness.ExpectMention(t, "applying the export", []string{hub.Run("apply", "-f", hub.WriteFile("again.yaml", exported)).Stdout}, "No changes.")
	harness.ExpectMention(t, "the test", []string{hub.Run("notify", "test").Stdout}, "Signed with whsec_", "email to desk@news.test: last sent")
	to.expect(t, "This is a test")

	var posts []int
	for _, title := range []string{"Budget", "Old", "Older"} {
		posts = append(posts, a.CreatePost(harness.Fields{"post_title": title}))
	}
	hub.Wait()
	hub.Run("status", "--check")
	status, body := harness.Get(t, hub.URL+"/healthz")
	harness.Expect(t, "/healthz", fmt.Sprint(status, " ", string(body)), "200 ok\n")
	status, _ = harness.Get(t, hub.URL+"/metrics")
	harness.Expect(t, "/metrics with no token", status, http.StatusUnauthorized)

	down.Store(true)
	hub.Run("site", "pause", "b")
	b.UpdatePost(b.PostBySlug("budget").ID, harness.Fields{"post_title": "Spending"})
	a.UpdatePost(posts[0], harness.Fields{"post_title": "Taxes"})
	a.CreatePost(harness.Fields{"post_title": "A note", "post_type": "note"})
	a.PHP(`array_map( 'wp_trash_post', $args );`, posts[1:], nil)
	hub.Run("site", "resume", "b")
	to.expect(t, "1 sync failed at b.", "1 conflict at", "The brake holds deletions from a.", "c is down.")
	harness.ExpectMention(t, "every event", []string{to.text("/hook")}, "synced Budget", "failed A note")

	check := hub.Try("status", "--check")
	harness.Expect(t, "the exit code of status --check", check.ExitCode, 1)
	harness.ExpectMention(t, "status --check", []string{check.Stderr}, "c is down.", "1 copy has failed", "The brake holds")
	// Three posts and their category reached c.
	harness.ExpectMention(t, "/metrics", []string{metrics(t, hub)}, `postferry_site_up{site="c"} 0`, `postferry_site_up{site="b"} 1`,
		`postferry_failed_total{site="b"} 1`, `postferry_synced_total{site="c"} 4`, `postferry_site_braked{site="a"} 1`, "postferry_open_conflicts 1")

	down.Store(false)
	hub.Run("retry", "c")
	to.expect(t, "c is back.")
}
