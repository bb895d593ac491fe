package operator

import (
	"cmp"
	"context"
	"net/http"

	"github.com/postferry/postferry/internal/hubapi"
)

func (s *Server) setupRoutes() {
	setup := s.config.Setup
	s.handle("GET /v1/config", func(r *http.Request) (any, error) {
		return setup.Export(r.Context())
	})
	s.handle("POST /v1/config", withBody(func(ctx context.Context, request hubapi.ApplyRequest) (*hubapi.ApplyReply, error) {
		request.Hub = cmp.Or(s.config.PublicURL, request.Hub)
		return setup.Apply(ctx, request)
	}))
	s.handle("POST /v1/discovery", withBody(setup.Discover))
	s.handle("POST /v1/sites", withBody(func(ctx context.Context, request hubapi.AddSiteRequest) (*hubapi.SiteReport, error) {
		request.Hub = cmp.Or(s.config.PublicURL, request.Hub)
		return setup.AddSite(ctx, request)
	}))
	s.handle("POST /v1/sites/{site}/pair", func(r *http.Request) (any, error) {
		return setup.Pair(r.Context(), r.PathValue("site"))
	})
	s.handle("POST /v1/sites/{site}/test", func(r *http.Request) (any, error) {
		return setup.Test(r.Context(), r.PathValue("site"))
	})
	s.handle("POST /v1/sites/{site}/rotate", func(r *http.Request) (any, error) {
		var request hubapi.RotateRequest
		if err := readJSON(r, &request); err != nil {
			return nil, err
		}
		return setup.Rotate(r.Context(), r.PathValue("site"), request)
	})
	s.handle("POST /v1/sites/{site}/webhook", func(r *http.Request) (any, error) {
		return setup.Webhook(r.Context(), r.PathValue("site"))
	})
	s.handle("DELETE /v1/sites/{site}", func(r *http.Request) (any, error) {
		return setup.Remove(r.Context(), r.PathValue("site"))
	})
}
