package plugin

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/pace"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const password = "abcd EFGH 1234 ijkl MNOP 6789"

func siteAt(url string) protocol.Site {
	return New(netguard.NewClient(netguard.Options{AllowPrivate: true}), "city", Login{URL: url, Username: "sync", Credentials: access.Credentials{Password: password}}, nil)
}

func serve(t *testing.T, handler http.HandlerFunc) (protocol.Site, string) {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return siteAt(server.URL), server.URL
}

// answer replies with a status, a body and pairs of header and value.
func answer(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], strings.ReplaceAll(headers[i+1], "HOST", r.Host))
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func expectFailure(t *testing.T, err error, code string, lasting bool, words ...string) protocol.Error {
	t.Helper()
	failure, ok := errors.AsType[*protocol.Error](err)
	if !ok {
		t.Fatalf("got %v, want a *protocol.Error", err)
	}
	if failure.Code != code || failure.Lasting != lasting {
		t.Errorf("got %s (lasting %v), want %s (lasting %v): %v", failure.Code, failure.Lasting, code, lasting, err)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q lacks %q", err, word)
		}
	}
	return *failure
}

func TestRequest(t *testing.T) {
	_, url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		user, pass, _ := r.BasicAuth()
		body, _ := io.ReadAll(r.Body)
		got := fmt.Sprintln(r.Method, r.URL, user, pass, r.Header.Get("X-Postferry-Site"), strings.TrimSpace(string(body)))
		want := `POST /blog/?rest_route=/postferry/v1/ack sync ` + password + ` city {"acks":[{"kind":"post","id":7,"token":"<t>"}]}` + "\n"
		if got != want || r.Header.Get("X-Postferry-Authorization") != r.Header.Get("Authorization") {
			t.Errorf("got %s, want %s with both credential headers", got, want)
		}
		answer(200, `{"postferry":1,"data":{}}`)(w, r)
	})
	if err := siteAt(url+"/blog/").Ack(t.Context(), []protocol.Ack{{Local: protocol.Local{Kind: protocol.Post, ID: 7}, Token: "<t>"}}); err != nil {
		t.Fatal(err)
	}
}

func TestTheReplyIsFoundAmidNoiseOnOneConnection(t *testing.T) {
	noises := []string{"", "\uFEFF<b>Notice</b>: x {y}", `{"a":1}`, `<p>{"postferry":1,…}</p>`, strings.Repeat("Deprecated ", 50_000)}
	for length := 4080; length < 4100; length++ {
		noises = append(noises, strings.Repeat("{", length))
	}
	var turn, connections atomic.Int32
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer(200, noises[turn.Add(1)-1]+`{"postferry":1,"data":{"name":"a } b"}}<!-- cached {} -->`)(w, r)
	}))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	server.Start()
	defer server.Close()
	site := siteAt(server.URL)
	for _, noise := range noises {
		if info, err := site.Info(t.Context()); err != nil || info.Name != "a } b" {
			t.Errorf("behind %.30q: got %+v, %v", noise, info, err)
		}
	}
	// A busy machine may miss the short wait for the end of a reply.
	if n := connections.Load(); int(n) > len(noises)/2 {
		t.Errorf("%d connections for %d requests", n, len(noises))
	}
}

