// Package callback receives the answer of WordPress's authorization screen on this computer.
package callback

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// lastPageWait is how long Close waits for the browser to follow its redirect.
const lastPageWait = 2 * time.Second

// ErrRejected means that the person did not approve.
var ErrRejected = errors.New("the connection was not approved")

// Login is what the screen gives.
type Login struct{ Username, Password string }

// Server takes one answer. Any page in the browser can call a loopback port,
// so an answer counts only at an address that holds a secret, which only the screen was given.
type Server struct {
	// URL is the screen's success_url.
	URL string

	http      *http.Server
	secret    string
	used      atomic.Bool
	answers   chan Login
	shown     chan struct{}
	markShown func()
}

// Listen starts a Server on a free loopback port. The caller must close it.
func Listen(ctx context.Context) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("listen for the browser: %w", err)
	}
	s := &Server{secret: rand.Text(), answers: make(chan Login, 1), shown: make(chan struct{})}
	s.URL = "http://" + listener.Addr().String() + "/approval/" + s.secret
	s.markShown = sync.OnceFunc(func() { close(s.shown) })
	mux := http.NewServeMux()
	mux.HandleFunc("GET /approval/{secret}", s.receive)
	mux.HandleFunc("GET /done", s.showLastPage)
	s.http = &http.Server{Handler: mux, ReadHeaderTimeout: 10 * time.Second, ErrorLog: log.New(io.Discard, "", 0)}
	go func() { _ = s.http.Serve(listener) }()
	return s, nil
}

func (s *Server) receive(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Referrer-Policy", "no-referrer")
	query := r.URL.Query()
	login := Login{Username: query.Get("user_login"), Password: query.Get("password")}
	switch rejected := query.Get("success") == "false"; {
	case subtle.ConstantTimeCompare([]byte(r.PathValue("secret")), []byte(s.secret)) != 1:
		http.Error(w, "This is not the approval that Postferry asked for.", http.StatusForbidden)
	case !rejected && (login.Username == "" || login.Password == ""):
		http.Error(w, "This answer has no user name and password.", http.StatusBadRequest)
	case s.used.Swap(true):
		http.Error(w, "Postferry has had its answer already.", http.StatusGone)
	default:
		if rejected {
			login = Login{}
		}
		s.answers <- login
		// The redirect takes the password out of the address bar, and off the Back button.
		http.Redirect(w, r, "/done", http.StatusSeeOther)
	}
}

func (s *Server) showLastPage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'")
	_, _ = io.WriteString(w, `<!doctype html><html lang="en"><title>Postferry</title><h1>Postferry has your answer</h1><p>Close this tab, and go back to the terminal.</p></html>`)
	if s.used.Load() {
		s.markShown()
	}
}

// Wait returns the answer, ErrRejected, or the context's error.
func (s *Server) Wait(ctx context.Context) (Login, error) {
	select {
	case login := <-s.answers:
		if login.Password == "" {
			return login, ErrRejected
		}
		return login, nil
	case <-ctx.Done():
		return Login{}, ctx.Err()
	}
}

// Close stops listening, once a browser that has answered has its last page.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), lastPageWait)
	defer cancel()
	if s.used.Load() {
		select {
		case <-s.shown:
		case <-ctx.Done():
		}
	}
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
}
