package cli_test

import (
	"context"
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// person is a browser without scripts, whose user has logged in to a site.
type person struct {
	t      *testing.T
	client *http.Client
	// visited is what a browser's history would hold.
	visited []*url.URL
}

func logIn(t *testing.T, site *harness.Site) *person {
	jar, err := cookiejar.New(nil)
	harness.Check(t, err)
	p := &person{t: t}
	p.client = &http.Client{Jar: jar, CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		p.visited = append(p.visited, next.URL)
		return nil
	}}
	p.open(site.URL+"/wp-login.php", url.Values{"log": {site.Username}, "pwd": {site.Password}, "redirect_to": {site.URL + "/robots.txt"}})
	return p
}

func (p *person) open(address string, form url.Values) string {
	p.t.Helper()
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(p.t.Context(), method, address, strings.NewReader(form.Encode()))
	harness.Check(p.t, err)
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := p.client.Do(request)
	harness.Check(p.t, err)
	defer func() { _ = response.Body.Close() }()
	page, err := io.ReadAll(response.Body)
	harness.Check(p.t, err)
	return string(page)
}

var formField = regexp.MustCompile(`name="(_wpnonce|action|app_id|app_name|success_url|reject_url)" value="([^"]*)"`)

// answer presses a button of the authorization screen, and returns the page that follows.
func (p *person) answer(screen, button string) string {
	p.t.Helper()
	page, form := p.open(screen, nil), url.Values{button: {"1"}}
	for _, field := range formField.FindAllStringSubmatch(page, -1) {
		form.Set(field[1], html.UnescapeString(field[2]))
	}
	if form.Get("app_name") == "" {
		p.t.Fatalf("the screen has no form: %s", page[max(0, len(page)-400):])
	}
	return p.open(strings.Split(screen, "?")[0], form)
}

// adding is a "site add" that has printed where to approve.
type adding struct {
	screen string
	stdin  io.Writer
	finish func() harness.Result
}

func startAdding(t *testing.T, hub *harness.Hub, site *harness.Site, env ...string) adding {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), harness.Timeout)
	t.Cleanup(cancel)
	cmd := hub.Command(ctx, "site", "add", site.Name, site.URL+"/wp-admin/")
	var stdout strings.Builder
	cmd.Stdout, cmd.Env = &stdout, append(append(cmd.Env, "BROWSER=", "SSH_CONNECTION="), env...)
	stdin, err := cmd.StdinPipe()
	harness.Check(t, err)
	notes := lines(t, cmd.StderrPipe)
	harness.Check(t, cmd.Start())
	return adding{strings.TrimSpace(awaitLine(t, notes, "authorize-application.php")), stdin, func() (result harness.Result) {
		for line := range notes {
			result.Stderr += line + "\n"
		}
		_ = cmd.Wait()
		result.Stdout, result.ExitCode = stdout.String(), cmd.ProcessState.ExitCode()
		return result
	}}
}

// The site passes for a live one, whose WordPress, if it is 6.1, would return only to HTTPS.
var liveSite = harness.Options{
	WithoutPlugin: true, DropAuthorization: true, Constants: map[string]any{"WP_ENVIRONMENT_TYPE": "production"},
	MUPlugins: map[string]string{"tls": `add_filter( 'wp_is_application_passwords_available', '__return_true' );`},
}

