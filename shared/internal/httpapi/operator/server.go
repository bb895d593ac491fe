// Package operator serves the hub's admin HTTP API, which docs/openapi.yaml describes.
package operator

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/login"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Engine is what the API needs of the sync engine. A caller's mistake is a *protocol.Error.
type Engine interface {
	// Status reports on the whole network. With probe it also asks the sites, and can tell whether all is idle.
	Status(ctx context.Context, probe bool) (*hubapi.Status, error)
	// Events returns one page of the activity log.
	Events(ctx context.Context, query hubapi.EventQuery) (*hubapi.EventPage, error)
	// Explain reads a post from its site, and says where it stands on each of the others.
	Explain(ctx context.Context, site string, postID int64) (*hubapi.PostReport, error)
	// Conflicts lists the open conflicts that a site had a part in, or with no site all, newest first.
	Conflicts(ctx context.Context, site string) ([]hubapi.Conflict, error)
	// SettleConflict takes a conflict off the list, after putting back the value that lost if asked to. A site may settle only its own.
	SettleConflict(ctx context.Context, site, id string, restore bool) error
	// Retry queues again what has failed or is set aside, and counts it.
	Doubts(ctx context.Context, site string) (*hubapi.DoubtList, error)
	Retry(ctx context.Context, request hubapi.RetryRequest) (*hubapi.RetryReply, error)
	// StartJob checks and stores a job, which then runs in the background.
	StartJob(ctx context.Context, request hubapi.JobRequest) (*hubapi.Job, error)
	// Job returns a job's progress, or an error with protocol.CodeNotFound.
	Job(ctx context.Context, id string) (*hubapi.Job, error)
	// Jobs returns the running jobs and the latest, newest first. With a site, only those that read it.
	Jobs(ctx context.Context, from string) ([]hubapi.Job, error)
	// CancelJob stops a job, and keeps what it has written. One that has ended is returned as it is.
	CancelJob(ctx context.Context, id string) (*hubapi.Job, error)
	// Pause stops reading and writing a site. Its changes wait.
	Pause(ctx context.Context, site string) error
	// Resume ends a pause, and tries the site at once.
	Resume(ctx context.Context, site string) error
}

// Config holds what the API works with.
type Config struct {
	Engine  Engine
	Actions Actions
	History History
	Linker  Linker
	Alerts  Alerts
	// Metrics serves Prometheus.
	Metrics http.Handler
	Inbox   Inbox
	Setup   *setup.Setup
	Secrets store.Secrets
	Gate    *login.Gate
	// PublicURL is the address that sites are given. If empty, they get the one that the operator applies to.
	PublicURL string
	Log       *slog.Logger
}

// endpoint answers one request with a value for JSON, or an error for WriteError.
type endpoint func(r *http.Request) (any, error)

// Server is the admin API. Every request to it needs the admin token.
type Server struct {
	config   Config
	mux      *http.ServeMux
	patterns []string
}

// New returns the API.
func New(config Config) *Server {
	if config.Log == nil {
		config.Log = slog.Default()
	}
	s := &Server{config: config, mux: http.NewServeMux()}
	s.mux.HandleFunc("/", s.unrouted)
	s.setupRoutes()
	s.syncRoutes()
	s.actionRoutes()
	s.historyRoutes()
	s.linkRoutes()
	s.alertRoutes()
	s.inboxRoutes()
	s.handle("POST /v1/console/links", func(r *http.Request) (any, error) { return config.Gate.NewLink(r.Context()) })
	return s
}

// handle adds a route, with a pattern such as "GET /v1/jobs/{id}".
func (s *Server) handle(pattern string, answer endpoint) {
	s.patterns = append(s.patterns, pattern)
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		reply, err := answer(r)
		if err != nil {
			WriteError(w, s.config.Log.With("route", pattern), err)
			return
		}
		WriteJSON(w, http.StatusOK, reply)
	})
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := s.authorize(r); err != nil {
		WriteError(w, s.config.Log, err)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxBody)
	s.mux.ServeHTTP(w, r)
}

func (s *Server) authorize(r *http.Request) error {
	refusal := &protocol.Error{Code: hubapi.CodeUnauthorized, Message: "The admin token is missing or wrong.", Remedy: "Set POSTFERRY_TOKEN to the hub's token."}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if token = strings.TrimSpace(token); token == "" || !strings.EqualFold(scheme, "Bearer") {
		return refusal
	}
	err := login.CheckToken(r.Context(), s.config.Secrets, token)
	switch {
	case errors.Is(err, login.ErrNoToken):
		return &protocol.Error{Code: hubapi.CodeUnauthorized, Message: "The hub has no admin token yet.", Remedy: "make deploy sets one."}
	case errors.Is(err, login.ErrRefused):
		return refusal
	}
	return err
}

// unrouted stands in for the mux's plain-text answers.
func (s *Server) unrouted(w http.ResponseWriter, r *http.Request) {
	refusal := &protocol.Error{Code: hubapi.CodeNotFound, Message: "The hub has no such route.", Remedy: "Check POSTFERRY_HUB, and that the hub is as new as the client."}
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete} {
		other := r.Clone(r.Context())
		other.Method = method
		if _, pattern := s.mux.Handler(other); pattern != "/" {
			w.Header().Add("Allow", method)
			refusal = &protocol.Error{Code: codeMethod, Message: "This route does not take that method."}
		}
	}
	WriteError(w, s.config.Log, refusal)
}
