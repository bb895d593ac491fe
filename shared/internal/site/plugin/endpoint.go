package plugin

import (
	"context"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/access"
)

// Login says where a site is, and how the hub gets in.
type Login struct {
	URL, Username string
	access.Credentials
}

// Endpoint is the REST API of one WordPress site, with or without the plugin.
// It sends authenticated requests and explains their failures.
type Endpoint struct {
	client *http.Client
	url    string
	// authorization is the value of the header.
	authorization string
	secrets       []string
	// loan is access.Credentials.Loan.
	loan string
	// hasServerLogin is set when the web server's own login is given, and withPlugin unless core's routes are called.
	hasServerLogin, withPlugin bool
}

// NewEndpoint returns the API of a site. It follows no redirect, whatever client does.
// The client is to add the web server's own login and headers; see access.Client.
func NewEndpoint(client *http.Client, login Login) *Endpoint {
	direct := *client
	direct.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	credentials := access.Basic(login.Username, login.Password)
	secrets := append(login.Sensitive(), credentials)
	// Longest first, or a secret that holds another would be left in part.
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	return &Endpoint{
		client:         &direct,
		url:            strings.TrimRight(login.URL, "/"),
		authorization:  "Basic " + credentials,
		secrets:        secrets,
		loan:           login.Loan(),
		hasServerLogin: login.TakesAuthorization(),
	}
}

// NewRequest prepares a request to a route such as "/wp/v2/posts", which may go on with "&key=value".
func (e *Endpoint) NewRequest(ctx context.Context, method, route string, body io.Reader) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, method, e.url+"/?rest_route="+route, body)
	if err != nil || request.URL.Host == "" || (request.URL.Scheme != "http" && request.URL.Scheme != "https") {
		return nil, invalidAddress()
	}
	request.Header.Set("Authorization", e.authorization)
	request.Header.Set("Accept", "application/json")
	request.Header.Set("User-Agent", "Postferry")
	return request, nil
}

// Do sends a request. As with an http.Client, any status is a response; see Explain.
func (e *Endpoint) Do(request *http.Request) (*http.Response, error) {
	response, err := e.client.Do(request)
	if err != nil {
		return nil, e.ExplainTransport(err)
	}
	return response, nil
}

// hiding returns a copy that keeps one more secret out of its errors.
func (e *Endpoint) hiding(secret string) *Endpoint {
	other := *e
	other.secrets = append([]string{secret}, e.secrets...)
	return &other
}

// redact removes secrets, which an error page may echo from the request.
func (e *Endpoint) redact(text string) string {
	// Replacing anything shorter would garble the text, and give the secret away by the gaps.
	const shortestSecret = 6
	for _, secret := range e.secrets {
		if len(secret) >= shortestSecret {
			text = strings.ReplaceAll(text, secret, "[hidden]")
		}
	}
	return text
}

// Quote makes a site's words fit for a message: plain, short and free of secrets.
func (e *Endpoint) Quote(text string) string { return e.excerpt([]byte(text)) }
