package access

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
)

// Client returns a client that sends requests for the site's own scheme, host and port through own, with
// the site's login and headers. Any other request, such as one redirected to a CDN, goes through base as it is.
func Client(base *http.Client, own http.RoundTripper, siteURL string, given hubapi.Access) *http.Client {
	t := &transport{own: own, other: base.Transport, header: header(given)}
	if address, err := url.Parse(siteURL); err == nil {
		t.origin = originOf(address)
	}
	client := *base
	client.Transport = t
	return &client
}

func header(given hubapi.Access) http.Header {
	header := http.Header{}
	for name, value := range given.Headers {
		header.Set(name, value)
	}
	if login := given.BasicAuth; login != nil {
		header.Set("Authorization", "Basic "+Basic(login.Username, login.Password))
	}
	return header
}

// transport adds the secrets to each hop by itself, since http.Client carries a request's headers across redirects.
type transport struct {
	own, other http.RoundTripper
	origin     string
	header     http.Header
}

func (t *transport) RoundTrip(request *http.Request) (*http.Response, error) {
	if originOf(request.URL) != t.origin {
		return t.other.RoundTrip(request)
	}
	if len(t.header) > 0 {
		request = request.Clone(request.Context())
	}
	for name, values := range t.header {
		// Without the plugin, the Application Password has no other header to travel in.
		if name != "Authorization" || request.Header.Get(name) == "" {
			request.Header[name] = values
		}
	}
	return t.own.RoundTrip(request)
}

var defaultPorts = map[string]string{"http": "80", "https": "443"}

func originOf(address *url.URL) string {
	return address.Scheme + " " + strings.ToLower(address.Hostname()) + " " + cmp.Or(address.Port(), defaultPorts[address.Scheme])
}