func TestFailures(t *testing.T) {
	rest := func(status int, code string) string {
		return fmt.Sprintf(`{"code":%q,"message":"<strong>Error:</strong> no.","data":{"status":%d}}`, code, status)
	}
	const page = "<html><head><style>p{}</style><script>x()</script><title>Just a moment</title></head>\n<p>Ray &amp; ID\x1b</p>"
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		code    string
		lasting bool
		words   string
	}{
		"403 page":            {answer(403, page), protocol.CodeFirewall, false, "(HTTP 403: Just a moment Ray & ID)"},
		"200 page":            {answer(200, page), protocol.CodeFirewall, false, "(HTTP 200: Just a moment"},
		"server's password":   {answer(401, "no", "WWW-Authenticate", "Basic"), protocol.CodeFirewall, true, "password of its own"},
		"404":                 {answer(404, "<h1>Not Found</h1>"), protocol.CodeNotWordPress, false, "HTTP 404: Not Found"},
		"a page of the site":  {answer(404, "", "Link", `<https://x.test/blog/wp-json/>; rel="https://api.w.org/"`), protocol.CodeNotWordPress, false, "URL to https://x.test/blog."},
		"empty":               {answer(200, ""), protocol.CodeServerError, false, "empty"},
		"502":                 {answer(502, "Bad Gateway"), protocol.CodeServerError, false, "HTTP 502: Bad Gateway"},
		"504":                 {answer(504, ""), protocol.CodeTimeout, false, "HTTP 504"},
		"fatal error":         {answer(500, rest(500, "internal_server_error")), protocol.CodeServerError, false, "Error: no."},
		"429":                 {answer(429, rest(429, "slow")), protocol.CodeRateLimited, false, "HTTP 429"},
		"413":                 {answer(413, ""), protocol.CodeTooLarge, true, "client_max_body_size"},
		"wrong password":      {answer(401, rest(401, "incorrect_password")), protocol.CodeCredentials, true, "HTTP 401"},
		"passwords off":       {answer(401, rest(401, "application_passwords_disabled")), protocol.CodePasswordsOff, true, "HTTPS"},
		"no plugin, noise":    {answer(200, "Notice {y}"+rest(404, "rest_no_route")), protocol.CodePluginMissing, true, "HTTP 404"},
		"REST blocked":        {answer(403, rest(403, "rest_cannot_access")), CodeRESTBlocked, true, "rest_cannot_access"},
		"a firewall's JSON":   {answer(403, `{"code":"blocked","message":"no"}`), protocol.CodeFirewall, false, "blocked"},
		"the plugin's own":    {answer(409, `{"postferry":1,"error":{"code":"moved","message":"M.","remedy":"R.","lasting":true}}`), "moved", true, "M. R."},
		"cut short":           {answer(200, `{"postferry":1,"data":{"items":[`), protocol.CodeBadReply, false, "cut short"},
		"wrong shape":         {answer(200, `{"postferry":1,"data":{"items":3}}`), protocol.CodeBadReply, false, "items"},
		"no data":             {answer(200, `{"postferry":1,"x":1}`), protocol.CodeBadReply, false, "no data"},
		"to https":            {answer(301, "", "Location", "https://u:p@www.x.test/?rest_route=/postferry/v1/read"), protocol.CodeRedirect, true, "URL to https://www.x.test and"},
		"redirect with reply": {answer(307, `{"postferry":1,"data":{}}`, "Location", "https://HOST/"), protocol.CodeRedirect, true, "URL to https://127"},
		"to maintenance":      {answer(302, "", "Location", "/maintenance.html"), protocol.CodeRedirect, false, "/maintenance.html"},
		"to itself":           {answer(307, "", "Location", "/?cookie=1"), protocol.CodeRedirect, false, "HTTP 307"},
	} {
		t.Run(name, func(t *testing.T) {
			site, _ := serve(t, c.handler)
			_, err := site.Read(t.Context(), protocol.ReadRequest{})
			if failure := expectFailure(t, err, c.code, c.lasting, c.words); failure.Remedy == "" {
				t.Error("no remedy")
			}
		})
	}
}

func TestConnectingTellsAnotherSiteFromAFirewall(t *testing.T) {
	for page, code := range map[string]string{"<h1>Bakery</h1>": protocol.CodeNotWordPress, "Checking your browser": protocol.CodeFirewall} {
		site, _ := serve(t, answer(200, page))
		_, err := site.Info(t.Context())
		expectFailure(t, err, code, false)
	}
}

