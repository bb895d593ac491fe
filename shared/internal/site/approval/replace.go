package approval

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const passwordsRoute = "/wp/v2/users/me/application-passwords"

// applicationPassword is one as WordPress describes it. Password is given only when it is made.
type applicationPassword struct {
	UUID     string `json:"uuid,omitempty"`
	AppID    string `json:"app_id"`
	Name     string `json:"name"`
	Password string `json:"password,omitempty"`
}

// Replace makes a new Application Password, and returns it with a function that revokes the one in use.
// No page can take an address out of a browser's history or a proxy's log, but the password in it can be made worthless.
// A password that was not made for Postferry may have other uses, so it is returned as "" and left alone.
func (s *Site) Replace(ctx context.Context) (password string, revoke func(context.Context) error, err error) {
	var current, next applicationPassword
	if err := s.call(ctx, http.MethodGet, "/introspect", nil, &current, func() bool { return current.UUID != "" }); err != nil {
		return "", nil, err
	}
	if current.AppID != hubapi.AppID {
		return "", nil, nil
	}
	wanted := applicationPassword{AppID: hubapi.AppID, Name: current.Name + " (hub)"}
	if err := s.call(ctx, http.MethodPost, "", wanted, &next, func() bool { return next.UUID != "" }); err != nil {
		return "", nil, err
	}
	if next.Password == "" {
		return "", nil, protocol.Invalid("The site made no new password.")
	}
	return next.Password, func(ctx context.Context) error {
		var reply struct{ Deleted bool }
		// Some servers refuse the method DELETE.
		return s.call(ctx, http.MethodPost, "/"+url.PathEscape(current.UUID)+"&_method=DELETE", struct{}{}, &reply, func() bool { return reply.Deleted })
	}, nil
}

func (s *Site) call(ctx context.Context, method, path string, body, reply any, complete func() bool) error {
	var encoded bytes.Buffer
	if body != nil {
		if err := json.NewEncoder(&encoded).Encode(body); err != nil {
			return err
		}
	}
	request, err := s.endpoint.NewRequest(ctx, method, passwordsRoute+path, &encoded)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	// The plugin restores the credentials from this header where the server drops the usual one.
	request.Header.Set("X-Postferry-Authorization", request.Header.Get("Authorization"))
	return s.exchange(request, reply, complete)
}
