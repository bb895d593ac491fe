package corerest

import (
	"context"
	"net/http"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// termBySlug finds one of the site's own terms, or creates it if asked to. Its ID is 0 if there is none.
func (v *visit) termBySlug(ctx context.Context, wanted protocol.TermRequest) (protocol.Holding, error) {
	of, err := v.collection(ctx, protocol.TermTypePrefix+wanted.Taxonomy)
	if err != nil || of == nil {
		return protocol.Holding{}, err
	}
	query := params{"slug": []string{wanted.Slug}}
	found, _, err := v.page(ctx, of, glance, query)
	if err == nil && len(found) == 0 && wanted.Name != "" {
		// Whatever the site answers, asking again shows whether it has the term.
		if _, err = v.do(ctx, request{Method: http.MethodPost, Path: of.path, Body: params{"name": wanted.Name, "slug": wanted.Slug}, creates: true}); err == nil {
			found, _, err = v.page(ctx, of, glance, query)
		}
	}
	if err != nil || len(found) == 0 {
		return protocol.Holding{}, err
	}
	return protocol.Holding{ID: found[0].ID, URLs: v.urlsOf(found[0])}, nil
}
