package console_test

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
)

const markup = `<script>alert(1)</script><img src=x onerror="alert(2)">`

func posts(from, to string) route.Route {
	return route.Route{From: from, To: to, PostTypes: []string{"post"}}
}

func (f *fixture) write(change func(*ledger.Batch)) {
	batch := ledger.New(f.backend.Table, f.backend.Blobs, time.Now).Batch()
	change(batch)
	if err := batch.Save(f.t.Context()); err != nil {
		f.t.Fatal(err)
	}
}

// inline matches what the security policy would refuse to run or to load.
var inline = regexp.MustCompile(`<script>|<style|<\w+(\s+[\w-]+(="[^"]*")?)*\s+(style=|on\w+=|src=([^"]|"\w+:|"/))`)

func TestEveryLinkLeadsToAPageThatKeepsTextAsText(t *testing.T) {
	f := newFixture(t)
	b := f.loggedIn()
	crawl := func() (shown string) {
		seen := map[string]bool{"./": true}
		for queue := []string{"./"}; len(queue) > 0; queue = queue[1:] {
			p := b.open(queue[0])
			// No site answers here, so no post can be looked up.
			if !strings.HasPrefix(queue[0], "post?") {
				p.want(200)
			}
			if policy := p.Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
				t.Errorf("%s has the policy %q", queue[0], policy)
			}
			if !strings.HasPrefix(p.Header.Get("Content-Type"), "text/html") {
				continue
			}
			if found := inline.FindString(p.body); found != "" {
				t.Errorf("%s has %s", queue[0], found)
			}
			shown += p.body
			for element, name := range map[string]string{"a": "href", "link": "href", "script": "src"} {
				for _, node := range p.elements(element) {
					address, _, _ := strings.Cut(valueOf(node, name), "#")
					if strings.HasPrefix(address, "/") {
						t.Errorf("%s links to %s, which a prefix would break", queue[0], address)
					} else if !seen[address] && !strings.HasPrefix(address, f.sites) {
						seen[address], queue = true, append(queue, address)
					}
				}
			}
		}
		return shown
	}
	crawl()

	odd := posts("a", "b")
	odd.Switch, odd.Options = markup, map[string]string{markup: markup}
	f.apply(odd, posts("b", "a"), posts("a", "c"))
	must(f.api.StartJob(t.Context(), hubapi.JobRequest{Kind: hubapi.Resync, From: "a"}))
	f.write(func(batch *ledger.Batch) {
		event := hubapi.Event{Kind: hubapi.EventFailed, From: "a", To: "b", Post: 7, Title: markup, Message: markup, Remedy: markup}
		batch.Log("b", []hubapi.Event{event})
		ledger.Failures("b").At("g").Put(batch, &ledger.Failure{Event: event}, ledger.Always)
		conflict := hubapi.Conflict{ID: markup, Title: markup, Field: markup, Diff: []hubapi.DiffSpan{{Kind: hubapi.DiffLost, Text: markup}}}
		ledger.Conflicts("").At("1").Put(batch, &conflict, ledger.Always)
	})
	if shown := crawl(); !strings.Contains(shown, "<del>&lt;script&gt;alert(1)") || !strings.Contains(shown, "<bdi>&lt;script&gt;alert(1)") {
		t.Error("the pages leave the sites' text out")
	}
}

func TestBadAddressesAndFormsNameTheirCause(t *testing.T) {
	f := newFixture(t)
	f.apply(posts("a", "b"))
	b := f.loggedIn()
	b.open("/console").want(200, "Overview")
	b.open("no/such/page").want(404, "no such page", `href="../../assets/base.css`)
	b.open("site?name=bb").want(404, `Did you mean "b"?`)
	b.open("post?site=a&id=x").want(400, "a number")
	b.open("job?id=nothing").want(404, "no job")
	b.open("route?from=a&to=c&type=post").want(404, "no such route")
	b.open("activity?before=%00").want(400, "not the ID")
	b.open("conflicts?skip=-3").want(200, "no conflicts")
	b.open("resync").submit("resync", "to=c").want(400, "No route leads", `value="c"`)
	b.open("undo").submit("undo", "since=yesterday").want(400, "not a date")
	b.open("undo").submit("undo", "since=2020-02-01T00:00&until=2020-01-01T00:00").want(400, "ends before")
	b.open("brake").submit("brake", "within=soon").want(400, "a length of time")
	b.open("brake").submit("brake", "within="+strings.Repeat("x", 1<<20)).want(400, "larger")
}

