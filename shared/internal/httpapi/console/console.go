// Package console serves the operator's web pages. They are plain forms over the services that the
// operator's API uses. Every page lies directly under /console/ and links to the others by relative
// address, so the console works below any prefix that a proxy or an API Gateway stage adds.
package console

import (
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/postferry/postferry/shared/internal/httpapi/operator"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/login"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/trends"
)

// Root is the console's path, without the slash that ends its first page's.
const Root = "/console"

const (
	maxForm = 1 << 20
	// securityPolicy allows the console's own files and forms, and nothing inline.
	securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// Config holds what the console works with.
type Config struct {
	Engine  operator.Engine
	History operator.History
	Setup   *setup.Setup
	Trends  *trends.Counter
	Gate    *login.Gate
	// Ledger keeps what one request leaves for the next.
	Ledger *ledger.Ledger
	// PublicURL is the address that sites are given. If empty, they get the one that the browser uses.
	PublicURL string
	Log       *slog.Logger
	Now       func() time.Time
}

// Server is the console.
type Server struct {
	Config
	mux     *http.ServeMux
	origins *http.CrossOriginProtection
	// patterns lists the routes that need a session.
	patterns []string
}

// handler answers one request. An error is shown as the operator's API would word it.
type handler func(v *visit) (reply, error)

// New returns the console.
func New(config Config) *Server {
	s := &Server{Config: config, mux: http.NewServeMux(), origins: http.NewCrossOriginProtection()}
	s.mux.Handle(Root, s.serve(func(*visit) (reply, error) { return redirect{to: "console/"}, nil }))
	s.mux.HandleFunc("GET "+Root+"/assets/{name}", serveAsset)
	s.mux.Handle(Root+"/", s.serve(func(*visit) (reply, error) { return nil, protocol.NotFound("The console has no such page.") }))
	s.loginRoutes()
	s.get("{$}", s.overview)
	s.siteRoutes()
	s.newSiteRoutes()
	s.routeRoutes()
	s.activityRoutes()
	s.reviewRoutes()
	s.brakeRoutes()
	s.jobRoutes()
	return s
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", securityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("X-Frame-Options", "DENY")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")
	r.Body = http.MaxBytesReader(w, r.Body, maxForm)
	s.mux.ServeHTTP(w, r)
}

// get adds a page that needs a session.
func (s *Server) get(name string, answer handler) { s.handle(http.MethodGet, name, answer) }

// post adds a form's action, which needs the session's form token too.
func (s *Server) post(name string, answer handler) { s.handle(http.MethodPost, name, answer) }

func (s *Server) handle(method, name string, answer handler) {
	pattern := method + " " + Root + "/" + name
	s.patterns = append(s.patterns, pattern)
	s.mux.Handle(pattern, s.serve(func(v *visit) (reply, error) {
		if err := s.admit(v); errors.Is(err, login.ErrRefused) || errors.Is(err, login.ErrNoToken) {
			return askToLogIn(v), nil
		} else if err != nil {
			return nil, err
		}
		if method == http.MethodPost && !v.session.Sent(v.PostForm.Get(formTokenField)) {
			return nil, foreignForm()
		}
		return answer(v)
	}))
}

func foreignForm() error {
	return protocol.Refuse(protocol.CodeForbidden, "Open the page again, and repeat what you did.", "Nothing was changed, because the form did not come from this session of the console.")
}

func (s *Server) serve(answer handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := &visit{Request: r, header: w.Header()}
		var result reply
		err := s.checkForm(r)
		if err == nil {
			result, err = answer(v)
		}
		if err == nil {
			err = result.send(s, v, w)
		}
		if err != nil {
			if err := (page{template: "problem", title: "That did not work", problem: err}).send(s, v, w); err != nil {
				s.Log.Error("console page failed", "route", r.Pattern, "error", err)
				http.Error(w, "The hub failed. Its log has the cause.", http.StatusInternalServerError)
			}
		}
	}
}

func (s *Server) checkForm(r *http.Request) error {
	if s.origins.Check(r) != nil {
		return foreignForm()
	}
	if r.ParseForm() != nil {
		return protocol.Invalid("The address or the form cannot be read, or is larger than %d KiB.", maxForm>>10)
	}
	return nil
}