func TestAFirstRunWithNoPastedPassword(t *testing.T) {
	t.Parallel()
	hub, news, city := harness.StartHub(t), harness.NewSite(t, "news", liveSite), harness.NewSite(t, "city", harness.Options{})
	want(t, hub.Try("site", "list"), 0, "no sites yet")

	want(t, hub.Try("site", "add", "news", news.URL), 1, "plugin is not active", "postferry plugin", news.URL+"/wp-admin/plugin-install.php?tab=upload")
	archive := filepath.Join(t.TempDir(), "postferry.zip")
	hub.Run("plugin", "-f", archive)
	harness.Check(t, news.InstallZip(t.Context(), archive))

	owner := logIn(t, news)
	rejected := startAdding(t, hub, news)
	owner.answer(rejected.screen, "reject")
	want(t, rejected.finish(), 1, "not approved")

	approved := startAdding(t, hub, news)
	harness.ExpectMention(t, "the last page", []string{owner.answer(approved.screen, "approve")}, "go back to the terminal")
	result := approved.finish()
	want(t, result, 0, "news: paired")
	seen := owner.visited[len(owner.visited)-2].Query().Get("password")
	if len(seen) != 24 || strings.Contains(result.String()+hub.Log(), seen) {
		t.Errorf("the password %q is missing from the redirect, or was printed: %s", seen, result)
	}
	valid := harness.Eval[[]string](news, `return array_map( fn( $one ) => $one['name'], array_values( array_filter( WP_Application_Passwords::get_user_application_passwords( 1 ), fn( $one ) => $one['app_id'] ) ) );`, nil)
	if len(valid) != 1 || !strings.HasSuffix(valid[0], " (hub)") {
		t.Errorf("only the hub's own password should be left, not the one in the browser's history: %q", valid)
	}

	pasted := startAdding(t, hub, city, "SSH_CONNECTION=over SSH")
	// Only with scripts does that page show the password, so another is pasted.
	harness.ExpectMention(t, "the page that follows", []string{logIn(t, city).answer(pasted.screen, "approve")}, "Your new password")
	_, err := io.WriteString(pasted.stdin, city.Username+"\r\n"+city.AppPassword+"\r\n")
	harness.Check(t, err)
	want(t, pasted.finish(), 0, "city: paired")
	want(t, hub.Try("site", "add", "city", news.URL), 2, "has a site named city")
	want(t, hub.Try("site", "add", "town", city.URL), 2, "already, as city")

	publish(news, "story", nil)
	publish(news, "planned", harness.Fields{"post_status": "future", "post_date": "2099-01-01 00:00:00"})
	publish(news, "unfinished", harness.Fields{"post_status": "draft"})
	publish(news, "secret", harness.Fields{"post_status": "private"})
	file := filepath.Join(t.TempDir(), "postferry.yaml")
	hub.Run("init", "--from", "news", "-f", file)
	want(t, hub.Try("apply", "-f", file), 0, "+ route news -> city", `local_edits: "keep"`, "canonical: true", "+ brake")
	want(t, hub.Try("site", "list"), 0, "SENDS TO", news.URL, "ok")
	hub.Resync(news)
	harness.Expect(t, "what arrived", []bool{has(city, "story"), has(city, "planned"), has(city, "unfinished"), has(city, "secret")}, []bool{true, true, false, false})
	if text, _ := os.ReadFile(file); strings.Contains(string(text), "application_password") {
		t.Errorf("the file asks for a password:\n%s", text)
	}
}

func TestASiteThatWasDownPairsByItself(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	var back atomic.Bool
	hanging := make(chan struct{})
	a.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if back.Load() {
			next.ServeHTTP(w, r)
			return
		}
		select {
		case <-hanging:
		case <-r.Context().Done():
		}
		w.WriteHeader(http.StatusBadGateway)
	})
	apply := hub.Command(t.Context(), "apply", "-f", hub.WriteFile("postferry.yaml", harness.Config(harness.OneWay, a, b)))
	var stdout strings.Builder
	apply.Stdout = &stdout
	notes := lines(t, apply.StderrPipe)
	harness.Check(t, apply.Start())
	awaitLine(t, notes, "1 of 2 sites done; waiting for a")
	close(hanging)
	awaitLine(t, notes, "a could not be paired")
	_ = apply.Wait()
	want(t, harness.Result{Stdout: stdout.String(), ExitCode: apply.ProcessState.ExitCode()}, 1, "b: paired", "pairs it by itself")

	hub.Restart()
	back.Store(true)
	harness.Eventually(t, "the site to be paired", func() bool { return hub.StatusOf(a).State == "ok" })
	publish(a, "first", nil)
	harness.Eventually(t, "its post to arrive", func() bool { return has(b, "first") })
}