func TestNoClientFollowsARedirect(t *testing.T) {
	_, other := serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the redirect was followed") })
	_, url := serve(t, answer(308, "", "Location", other))
	_, err := New(new(http.Client), "city", Login{URL: url}, nil).Info(t.Context())
	expectFailure(t, err, protocol.CodeRedirect, true, other)
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"-3": 0, "soon": 0, "99999999999999": time.Hour, "Tue, 01 Jan 2030 00:02:00 GMT": 2 * time.Minute,
	} {
		if got := pace.RetryAfter(http.Header{"Retry-After": {header}}, now); got != want {
			t.Errorf("%q: got %v, want %v", header, got, want)
		}
	}
	site, _ := serve(t, answer(429, "", "Retry-After", "7"))
	_, err := site.Info(t.Context())
	if got := expectFailure(t, err, protocol.CodeRateLimited, false).RetryAfter; got != 7*time.Second {
		t.Errorf("got %v", got)
	}
}

func TestEchoedSecretsAreHidden(t *testing.T) {
	site, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		answer(500, r.Header.Get("Authorization")+" "+password+" whsec_0123456789 "+strings.Repeat("x", 500))(w, r)
	})
	_, err := site.Pair(t.Context(), protocol.Pairing{Secret: "whsec_0123456789"})
	expectFailure(t, err, protocol.CodeServerError, false, "Basic [hidden] [hidden] [hidden] xx", "x…)")
}

func TestConnectionFailures(t *testing.T) {
	secure := httptest.NewUnstartedServer(answer(200, ""))
	secure.Config.ErrorLog = log.New(io.Discard, "", 0)
	secure.StartTLS()
	defer secure.Close()
	_, plain := serve(t, answer(200, ""))
	hangsUp, _ := serve(t, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	for name, c := range map[string]struct {
		site    protocol.Site
		code    string
		lasting bool
		words   string
	}{
		"self-signed": {siteAt(secure.URL), protocol.CodeTLS, true, "public authority"},
		"no TLS":      {siteAt(strings.Replace(plain, "http", "https", 1)), protocol.CodeTLS, true, "does not speak HTTPS"},
		"hangs up":    {hangsUp, protocol.CodeUnreachable, false, "failed"},
		"no URL":      {siteAt("news"), protocol.CodeNotWordPress, true, "not a web address"},
		"private":     {New(netguard.NewClient(netguard.Options{}), "", Login{URL: plain}, nil), protocol.CodeAddressDenied, true, "--allow-private-sites"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := c.site.Info(t.Context())
			expectFailure(t, err, c.code, c.lasting, c.words)
		})
	}
}

func TestDeadlinesAndCancelling(t *testing.T) {
	site, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = io.WriteString(w, `{"postferry":1,"data":{`)
		if strings.HasSuffix(r.URL.RawQuery, "lingers") {
			_, _ = io.WriteString(w, `}}`)
		}
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	if err := site.Call(t.Context(), "lingers", nil, nil); err != nil {
		t.Errorf("a complete reply on an open response: %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	expectFailure(t, site.Call(ctx, "stalls", nil, nil), protocol.CodeTimeout, false)

	ctx, cancel = context.WithCancel(t.Context())
	cancel()
	if err := site.Call(ctx, "stalls", nil, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestEndlessRepliesAreCutOff(t *testing.T) {
	for start, want := range map[string]string{"<p>": protocol.CodeFirewall, `{"postferry":1,"data":"`: protocol.CodeTooLarge} {
		site, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			filler := strings.Repeat("x", 1<<20)
			for _, err := io.WriteString(w, start); err == nil; {
				_, err = io.WriteString(w, filler)
			}
		})
		expectFailure(t, site.Call(t.Context(), "read", nil, nil), want, want == protocol.CodeTooLarge)
	}
}

func TestAWriteNeedsOneResultEach(t *testing.T) {
	site, _ := serve(t, answer(200, `{"postferry":1,"data":{"results":[{"gid":"a"}]}}`))
	_, err := site.Write(t.Context(), []protocol.Write{{GID: "a"}, {GID: "b"}})
	expectFailure(t, err, protocol.CodeBadReply, false, "1 results for 2 writes")
}
