package function_test

import (
	"encoding/base64"
	"io"
	"log/slog"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

// coldGateway hands each request to a new instance of the API function, and opens no connection.
type coldGateway struct {
	backend store.Backend
	// prefix is in the browser's addresses. The event's path lacks it if hidden is set, as behind a domain's mapping.
	stage, prefix string
	hidden        bool
}

func (g coldGateway) RoundTrip(r *http.Request) (*http.Response, error) {
	path, within := strings.CutPrefix(r.URL.Path, g.prefix)
	if !within || !strings.HasPrefix(path, "/console") {
		return &http.Response{StatusCode: http.StatusNotFound, Body: http.NoBody, Request: r}, nil
	}
	event := httpEvent(r.URL.Path)
	if g.hidden {
		event.RawPath = path
	}
	event.RouteKey, event.RawQueryString = "ANY /console/{proxy+}", r.URL.RawQuery
	if path == "/console" {
		event.RouteKey = "GET /console"
	}
	event.RequestContext.Stage, event.RequestContext.HTTP.Method = g.stage, r.Method
	event.Headers = map[string]string{"content-type": r.Header.Get("Content-Type"), "origin": "https://hub.example.org"}
	for _, cookie := range r.Cookies() {
		event.Cookies = append(event.Cookies, cookie.String())
	}
	if r.Body != nil {
		body, _ := io.ReadAll(r.Body)
		event.Body, event.IsBase64Encoded = base64.StdEncoding.EncodeToString(body), true
	}
	answer, err := function.HTTP(hub.New(hub.Options{Backend: g.backend, Log: slog.New(slog.DiscardHandler)}).API())(r.Context(), event)
	return responseOf(answer, r), err
}

func responseOf(answer events.APIGatewayV2HTTPResponse, r *http.Request) *http.Response {
	header := http.Header{"Set-Cookie": answer.Cookies}
	for name, value := range answer.Headers {
		header.Set(name, value)
	}
	return &http.Response{StatusCode: answer.StatusCode, Header: header, Body: io.NopCloser(strings.NewReader(answer.Body)), Request: r}
}

func TestTheConsolesSessionOutlastsAnInvocation(t *testing.T) {
	for name, gateway := range map[string]coldGateway{
		"the default stage":              {stage: "$default"},
		"a named stage":                  {stage: "prod", prefix: "/prod"},
		"a stage named console":          {stage: "console", prefix: "/console"},
		"a domain's path":                {stage: "prod", prefix: "/sync", hidden: true},
		"a domain, and the stage hidden": {stage: "console", hidden: true},
	} {
		t.Run(name, func(t *testing.T) {
			gateway.backend = memstore.New(nil).Backend()
			if err := gateway.backend.Secrets.Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("secret")); err != nil {
				t.Fatal(err)
			}
			jar, _ := cookiejar.New(nil)
			client, home := &http.Client{Transport: gateway, Jar: jar}, "https://hub.example.org"+gateway.prefix+"/console"
			want := func(text string, response *http.Response, err error) string {
				t.Helper()
				if err != nil {
					t.Fatal(err)
				}
				defer response.Body.Close()
				body, _ := io.ReadAll(response.Body)
				if response.StatusCode != http.StatusOK || !strings.Contains(string(body), text) {
					t.Fatalf("%s answered %d without %q:\n%s", response.Request.URL, response.StatusCode, text, body)
				}
				return string(body)
			}
			get := func(path, text string) string {
				response, err := client.Get(home + path) //nolint:bodyclose // want closes it.
				return want(text, response, err)
			}
			post := func(path string, form url.Values, text string) string {
				response, err := client.PostForm(home+path, form) //nolint:bodyclose // want closes it.
				return want(text, response, err)
			}
			get("", "Admin token")
			overview := post("/login", url.Values{"token": {"secret"}}, "Overview")
			get("/"+regexp.MustCompile(`stylesheet" href="([^"]+)`).FindStringSubmatch(overview)[1], "--accent")
			csrf := regexp.MustCompile(`name="csrf" value="(\w+)`).FindStringSubmatch(overview)[1:]
			post("/brake", url.Values{"csrf": csrf, "posts": {"9"}, "within": {"1h"}}, "The brake is set.")
			post("/logout", url.Values{"csrf": csrf}, "Admin token")
			get("/sites", "Admin token")
		})
	}
}
