package api

import (
	"context"
	"net/http"
	"strconv"

	"github.com/postferry/postferry/internal/hubapi"
)

// Actions is what the API needs of the scheduler. A caller's mistake is a *wire.Error.
type Actions interface {
	Search(ctx context.Context, query hubapi.ActionQuery) (*hubapi.ActionPage, error)
	Add(ctx context.Context, request hubapi.ActionRequest) (*hubapi.ActionReply, error)
	Cancel(ctx context.Context, request hubapi.CancelRequest) (*hubapi.CancelReply, error)
	Run(ctx context.Context, request hubapi.RunRequest) (*hubapi.Action, error)
	Expiry(ctx context.Context, site string, post int64, change *hubapi.ExpiryRequest) (*hubapi.Expiry, error)
}

func (s *Server) actionRoutes() {
	actions := s.config.Actions
	s.Handle("POST /v1/actions", withBody(actions, Actions.Add))
	s.Handle("POST /v1/actions/search", withBody(actions, Actions.Search))
	s.Handle("POST /v1/actions/cancel", withBody(actions, Actions.Cancel))
	s.Handle("POST /v1/actions/run", withBody(actions, Actions.Run))
	s.Handle("GET /v1/sites/{site}/posts/{id}/expiry", s.expiry)
	s.Handle("POST /v1/sites/{site}/posts/{id}/expiry", s.expiry)
}

func withBody[Request, Reply any](actions Actions, act func(Actions, context.Context, Request) (Reply, error)) Endpoint {
	return func(r *http.Request) (any, error) {
		var request Request
		if err := ReadJSON(r, &request); err != nil {
			return nil, err
		}
		return act(actions, r.Context(), request)
	}
}

func (s *Server) expiry(r *http.Request) (any, error) {
	id, err := strconv.ParseInt(r.PathValue("id"), 10, 64)
	if err != nil || id < 1 {
		return nil, invalid("A post is named by its ID, a number.")
	}
	var change *hubapi.ExpiryRequest
	if r.Method == http.MethodPost {
		change = &hubapi.ExpiryRequest{}
		if err := ReadJSON(r, change); err != nil {
			return nil, err
		}
	}
	return s.config.Actions.Expiry(r.Context(), r.PathValue("site"), id, change)
}
