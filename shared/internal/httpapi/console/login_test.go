package console_test

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/httpapi/console"
	"github.com/postferry/postferry/shared/internal/login"
)

func eachRoute(visit func(method, address string)) {
	for _, pattern := range console.New(console.Config{}).Patterns() {
		method, path, _ := strings.Cut(pattern, " ")
		visit(method, strings.TrimSuffix(path, "{$}"))
	}
}

func TestEveryPageNeedsASession(t *testing.T) {
	f := newFixture(t)
	stranger := f.newBrowser()
	stranger.header.Set("Cookie", "postferry_session="+token)
	eachRoute(func(method, address string) {
		stranger.send(method, address, nil).want(map[string]int{"GET": 200, "POST": 401}[method], "Admin token")
	})
}

func TestEveryFormNeedsItsSessionsToken(t *testing.T) {
	f := newFixture(t)
	b := f.loggedIn()
	own, others := b.open("./").form("logout"), f.loggedIn().open("./").form("logout")
	eachRoute(func(method, address string) {
		if method == http.MethodPost {
			b.send(method, address, nil).want(403, "Nothing was changed")
			b.send(method, address, others).want(403)
			b.send(method, address+"?"+own.Encode(), nil).want(403)
		}
	})
	b.header.Set("Sec-Fetch-Site", "same-site")
	b.send(http.MethodPost, "logout", own).want(403)
	b.send(http.MethodPost, "login", url.Values{"token": {token}}).want(403)
	if !b.isLoggedIn() {
		t.Error("a refused form logged the session out")
	}
}

func TestLoginByToken(t *testing.T) {
	b := newFixture(t).newBrowser()
	form := b.open("activity?q=high+tide")
	if refused := form.submit("login", "token=a-wrong-token").want(401, "not the hub's admin token"); b.isLoggedIn() || strings.Contains(refused.body, "a-wrong-token") {
		t.Fatal("a wrong token was taken, or shown")
	}
	b.send(http.MethodPost, "login?token="+token, nil).want(401)
	form.submit("login", "token=+"+token+"%0A").want(200, `value="high tide"`)

	b.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	b.header.Set("X-Forwarded-Proto", "https")
	for _, next := range []string{"//example.org", "https://example.org", `/\example.org`, "../v1/status", "javascript:1"} {
		answer := form.submit("login", "token="+token+"&next="+url.QueryEscape(next))
		if to := answer.Header.Get("Location"); to != "./" {
			t.Errorf("next=%s leads to %s", next, to)
		}
		if cookie := answer.Cookies()[0]; !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteLaxMode {
			t.Errorf("the cookie is %s", cookie)
		}
	}
}

func TestALinkWorksOnceAndNotForLong(t *testing.T) {
	f := newFixture(t)
	link, late := f.link(), f.link()
	f.newBrowser().send(http.MethodHead, link, nil).want(200)
	var sessions atomic.Int32
	var browsers sync.WaitGroup
	for range 8 {
		browsers.Go(func() {
			b := f.newBrowser()
			if b.open(link); b.isLoggedIn() {
				sessions.Add(1)
			}
		})
	}
	if browsers.Wait(); sessions.Load() != 1 {
		t.Errorf("one link started %d sessions", sessions.Load())
	}
	f.ahead.Store(int64(login.LinkLife))
	f.newBrowser().open(late).want(401, "too old")
}

func TestASessionEnds(t *testing.T) {
	for name, end := range map[string]func(*browser){
		"with time":        func(b *browser) { b.ahead.Store(int64(login.SessionLife)) },
		"with a new token": func(b *browser) { b.setToken("another") },
		"at logout":        func(b *browser) { b.open("./").submit("logout", "").want(200, "Admin token") },
	} {
		t.Run(name, func(t *testing.T) {
			b := newFixture(t).loggedIn()
			// Another browser keeps the cookie whatever the hub says of it.
			keeper := b.newBrowser()
			keeper.header.Set("Cookie", b.client.Jar.Cookies(must(url.Parse(b.url + "/console/")))[0].String())
			if b.ahead.Store(int64(login.SessionLife - time.Minute)); !keeper.isLoggedIn() {
				t.Fatal("it ended early")
			}
			if end(b); keeper.isLoggedIn() {
				t.Error("it goes on")
			}
		})
	}
}

func TestASessionIsNoAdminToken(t *testing.T) {
	newFixture(t).loggedIn().open("/v1/config").want(401)
}
