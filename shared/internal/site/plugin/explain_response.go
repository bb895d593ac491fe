package plugin

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/postferry/postferry/shared/internal/site/pace"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// The codes of failures that the hub reports but does not act on.
const (
	CodeRESTBlocked = "rest_blocked"
	CodeRejected    = "rejected"
)

const firewallRemedy = "Have the site's firewall, CDN or security plugin let the hub's POST requests to /?rest_route= through. " +
	"If it asks for an access header, give that under headers."

// Explain says why a response, whose body has been read, is not the one that was asked for.
func (e *Endpoint) Explain(response *http.Response, body []byte) *protocol.Error {
	var failure *protocol.Error
	if isRedirect(response) {
		failure = e.explainRedirect(response)
	} else if refusal, ok := findRESTError(body); ok {
		failure = e.explainREST(response, refusal)
	} else {
		failure = e.explainPage(response, body)
	}
	failure.RetryAfter = pace.RetryAfter(response.Header, time.Now())
	return failure
}

func isRedirect(response *http.Response) bool { return response.StatusCode/100 == 3 }

func (e *Endpoint) explainRedirect(response *http.Response) *protocol.Error {
	failure := &protocol.Error{
		Code:    protocol.CodeRedirect,
		Message: fmt.Sprintf("%s answered with a redirect (HTTP %d).", e.url, response.StatusCode),
		Remedy:  "Check the site's URL, and exempt /?rest_route= from any login, language or maintenance redirect. An access proxy's token goes under headers.",
	}
	location, err := response.Location()
	if err != nil {
		return failure
	}
	address := e.homeOf(location)
	failure.Message = fmt.Sprintf("%s redirects to %s (HTTP %d).", e.url, address, response.StatusCode)
	// A site that moved keeps the query, or the path. Anything else is a detour, which may end.
	samePath := strings.TrimRight(location.Path, "/") == strings.TrimRight(response.Request.URL.Path, "/")
	permanent := response.StatusCode == http.StatusMovedPermanently || response.StatusCode == http.StatusPermanentRedirect
	if address != e.url && (samePath || permanent || location.Query().Has("rest_route")) {
		failure.Remedy = fmt.Sprintf("If that is the site's address, change its URL to %s and connect again.", address)
		failure.Lasting = samePath || permanent
	}
	return failure
}

// homeOf reduces an address of the API to the site's own, without credentials or query.
func (e *Endpoint) homeOf(api *url.URL) string {
	path, _, _ := strings.Cut(api.Path, "/wp-json")
	home := url.URL{Scheme: api.Scheme, Host: api.Host, Path: strings.TrimSuffix(path, "/index.php")}
	return e.plainText(strings.TrimRight(home.String(), "/"), excerptLength)
}

// restError is a WP_Error as WordPress sends it.
type restError struct {
	Code    string          `json:"code"`
	Message string          `json:"message"`
	Data    json.RawMessage `json:"data"`
}

func findRESTError(body []byte) (restError, bool) {
	start := bytes.Index(body, []byte(`{"code":"`))
	if start < 0 {
		return restError{}, false
	}
	var refusal restError
	err := json.NewDecoder(bytes.NewReader(body[start:])).Decode(&refusal)
	// WordPress always sends data, if only as null. Other services' errors look alike without it.
	return refusal, err == nil && refusal.Data != nil
}

func (e *Endpoint) explainREST(response *http.Response, refusal restError) *protocol.Error {
	// Output before the headers leaves the status at 200.
	var data struct{ Status int }
	if json.Unmarshal(refusal.Data, &data) != nil || data.Status == 0 {
		data.Status = response.StatusCode
	}
	seen := describe(data.Status, e.excerpt([]byte(refusal.Code+": "+refusal.Message)))
	lasting := func(code, message, remedy string) *protocol.Error {
		return &protocol.Error{Code: code, Message: message + " " + seen, Remedy: remedy, Lasting: true}
	}
	code := refusal.Code
	if e.withPlugin && e.hasServerLogin && slices.Contains([]string{"incorrect_password", "invalid_username", "invalid_email"}, code) {
		// The plugin would have answered in its own words. Without it, WordPress has tried the web server's login.
		code = "rest_no_route"
	}
	switch code {
	case "incorrect_password", "invalid_username", "invalid_email", "invalid_application_password", "rest_not_logged_in":
		return lasting(protocol.CodeCredentials, "The site did not accept the user name and Application Password.",
			"Make a new Application Password under Users > Profile on that site, and enter it with that user's login name.")
	case "application_passwords_disabled", "application_passwords_disabled_for_user":
		return lasting(protocol.CodePasswordsOff, "Application Passwords are turned off on the site, or for this user.",
			"Serve the site over HTTPS, and turn them on in any security plugin that disables them.")
	case "rest_no_route":
		return lasting(protocol.CodePluginMissing, "WordPress answers, but the Postferry plugin does not.",
			"Install and activate Postferry on that site, or update it. To sync less without it, give the site plugin: false in the file.")
	}
	if failure := explainStatus(data.Status, seen); failure != nil {
		return failure
	}
	if data.Status == http.StatusBadRequest {
		return lasting(CodeRejected, "The site rejected the request.", "Check that the hub and the plugin are of the same version.")
	}
	return lasting(CodeRESTBlocked, "Something on the site restricts its REST API.",
		"Check the user's credentials and role, and allow the REST API for that user in the site's security plugin.")
}

