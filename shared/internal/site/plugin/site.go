// Package plugin is the hub's connection to a WordPress site.
package plugin

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	connectTimeout  = 25 * time.Second
	callTimeout     = 90 * time.Second
	transferTimeout = 4 * time.Minute
	drainTimeout    = 100 * time.Millisecond

	// routeInfo is always called plainly, since its answer says what else the plugin takes.
	routeInfo = "info"
)

type site struct {
	endpoint *Endpoint
	name     string
	// connecting is set for the calls that find out whether this is the right site.
	connecting bool
	// deflating is set for a call whose request is compressed.
	deflating bool
	// bodyLimit is the size of upload that the web server is thought to take.
	bodyLimit *atomic.Int64
	encoding  *encoding
	// inflates is the size of the largest request that the site takes compressed, by its last reply.
	inflates *atomic.Int64
	writers  *writers
}

// New returns the site that the hub knows as name. It is safe for concurrent use. Memory may be nil.
func New(client *http.Client, name string, login Login, memory FormMemory) protocol.Site {
	s := &site{endpoint: NewEndpoint(client, login), name: name, bodyLimit: new(atomic.Int64), inflates: new(atomic.Int64), encoding: &encoding{memory: memory}, writers: new(writers)}
	s.endpoint.withPlugin = true
	s.bodyLimit.Store(largestUpload)
	return s
}

func (s *site) Info(ctx context.Context) (*protocol.Info, error) {
	return s.connect(ctx, routeInfo, struct{}{}, "")
}

// Pair also finds out afresh whether a firewall objects to posts, so that no delivery has to.
func (s *site) Pair(ctx context.Context, pairing protocol.Pairing) (*protocol.Info, error) {
	if _, err := s.encoding.current(ctx); err != nil {
		return nil, err
	}
	s.encoding.try(nil)
	info, err := s.connect(ctx, "pair", struct {
		protocol.Pairing
		Sample string `json:"sample"`
	}{pairing, protocol.SampleContent}, pairing.Secret)
	// Next as a form, if the site takes one, and last plainly, should the firewall refuse that too.
	for tries := 0; tries < 2 && protocol.IsBlocked(err); tries++ {
		info, err = s.connect(ctx, "pair", pairing, pairing.Secret)
	}
	return info, err
}

func (s *site) connect(ctx context.Context, route string, request any, secret string) (*protocol.Info, error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	first := *s
	first.connecting, first.endpoint = true, s.endpoint.hiding(secret)
	return call[protocol.Info](ctx, &first, route, request)
}

func (s *site) Read(ctx context.Context, request protocol.ReadRequest) (*protocol.ReadReply, error) {
	return call[protocol.ReadReply](ctx, s, "read", request)
}

func (s *site) Describe(ctx context.Context, request protocol.DescribeRequest) (*protocol.Descriptions, error) {
	return call[protocol.Descriptions](ctx, s, "describe", request)
}

func (s *site) Resolve(ctx context.Context, request protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	return call[protocol.ResolveReply](ctx, s, "resolve", request)
}

func (s *site) Ack(ctx context.Context, acks []protocol.Ack) error {
	if len(acks) == 0 {
		return nil
	}
	return s.Call(ctx, "ack", map[string]any{"acks": acks}, nil)
}

func (s *site) Relink(ctx context.Context, relinks []protocol.Relink) error {
	if len(relinks) == 0 {
		return nil
	}
	return s.Call(ctx, "relink", map[string]any{"relinks": relinks}, nil)
}

func call[Reply any](ctx context.Context, s *site, route string, request any) (*Reply, error) {
	reply := new(Reply)
	if err := s.Call(ctx, route, request, reply); err != nil {
		return nil, err
	}
	return reply, nil
}

