package wpsite

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httputil"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/testutil/process"
)

// front owns a site's port and passes requests on to nginx.
type front struct {
	address string
	nginx   http.Handler
	// inUse is held for reading by each request that WordPress is answering.
	inUse sync.RWMutex

	mu      sync.Mutex
	handler http.Handler
	server  *http.Server
	socket  net.Listener
}

var silentLog = log.New(io.Discard, "", 0)

func unixTransport(socket string) *http.Transport {
	return &http.Transport{
		DisableKeepAlives:  true,
		DisableCompression: true,
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "unix", socket)
		},
	}
}

func newFront(nginxSocket string) (*front, error) {
	listener, err := process.Listen()
	if err != nil {
		return nil, err
	}
	proxy := &httputil.ReverseProxy{
		Rewrite:   func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", "nginx" },
		Transport: unixTransport(nginxSocket),
		ErrorLog:  silentLog,
	}
	f := &front{address: listener.Addr().String()}
	f.nginx = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		f.inUse.RLock()
		defer f.inUse.RUnlock()
		proxy.ServeHTTP(w, r)
	})
	f.handler = f.nginx
	f.serve(listener)
	return f, nil
}

func (f *front) port() string {
	_, port, _ := net.SplitHostPort(f.address)
	return port
}

func (f *front) serve(listener net.Listener) {
	server := &http.Server{Handler: f, ReadHeaderTimeout: time.Minute}
	f.server, f.socket = server, listener
	go func() { _ = server.Serve(listener) }()
}

func (f *front) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	handler := f.handler
	f.mu.Unlock()
	handler.ServeHTTP(w, r)
}

// hold waits for a moment without requests, and keeps new ones waiting until release is called.
func (f *front) hold() (release func()) {
	// Lock would also stop a request that the site makes to itself, for which another may be waiting.
	for !f.inUse.TryLock() {
		time.Sleep(5 * time.Millisecond)
	}
	return f.inUse.Unlock
}

func (f *front) close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.server != nil {
		_ = f.server.Close()
		_ = f.socket.Close() // Serve may not have taken it over yet.
		f.server = nil
	}
}

// Intercept puts middleware in front of the site, replacing any earlier one. Nil removes it.
// Run and SQL do not pass through it.
func (s *Site) Intercept(middleware func(next http.Handler) http.Handler) {
	f := s.host.front
	handler := f.nginx
	if middleware != nil {
		handler = middleware(handler)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.handler = handler
}

// Down cuts open connections and refuses new ones. Run and SQL keep working.
func (s *Site) Down() { s.host.front.close() }

// Up listens again at the same address.
func (s *Site) Up() error {
	f := s.host.front
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.server != nil {
		return nil
	}
	listener, err := net.Listen("tcp", f.address)
	if err != nil {
		return fmt.Errorf("bring %s back: %w", s.URL, err)
	}
	f.serve(listener)
	return nil
}
