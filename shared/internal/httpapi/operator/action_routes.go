package operator

import (
	"context"
	"net/http"

	"github.com/postferry/postferry/internal/hubapi"
)

// Actions is what the API needs of the scheduler. A caller's mistake is a *protocol.Error.
type Actions interface {
	Search(ctx context.Context, query hubapi.ActionQuery) (*hubapi.ActionPage, error)
	Add(ctx context.Context, request hubapi.ActionRequest) (*hubapi.ActionReply, error)
	Cancel(ctx context.Context, request hubapi.CancelRequest) (*hubapi.CancelReply, error)
	Run(ctx context.Context, request hubapi.RunRequest) (*hubapi.Action, error)
	Expiry(ctx context.Context, site string, post int64, change *hubapi.ExpiryRequest) (*hubapi.Expiry, error)
}

func (s *Server) actionRoutes() {
	actions := s.config.Actions
	s.handle("POST /v1/actions", withBody(actions.Add))
	s.handle("POST /v1/actions/search", withBody(actions.Search))
	s.handle("POST /v1/actions/cancel", withBody(actions.Cancel))
	s.handle("POST /v1/actions/run", withBody(actions.Run))
	s.handle("GET /v1/sites/{site}/posts/{id}/expiry", s.expiry)
	s.handle("POST /v1/sites/{site}/posts/{id}/expiry", s.expiry)
}

func (s *Server) expiry(r *http.Request) (any, error) {
	id, err := postID(r)
	if err != nil {
		return nil, err
	}
	var change *hubapi.ExpiryRequest
	if r.Method == http.MethodPost {
		change = &hubapi.ExpiryRequest{}
		if err := readJSON(r, change); err != nil {
			return nil, err
		}
	}
	return s.config.Actions.Expiry(r.Context(), r.PathValue("site"), id, change)
}
