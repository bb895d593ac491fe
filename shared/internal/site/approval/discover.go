// Package approval is the hub's part in WordPress's Application Passwords authorization:
// finding the screen, and replacing the password that comes back through the browser.
package approval

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/plugin"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxReply has room for a REST index whose site ignores _fields.
const maxReply = 16 << 20

// Site is a site's core REST API.
type Site struct {
	endpoint *plugin.Endpoint
	url      string
}

// New returns the API of a site. Discover needs no user name or password in the login.
func New(client *http.Client, login plugin.Login) *Site {
	return &Site{endpoint: plugin.NewEndpoint(client, login), url: login.URL}
}

// restIndex is the part of WordPress's REST index that matters here.
type restIndex struct {
	Name       string   `json:"name"`
	Namespaces []string `json:"namespaces"`
	// Authentication is an object, or an empty list.
	Authentication json.RawMessage `json:"authentication"`
}

// Discover reads the site's REST index as a visitor.
func (s *Site) Discover(ctx context.Context) (*hubapi.Discovery, error) {
	request, err := s.endpoint.NewRequest(ctx, http.MethodGet, "/&_fields=name,namespaces,authentication", nil)
	if err != nil {
		return nil, err
	}
	request.Header.Del("Authorization")
	// A stored answer would still lack a plugin that was activated a moment ago.
	request.URL.RawQuery += "&fresh=" + rand.Text()
	var index restIndex
	err = s.exchange(request, &index, func() bool { return index.Namespaces != nil })
	admin := s.url + "/wp-admin/"
	found := &hubapi.Discovery{URL: s.url, Title: s.endpoint.Quote(index.Name), Plugin: slices.Contains(index.Namespaces, "postferry/v1")}
	switch {
	case needsLogin(err):
		found.Restricted, found.AuthorizationScreen = true, admin+"authorize-application.php"
	case err != nil:
		return nil, err
	default:
		found.AuthorizationScreen, found.TakesLoopback = index.authorization()
	}
	if folder, _, ok := strings.Cut(found.AuthorizationScreen, "authorize-application.php"); ok {
		admin = folder
	}
	found.UploadScreen = admin + "plugin-install.php?tab=upload"
	return found, nil
}

func needsLogin(err error) bool {
	failure, ok := errors.AsType[*protocol.Error](err)
	return ok && (failure.Code == protocol.CodeCredentials || failure.Code == plugin.CodeRESTBlocked)
}

// authorization returns the screen's address, if it is one that a browser may safely be sent to.
func (index restIndex) authorization() (screen string, takesLoopback bool) {
	var methods struct {
		Passwords struct {
			Endpoints     struct{ Authorization string }
			TakesLoopback bool `json:"postferry_loopback"`
		} `json:"application-passwords"`
	}
	if json.Unmarshal(index.Authentication, &methods) != nil {
		return "", false
	}
	address, err := url.Parse(methods.Passwords.Endpoints.Authorization)
	if err != nil || address.Host == "" || address.User != nil || address.Scheme != "https" && address.Scheme != "http" {
		return "", false
	}
	address.Fragment = ""
	return address.String(), methods.Passwords.TakesLoopback
}

// exchange sends a request and decodes its answer, which counts only if complete says so.
func (s *Site) exchange(request *http.Request, reply any, complete func() bool) error {
	response, err := s.endpoint.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReply))
	if err != nil {
		return s.endpoint.ExplainTransport(err)
	}
	// Other plugins print before and after the JSON.
	if start := bytes.Index(body, []byte(`{"`)); response.StatusCode/100 == 2 && start >= 0 {
		if json.NewDecoder(bytes.NewReader(body[start:])).Decode(reply) == nil && complete() {
			return nil
		}
	}
	return s.endpoint.Explain(response, body)
}
