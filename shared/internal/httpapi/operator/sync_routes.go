package operator

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

const (
	defaultEvents = 50
	maxEvents     = 500
)

func (s *Server) syncRoutes() {
	engine := s.config.Engine
	s.handle("GET /v1/status", s.status)
	s.handle("GET /v1/events", s.events)
	s.handle("GET /v1/sites/{site}/posts/{id}", s.onPost(s.explain))
	s.handle("GET /v1/sites/{site}/references", func(r *http.Request) (any, error) {
		return engine.Doubts(r.Context(), r.PathValue("site"))
	})
	s.handle("POST /v1/sites/{site}/pause", s.onSite(engine.Pause))
	s.handle("POST /v1/sites/{site}/resume", s.onSite(engine.Resume))
	s.handle("GET /v1/conflicts", s.conflicts)
	s.handle("POST /v1/conflicts/{id}/restore", func(r *http.Request) (any, error) {
		return struct{}{}, engine.SettleConflict(r.Context(), "", r.PathValue("id"), true)
	})
	s.handle("POST /v1/conflicts/{id}/dismiss", func(r *http.Request) (any, error) {
		return struct{}{}, engine.SettleConflict(r.Context(), "", r.PathValue("id"), false)
	})
	s.handle("POST /v1/retry", withBody(s.retry))
	s.handle("POST /v1/jobs", withBody(s.startJob))
	s.handle("GET /v1/jobs", func(r *http.Request) (any, error) {
		jobs, err := engine.Jobs(r.Context(), "")
		return hubapi.JobList{Jobs: listed(jobs)}, err
	})
	s.handle("GET /v1/jobs/{id}", func(r *http.Request) (any, error) {
		return engine.Job(r.Context(), r.PathValue("id"))
	})
	s.handle("POST /v1/jobs/{id}/cancel", func(r *http.Request) (any, error) {
		return engine.CancelJob(r.Context(), r.PathValue("id"))
	})
}

// checkSites refuses a name that is neither empty nor a site's.
func (s *Server) checkSites(ctx context.Context, names ...string) error {
	for _, name := range names {
		if name == "" {
			continue
		}
		if err := s.config.Setup.CheckSite(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

func (s *Server) onSite(act func(ctx context.Context, site string) error) endpoint {
	return func(r *http.Request) (any, error) {
		if err := s.checkSites(r.Context(), r.PathValue("site")); err != nil {
			return nil, err
		}
		return struct{}{}, act(r.Context(), r.PathValue("site"))
	}
}

func (s *Server) status(r *http.Request) (any, error) {
	probe, err := strconv.ParseBool(cmp.Or(r.URL.Query().Get("probe"), "false"))
	if err != nil {
		return nil, protocol.Invalid("probe must be true or false.")
	}
	status, err := s.config.Engine.Status(r.Context(), probe)
	if err != nil {
		return nil, err
	}
	status.Sites, status.Jobs = listed(status.Sites), listed(status.Jobs)
	return status, nil
}

func (s *Server) events(r *http.Request) (any, error) {
	values := r.URL.Query()
	query := hubapi.EventQuery{Site: values.Get("site"), Kind: values.Get("kind"), GID: values.Get("gid"), After: values.Get("after"), Before: values.Get("before"), Text: values.Get("text")}
	var err error
	if query.Limit, err = strconv.Atoi(cmp.Or(values.Get("limit"), strconv.Itoa(defaultEvents))); err != nil || query.Limit < 1 || query.Limit > maxEvents {
		return nil, protocol.Invalid("limit must be a number from 1 to %d.", maxEvents)
	}
	if kinds := hubapi.EventKinds(); query.Kind != "" && !slices.Contains(kinds, query.Kind) {
		return nil, protocol.Invalid("%q is not a kind of event. %s", query.Kind, suggest.Among(query.Kind, kinds))
	}
	if err := s.checkSites(r.Context(), query.Site); err != nil {
		return nil, err
	}
	page, err := s.config.Engine.Events(r.Context(), query)
	if err != nil {
		return nil, err
	}
	page.Events = listed(page.Events)
	return page, nil
}

func (s *Server) explain(ctx context.Context, site string, id int64) (any, error) {
	report, err := s.config.Engine.Explain(ctx, site, id)
	if err != nil {
		return nil, err
	}
	report.Copies = listed(report.Copies)
	return report, nil
}

func (s *Server) conflicts(r *http.Request) (any, error) {
	site := r.URL.Query().Get("site")
	if err := s.checkSites(r.Context(), site); err != nil {
		return nil, err
	}
	conflicts, err := s.config.Engine.Conflicts(r.Context(), site)
	return hubapi.ConflictList{Conflicts: listed(conflicts)}, err
}

func (s *Server) retry(ctx context.Context, request hubapi.RetryRequest) (*hubapi.RetryReply, error) {
	if request.Post < 0 || request.Post > 0 && request.Site == "" {
		return nil, protocol.Invalid("A post is named by a site and its ID there.")
	}
	if err := s.checkSites(ctx, request.Site); err != nil {
		return nil, err
	}
	return s.config.Engine.Retry(ctx, request)
}

func (s *Server) startJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error) {
	if !request.Until.IsZero() && !request.Since.Before(request.Until) {
		return nil, protocol.Invalid("since must be earlier than until.")
	}
	// The engine finds a group's sites, and refuses a group that has none.
	sites := slices.DeleteFunc(slices.Clone(request.To), func(name string) bool { return route.Route{To: name}.NamesGroup() })
	if err := s.checkSites(ctx, append([]string{request.From}, sites...)...); err != nil {
		return nil, err
	}
	return s.config.Engine.StartJob(ctx, request)
}
