package operator

import (
	"context"
	"net/http"
	"strconv"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Inbox is what the APIs need of the sites' inboxes. A caller's mistake is a *protocol.Error.
type Inbox interface {
	// Inbox returns one page of a site's offers and held updates.
	Inbox(ctx context.Context, site string, query hubapi.InboxQuery) (*hubapi.InboxPage, error)
	// InboxPreview returns one entry in full, or an error with protocol.CodeNotFound. Nil types allow any.
	InboxPreview(ctx context.Context, site string, post hubapi.InboxPost, types []string) (*hubapi.InboxPreview, error)
	// DecideInbox takes or declines entries. One that cannot be is a result, and no error. Nil rights allow all.
	DecideInbox(ctx context.Context, site string, take bool, decision hubapi.InboxDecision, rights *inbox.Rights) (*hubapi.InboxReply, error)
}

func (s *Server) inboxRoutes() {
	desk := s.config.Inbox
	s.handle("GET /v1/sites/{site}/inbox", s.onKnownSite(func(r *http.Request, site string) (any, error) {
		query, err := inboxQuery(r)
		if err != nil {
			return nil, err
		}
		return desk.Inbox(r.Context(), site, query)
	}))
	s.handle("GET /v1/sites/{site}/inbox/{from}/{id}", s.onKnownSite(func(r *http.Request, site string) (_ any, err error) {
		post := hubapi.InboxPost{GID: r.PathValue("id")}
		if !protocol.IsGID(post.GID) {
			post = hubapi.InboxPost{From: r.PathValue("from")}
			if post.ID, err = postID(r); err != nil {
				return nil, err
			}
		}
		return desk.InboxPreview(r.Context(), site, post, nil)
	}))
	for verb, take := range map[string]bool{"take": true, "decline": false} {
		s.handle("POST /v1/sites/{site}/inbox/"+verb, s.onKnownSite(func(r *http.Request, site string) (any, error) {
			var decision hubapi.InboxDecision
			if err := readJSON(r, &decision); err != nil {
				return nil, err
			}
			return desk.DecideInbox(r.Context(), site, take, decision, nil)
		}))
	}
	s.handle("GET /v1/sites/{site}/senders", s.onKnownSite(func(r *http.Request, site string) (any, error) {
		return s.config.Setup.Senders(r.Context(), site)
	}))
	s.handle("PUT /v1/sites/{site}/senders/{from}", s.onKnownSite(func(r *http.Request, site string) (any, error) {
		var choices route.Choices
		if err := readJSON(r, &choices); err != nil {
			return nil, err
		}
		return s.config.Setup.Choose(r.Context(), site, r.PathValue("from"), choices)
	}))
}

func (s *Server) onKnownSite(answer func(r *http.Request, site string) (any, error)) endpoint {
	return func(r *http.Request) (any, error) {
		if err := s.checkSites(r.Context(), r.PathValue("site")); err != nil {
			return nil, err
		}
		return answer(r, r.PathValue("site"))
	}
}

func inboxQuery(r *http.Request) (query hubapi.InboxQuery, err error) {
	given := r.URL.Query()
	query = hubapi.InboxQuery{State: given.Get("state"), From: given.Get("from"), Search: given.Get("search"), After: given.Get("after")}
	if types := given.Get("types"); types != "" {
		query.Types = strings.Split(types, ",")
	}
	if limit := given.Get("limit"); limit != "" {
		if query.Limit, err = strconv.Atoi(limit); err != nil {
			return query, protocol.Invalid("limit is a number.")
		}
	}
	return query, nil
}