func (s *site) Call(ctx context.Context, route string, request, reply any) error {
	body, err := jsonBody(request)
	if err != nil {
		return fmt.Errorf("encode %s request: %w", route, err)
	}
	if deflated, ok := s.deflate(route, body); ok {
		compressing := *s
		compressing.deflating = true
		if err := compressing.exchange(ctx, route, deflated, reply); !errors.Is(err, errNotInflated) {
			return err
		}
	}
	return s.exchange(ctx, route, body, reply)
}

func (s *site) exchange(ctx context.Context, route string, body requestBody, reply any) error {
	rest, err := s.post(ctx, route, body, callTimeout, reply)
	if err != nil {
		return err
	}
	return rest.Close()
}

// requestBody can be sent more than once.
type requestBody struct {
	contentType string
	length      int64
	open        func() io.ReadCloser
}

func jsonBody(request any) (requestBody, error) {
	if request == nil {
		request = struct{}{}
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(request)
	return bytesBody("application/json", text.Bytes()), err
}

func bytesBody(contentType string, content []byte) requestBody {
	return requestBody{contentType, int64(len(content)), func() io.ReadCloser { return io.NopCloser(bytes.NewReader(content)) }}
}

// post calls a route of the plugin, and returns the bytes after its reply for the caller to close.
func (s *site) post(ctx context.Context, route string, body requestBody, timeout time.Duration, reply any) (io.ReadCloser, error) {
	if route == routeInfo {
		return s.send(ctx, route, body, timeout, reply)
	}
	form, err := s.encoding.current(ctx)
	if err == nil && form != nil {
		body, err = asForm(body, form)
	}
	if err != nil {
		return nil, err
	}
	rest, err := s.send(ctx, route, body, timeout, reply)
	s.adapt(ctx, form, err)
	return rest, err
}

func (s *site) send(ctx context.Context, route string, body requestBody, timeout time.Duration, reply any) (io.ReadCloser, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	request, err := s.endpoint.NewRequest(ctx, http.MethodPost, "/postferry/v1/"+route, body.open())
	if err != nil {
		cancel()
		return nil, err
	}
	request.ContentLength = body.length
	request.GetBody = func() (io.ReadCloser, error) { return body.open(), nil }
	request.Header.Set("Content-Type", body.contentType)
	request.Header.Set("X-Postferry-Authorization", s.endpoint.authorization)
	if s.endpoint.loan != "" {
		request.Header.Set("X-Postferry-Access", s.endpoint.loan)
	}
	if s.endpoint.hasServerLogin {
		request.Header.Del("Authorization")
	}
	request.Header.Set("X-Postferry-Site", s.name)
	request.Header.Set("X-Postferry-Deflate", "1")
	// Never sent. It lets net/http try again when a kept connection turns out to be closed.
	request.Header["Idempotency-Key"] = nil

	response, err := s.endpoint.Do(request) //nolint:bodyclose // remainder closes it.
	if err != nil {
		cancel()
		return nil, err
	}
	response.Body = &steadyBody{ReadCloser: response.Body}
	rest := &remainder{body: response.Body, cancel: cancel}
	if rest.Reader, err = s.readReply(response, reply); err != nil {
		_ = rest.Close()
		return nil, err
	}
	return rest, nil
}

// steadyBody repeats its first error. A response that has timed out would next say only that it is closed.
type steadyBody struct {
	io.ReadCloser
	err error
}

func (b *steadyBody) Read(buffer []byte) (n int, err error) {
	if b.err == nil {
		n, b.err = b.ReadCloser.Read(buffer)
	}
	return n, b.err
}

// remainder is the unread end of a response.
type remainder struct {
	io.Reader
	body   io.ReadCloser
	cancel context.CancelFunc
}

// Close reads trailing noise so that the connection can be kept, but does not
// wait for a site that is still running its shutdown hooks.
func (r *remainder) Close() error {
	defer r.cancel()
	defer time.AfterFunc(drainTimeout, r.cancel).Stop()
	_, _ = io.CopyN(io.Discard, r.body, longestNoise)
	_ = r.body.Close()
	return nil
}
