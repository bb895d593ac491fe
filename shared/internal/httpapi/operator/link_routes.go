package operator

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
)

// Linker pairs posts by hand.
type Linker interface {
	// Link has the target adopt a post when its original is next sent.
	Link(ctx context.Context, request hubapi.LinkRequest) (*hubapi.LinkReply, error)
}

func (s *Server) linkRoutes() {
	s.handle("POST /v1/links", withBody(func(ctx context.Context, request hubapi.LinkRequest) (*hubapi.LinkReply, error) {
		if err := s.checkSites(ctx, request.From, request.To); err != nil {
			return nil, err
		}
		return s.config.Linker.Link(ctx, request)
	}))
}