// explainStatus covers the statuses that mean the same whoever sent them.
func explainStatus(status int, seen string) *protocol.Error {
	switch {
	case status == http.StatusTooManyRequests:
		return &protocol.Error{
			Code: protocol.CodeRateLimited, Message: "The site asked the hub to slow down. " + seen,
			Remedy: "If this goes on, exempt the hub from the site's rate limit.",
		}
	case status == http.StatusRequestEntityTooLarge:
		return &protocol.Error{
			Code: protocol.CodeTooLarge, Message: "The site refused a request as too large. " + seen,
			Remedy:  "Raise the web server's limit (client_max_body_size in nginx, LimitRequestBody in Apache) and PHP's post_max_size.",
			Lasting: true,
		}
	case status == http.StatusRequestTimeout || status == http.StatusGatewayTimeout:
		return &protocol.Error{
			Code: protocol.CodeTimeout, Message: "The site's server gave up waiting. " + seen,
			Remedy: "If this goes on, check the site's load and its time limits.",
		}
	case status >= http.StatusInternalServerError:
		return &protocol.Error{
			Code: protocol.CodeServerError, Message: "The site failed to handle the request. " + seen,
			Remedy: "If this goes on, look in the site's PHP and web server error logs.",
		}
	}
	return nil
}

var apiLink = regexp.MustCompile(`<([^>]+)>;\s*rel="https://api\.w\.org/"`)

func (e *Endpoint) explainPage(response *http.Response, body []byte) *protocol.Error {
	status := response.StatusCode
	seen := describe(status, e.excerpt(body))
	if failure := explainStatus(status, seen); failure != nil {
		return failure
	}
	if home := e.advertisedHome(response); home != "" && home != e.url {
		return &protocol.Error{
			Code: protocol.CodeNotWordPress, Message: fmt.Sprintf("%s is a page of the site at %s. %s", e.url, home, seen),
			Remedy: fmt.Sprintf("Change the site's URL to %s.", home),
		}
	}
	switch {
	case status == http.StatusUnauthorized && response.Header.Get("WWW-Authenticate") != "":
		return &protocol.Error{
			Code: protocol.CodeFirewall, Message: "The web server asks for a password of its own before WordPress is reached. " + seen,
			Remedy: e.serverLoginRemedy(), Lasting: true,
		}
	case status == http.StatusNotFound || status == http.StatusMethodNotAllowed || status == http.StatusGone:
		// Not lasting: some proxies answer so while the site behind them is down.
		return e.notWordPress(seen)
	case status/100 == 2 && len(bytes.TrimSpace(body)) == 0:
		return &protocol.Error{
			Code: protocol.CodeServerError, Message: "The site's answer was empty. " + seen,
			Remedy: "If this goes on, look in the site's PHP error log.",
		}
	}
	return &protocol.Error{
		Code: protocol.CodeFirewall, Message: "A web page came back in place of WordPress's answer, as from a firewall. " + seen,
		Remedy: firewallRemedy,
	}
}

func (e *Endpoint) serverLoginRemedy() string {
	switch {
	case !e.withPlugin:
		return "Without the plugin, the server and WordPress read the same login. Add the sync user with its Application Password, " +
			"without spaces, to the server's password file, or install the plugin."
	case e.hasServerLogin:
		return "It did not accept the login that was given as basic_auth. Check that user name and password."
	}
	return "Give that user name and password as basic_auth, or in wp-admin under Server access."
}

func (e *Endpoint) notWordPress(seen string) *protocol.Error {
	return &protocol.Error{
		Code: protocol.CodeNotWordPress, Message: fmt.Sprintf("No WordPress site answers at %s. %s", e.url, seen),
		Remedy: "Check that the URL is the Site Address shown under Settings > General, and that no firewall stands in for the site.",
	}
}

// advertisedHome reads the header by which every WordPress page points to its API.
func (e *Endpoint) advertisedHome(response *http.Response) string {
	match := apiLink.FindStringSubmatch(strings.Join(response.Header.Values("Link"), ","))
	if match == nil {
		return ""
	}
	api, err := url.Parse(match[1])
	if err != nil {
		return ""
	}
	return e.homeOf(api)
}

func describe(status int, excerpt string) string {
	if excerpt == "" {
		return fmt.Sprintf("(HTTP %d)", status)
	}
	return fmt.Sprintf("(HTTP %d: %s)", status, excerpt)
}