func TestAnUndoStartsAsAPreviewInTheBrowsersZone(t *testing.T) {
	f := newFixture(t)
	f.apply(posts("a", "b"))
	f.loggedIn().open("undo").submit("undo", "since=2020-01-15T09:30&zone=Asia/Tokyo").want(200, "Undo on a: preview")
	if request := must(f.api.Jobs(t.Context())).Jobs[0].Request; !request.DryRun || request.Since.Format(time.RFC3339) != "2020-01-15T00:30:00Z" {
		t.Errorf("the job is %+v", request)
	}
}

func TestActivityIsSearchedAndPaged(t *testing.T) {
	f := newFixture(t)
	f.apply(posts("a", "b"))
	events := []hubapi.Event{{Kind: hubapi.EventFailed, From: "a", To: "c", GID: "g", Post: 4711, Title: "Über die Gezeiten", Message: "Refused."}}
	for i := range 120 {
		events = append(events, hubapi.Event{Kind: hubapi.EventSynced, From: "a", To: "b", Post: int64(i + 1), Title: fmt.Sprint("Harbour ", i), Message: "Created."})
	}
	f.write(func(batch *ledger.Batch) { batch.Log("b", events) })
	b := f.loggedIn()
	for query, want := range map[string]int{"q=" + url.QueryEscape("gezeiten ÜBER"): 1, "q=%234711": 1, "q=refused": 1, "kind=failed": 1, "site=c": 1, "q=harbour+refused": 0, "q=harbour": 120} {
		rows := 0
		for address := "activity?" + query; address != ""; {
			p := b.open(address).want(200)
			rows, address = rows+max(len(p.elements("tr"))-1, 0), ""
			for _, link := range p.elements("a") {
				if strings.Contains(valueOf(link, "href"), "before=") {
					address = valueOf(link, "href")
				}
			}
		}
		if rows != want {
			t.Errorf("%s finds %d events, want %d", query, rows, want)
		}
	}
	b.open("./").want(200, "120 delivered, 1 failed")
}

func TestOnlyTheSessionThatAskedCanBringAnApproval(t *testing.T) {
	f := newFixture(t)
	b := f.loggedIn()
	ask := func() (callback string) {
		leaving := b.open("add-site").submit("add-site", "url="+f.sites+"/city").want(200, "Continue to")
		screen := regexp.MustCompile(`success_url=([^"&]+)`).FindStringSubmatch(leaving.body)[1]
		callback, fragment, _ := strings.Cut(must(url.QueryUnescape(screen)), "#")
		if fragment == "" || !strings.HasPrefix(callback, f.url+"/console/") || inline.MatchString(leaving.body) {
			t.Fatalf("the callback is %s, on the page:\n%s", screen, leaving.body)
		}
		return callback
	}
	const approved = "&user_login=admin&password=the-password"
	callback := ask()
	b.open("approved?state=guessed"+approved).want(200, "Nothing was added")
	f.loggedIn().open(callback+approved).want(200, "Nothing was added")
	if stranger := f.newBrowser().open(callback + approved); strings.Contains(stranger.Request.URL.String()+stranger.body, "the-password") {
		t.Error("the login page passes the password on")
	}
	b.open(ask()+"&success=false").want(200, "was not approved")
	late := ask()
	f.ahead.Store(int64(time.Hour))
	b.open(late+approved).want(200, "Nothing was added")
	f.ahead.Store(0)
	if n := f.logins.Load(); n != 0 {
		t.Fatalf("the hub tried %d passwords that nobody had asked for", n)
	}

	result := b.open(callback+approved).want(200, "Revoke it on the site")
	tried := f.logins.Load()
	if tried == 0 || strings.Contains(result.Request.URL.String()+result.body, "the-password") {
		t.Errorf("the password was tried %d times, and the browser ends at %s", tried, result.Request.URL)
	}
	if b.open(callback+approved).want(200, "Nothing was added"); f.logins.Load() != tried {
		t.Error("an approval was used twice")
	}
}
