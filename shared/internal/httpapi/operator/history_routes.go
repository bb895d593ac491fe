package operator

import (
	"context"
	"net/http"

	"github.com/postferry/postferry/internal/hubapi"
)

// History is what the API needs of the versions of posts, and of the brake.
type History interface {
	History(ctx context.Context, site string, postID int64) (*hubapi.History, error)
	EraseHistory(ctx context.Context, site string, postID int64) error
	Brakes(ctx context.Context, site string) ([]hubapi.Brake, error)
	SettleBrake(ctx context.Context, site string, release bool) (*hubapi.BrakeReply, error)
}

func (s *Server) historyRoutes() {
	history := s.config.History
	s.handle("GET /v1/sites/{site}/posts/{id}/history", s.onPost(func(ctx context.Context, site string, id int64) (any, error) {
		return history.History(ctx, site, id)
	}))
	s.handle("DELETE /v1/sites/{site}/posts/{id}/history", s.onPost(func(ctx context.Context, site string, id int64) (any, error) {
		return struct{}{}, history.EraseHistory(ctx, site, id)
	}))
	s.handle("GET /v1/brakes", func(r *http.Request) (any, error) {
		brakes, err := history.Brakes(r.Context(), "")
		return hubapi.BrakeList{Brakes: listed(brakes)}, err
	})
	for verb, release := range map[string]bool{"release": true, "discard": false} {
		s.handle("POST /v1/brakes/{site}/"+verb, func(r *http.Request) (any, error) {
			if err := s.checkSites(r.Context(), r.PathValue("site")); err != nil {
				return nil, err
			}
			return history.SettleBrake(r.Context(), r.PathValue("site"), release)
		})
	}
}

func (s *Server) onPost(answer func(ctx context.Context, site string, id int64) (any, error)) endpoint {
	return func(r *http.Request) (any, error) {
		id, err := postID(r)
		if err != nil {
			return nil, err
		}
		if err := s.checkSites(r.Context(), r.PathValue("site")); err != nil {
			return nil, err
		}
		return answer(r.Context(), r.PathValue("site"), id)
	}
}
