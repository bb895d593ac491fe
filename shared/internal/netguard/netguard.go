// Package netguard makes the HTTP client through which the hub reaches sites.
// A site's address is chosen by its owner, so it must not lead into the hub's
// own network.
package netguard

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"time"
)

// Options loosen the guard.
type Options struct {
	// AllowPrivate allows private and loopback addresses, over plain HTTP too.
	// Link-local addresses, where clouds hand out credentials, stay refused.
	AllowPrivate bool
	// AllowHTTP allows plain HTTP to public addresses.
	AllowHTTP bool
	// OnAWS says that these are set by the stack's parameters, and not by flags.
	OnAWS bool
}

// The reasons for a refusal, to be found with errors.Is.
var (
	ErrPrivate   = errors.New("a private or loopback address")
	ErrReserved  = errors.New("a link-local or reserved address")
	ErrPlainHTTP = errors.New("plain HTTP")
)

// Check returns the reason why an address is refused, over plain HTTP or over HTTPS, or nil.
func (o Options) Check(addr netip.Addr, plain bool) error {
	switch scope := scopeOf(addr); {
	case scope == reserved:
		return ErrReserved
	case scope == private && !o.AllowPrivate:
		return ErrPrivate
	case scope == public && plain && !o.AllowHTTP:
		return ErrPlainHTTP
	}
	return nil
}

const (
	dialTimeout = 15 * time.Second
	// fallbackTimeout is how long one address may take while others are left to try.
	fallbackTimeout = 4 * time.Second
)

type (
	lookupFunc func(ctx context.Context, network, host string) ([]netip.Addr, error)
	dialFunc   func(ctx context.Context, network, address string) (net.Conn, error)
)

// NewClient returns a client that checks each address as it dials, uses no
// proxy and follows no redirect. Requests take their deadline from their context.
func NewClient(options Options) *http.Client {
	return newClient(options, net.DefaultResolver.LookupNetIP, new(net.Dialer).DialContext)
}

func newClient(options Options, lookup lookupFunc, dial dialFunc) *http.Client {
	return &http.Client{
		Transport: &transport{
			secure: newTransport(guard{options: options, lookup: lookup, dial: dial}),
			plain:  newTransport(guard{options: options, lookup: lookup, dial: dial, plain: true}),
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

func newTransport(g guard) *http.Transport {
	return &http.Transport{
		DialContext:            g.dialContext,
		ForceAttemptHTTP2:      true,
		TLSHandshakeTimeout:    dialTimeout,
		MaxIdleConns:           256,
		MaxIdleConnsPerHost:    8,
		IdleConnTimeout:        50 * time.Second,
		MaxResponseHeaderBytes: 256 << 10,
		WriteBufferSize:        32 << 10,
		ReadBufferSize:         32 << 10,
	}
}

// transport keeps the schemes apart, because a dialer is not told which one it serves.
type transport struct{ secure, plain *http.Transport }

func (t *transport) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Scheme == "https" {
		return t.secure.RoundTrip(request)
	}
	return t.plain.RoundTrip(request)
}

func (t *transport) CloseIdleConnections() {
	t.secure.CloseIdleConnections()
	t.plain.CloseIdleConnections()
}

type guard struct {
	options Options
	plain   bool
	lookup  lookupFunc
	dial    dialFunc
}

// dialContext dials the very addresses that it checked, so a name cannot change its answer in between.
func (g guard) dialContext(ctx context.Context, network, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	allowed, err := g.allowedAddresses(ctx, host)
	if err != nil {
		return nil, err
	}
	last := len(allowed) - 1
	for _, addr := range allowed[:last] {
		attempt, cancel := context.WithTimeout(ctx, fallbackTimeout)
		conn, err := g.dial(attempt, network, net.JoinHostPort(addr.String(), port))
		cancel()
		if err == nil {
			return conn, nil
		}
	}
	return g.dial(ctx, network, net.JoinHostPort(allowed[last].String(), port))
}

// allowedAddresses returns at least one address, or an error.
func (g guard) allowedAddresses(ctx context.Context, host string) ([]netip.Addr, error) {
	literal, err := netip.ParseAddr(host)
	found := []netip.Addr{literal}
	if err != nil {
		if found, err = g.lookup(ctx, "ip", host); err != nil {
			return nil, err
		}
	}
	var allowed []netip.Addr
	var refusal error = &net.DNSError{Err: "no such host", Name: host, IsNotFound: true}
	for _, addr := range found {
		addr = addr.Unmap()
		if err := g.options.Check(addr, g.plain); err != nil {
			refusal = fmt.Errorf("refused to dial %s: %w", addr, &DialError{g.options, err})
			continue
		}
		allowed = append(allowed, addr)
	}
	if len(allowed) == 0 {
		return nil, refusal
	}
	return allowed, nil
}
