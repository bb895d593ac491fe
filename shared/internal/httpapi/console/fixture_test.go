package console_test

import (
	"html"
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	dom "golang.org/x/net/html"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

const token = "the-admin-token"

// fixture is a whole hub in memory, whose queues nothing reads. Its sites show a visitor their REST index, and refuse all else.
type fixture struct {
	t       *testing.T
	backend store.Backend
	url     string
	api     *hubapi.Client
	// sites is the address below which each site has a folder, and logins counts the requests to them that had a password.
	sites  string
	logins atomic.Int32
	// ahead is added to the hub's clock.
	ahead atomic.Int64
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{t: t}
	now := func() time.Time { return time.Now().Add(time.Duration(f.ahead.Load())) }
	f.backend = memstore.New(now).Backend()
	f.setToken(token)
	server := httptest.NewServer(hub.New(hub.Options{Backend: f.backend, Log: slog.New(slog.DiscardHandler), AllowPrivateSites: true, Now: now}).API())
	sites := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if r.Header.Get("Authorization") != "" {
			f.logins.Add(1)
			w.WriteHeader(http.StatusUnauthorized)
			_, _ = io.WriteString(w, `{"code":"incorrect_password","message":"Wrong."}`)
			return
		}
		_, _ = io.WriteString(w, `{"name":"<script>alert(1)</script>","namespaces":["postferry/v1"],
			"authentication":{"application-passwords":{"endpoints":{"authorization":"http://`+r.Host+`/wp-admin/authorize-application.php"}}}}`)
	}))
	t.Cleanup(server.Close)
	t.Cleanup(sites.Close)
	f.url, f.sites, f.api = server.URL, sites.URL, hubapi.NewClient(server.URL, token)
	return f
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (f *fixture) setToken(token string) {
	if err := f.backend.Secrets.Put(f.t.Context(), store.AdminTokenSecret, store.HashAdminToken(token)); err != nil {
		f.t.Fatal(err)
	}
}

// file has the sites a, b and c.
func (f *fixture) file(routes ...route.Route) hubapi.ApplyRequest {
	request := hubapi.ApplyRequest{Hub: f.url, Passwords: map[string]string{}}
	request.Config.Network = route.Network{Sites: map[string]route.Site{}, Routes: routes}
	for _, name := range []string{"a", "b", "c"} {
		request.Config.Sites[name], request.Passwords[name] = route.Site{URL: f.sites + "/" + name, Username: "sync"}, "password"
	}
	return request
}

func (f *fixture) apply(routes ...route.Route) { must(f.api.Apply(f.t.Context(), f.file(routes...))) }

func (f *fixture) routes() []route.Route { return must(f.api.Config(f.t.Context())).Routes }

// browser has cookies of its own, and follows redirects.
type browser struct {
	*fixture
	client *http.Client
	// header is sent with every request.
	header http.Header
}

func (f *fixture) newBrowser() *browser {
	return &browser{f, &http.Client{Jar: must(cookiejar.New(nil))}, http.Header{}}
}

func (f *fixture) link() string { return f.url + must(f.api.ConsoleLink(f.t.Context())).Path }

func (f *fixture) loggedIn() *browser {
	b := f.newBrowser()
	b.open(f.link()).want(http.StatusOK, "Overview")
	return b
}

type page struct {
	*http.Response
	browser *browser
	body    string
}

func (b *browser) send(method, address string, form url.Values) page {
	b.t.Helper()
	target := must(must(url.Parse(b.url + "/console/")).Parse(address))
	request := must(http.NewRequestWithContext(b.t.Context(), method, target.String(), strings.NewReader(form.Encode())))
	request.Header = b.header.Clone()
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := b.client.Do(request)
	if err != nil {
		b.t.Fatal(err)
	}
	defer response.Body.Close()
	return page{response, b, string(must(io.ReadAll(response.Body)))}
}

func (b *browser) open(address string) page {
	b.t.Helper()
	return b.send(http.MethodGet, address, nil)
}

func (b *browser) isLoggedIn() bool { return b.open("sites").Request.URL.Path == "/console/sites" }

func (p page) want(status int, texts ...string) page {
	p.browser.t.Helper()
	shown := html.UnescapeString(p.body)
	if p.StatusCode != status || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) }) {
		_, content, _ := strings.Cut(p.body, "<main")
		p.browser.t.Fatalf("%s answered %d, want %d with %q:\n%.3000s", p.Request.URL, p.StatusCode, status, texts, content)
	}
	return p
}

func (p page) elements(name string) []*dom.Node {
	return elementsIn(must(dom.Parse(strings.NewReader(p.body))), name)
}

func elementsIn(root *dom.Node, name string) (found []*dom.Node) {
	for node := range root.Descendants() {
		if node.Type == dom.ElementNode && node.Data == name {
			found = append(found, node)
		}
	}
	return found
}

func attribute(node *dom.Node, name string) (value string, has bool) {
	at := slices.IndexFunc(node.Attr, func(a dom.Attribute) bool { return a.Key == name })
	if at < 0 {
		return "", false
	}
	return node.Attr[at].Val, true
}

func valueOf(node *dom.Node, name string) string {
	value, _ := attribute(node, name)
	return value
}

// form returns what a browser would send for the page's form with an action.
func (p page) form(action string) url.Values {
	p.browser.t.Helper()
	forms := p.elements("form")
	at := slices.IndexFunc(forms, func(form *dom.Node) bool { return valueOf(form, "action") == action })
	if at < 0 {
		p.browser.t.Fatalf("%s has no form for %s:\n%s", p.Request.URL, action, p.body)
	}
	values := url.Values{}
	for _, input := range elementsIn(forms[at], "input") {
		value, hasValue := attribute(input, "value")
		if _, checked := attribute(input, "checked"); checked && !hasValue {
			values.Add(valueOf(input, "name"), "on")
		} else if checked || valueOf(input, "type") != "checkbox" {
			values.Add(valueOf(input, "name"), value)
		}
	}
	for _, list := range elementsIn(forms[at], "select") {
		for i, option := range elementsIn(list, "option") {
			value, hasValue := attribute(option, "value")
			if !hasValue {
				value = option.FirstChild.Data
			}
			if _, selected := attribute(option, "selected"); selected || i == 0 {
				values.Set(valueOf(list, "name"), value)
			}
		}
	}
	return values
}

// submit sends a form, after replacing the fields in a query such as "to=b&to=c".
func (p page) submit(action, changes string) page {
	p.browser.t.Helper()
	form := p.form(action)
	for name, values := range must(url.ParseQuery(changes)) {
		form[name] = values
	}
	return p.browser.send(http.MethodPost, action, form)
}
