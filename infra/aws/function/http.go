package function

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/aws/aws-lambda-go/events"
)

// maxEncodedBody leaves room for headers in Lambda's 6 MB answer.
const maxEncodedBody = 5_500_000

// HTTP serves the events of an HTTP API, payload format 2.0, with a handler.
func HTTP(handler http.Handler) func(context.Context, events.APIGatewayV2HTTPRequest) (events.APIGatewayV2HTTPResponse, error) {
	return func(ctx context.Context, event events.APIGatewayV2HTTPRequest) (events.APIGatewayV2HTTPResponse, error) {
		ctx, cancel := leaving(ctx, time.Second)
		defer cancel()
		request, err := newRequest(ctx, event)
		if err != nil {
			return events.APIGatewayV2HTTPResponse{}, err
		}
		answer := &response{header: http.Header{}}
		handler.ServeHTTP(answer, request)
		return answer.event()
	}
}

func newRequest(ctx context.Context, event events.APIGatewayV2HTTPRequest) (*http.Request, error) {
	body := []byte(event.Body)
	if event.IsBase64Encoded {
		var err error
		if body, err = base64.StdEncoding.DecodeString(event.Body); err != nil {
			return nil, fmt.Errorf("decode the request's body: %w", err)
		}
	}
	request, err := http.NewRequestWithContext(ctx, event.RequestContext.HTTP.Method, "/", bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	// Any stage but $default is a part of the path, unless a custom domain hides it.
	stage := "/" + event.RequestContext.Stage
	if rest, staged := strings.CutPrefix(event.RawPath, stage+"/"); staged && !isRouted(event) {
		event.RawPath = "/" + rest
		request.Header.Set("X-Forwarded-Prefix", stage)
	}
	request.URL = &url.URL{Path: event.RawPath, RawQuery: event.RawQueryString}
	if path, err := url.PathUnescape(event.RawPath); err == nil {
		request.URL.Path, request.URL.RawPath = path, event.RawPath
	}
	request.RequestURI = request.URL.RequestURI()
	for name, value := range event.Headers {
		request.Header.Set(name, value)
	}
	if len(event.Cookies) > 0 {
		request.Header.Set("Cookie", strings.Join(event.Cookies, "; "))
	}
	request.Header.Del("Host")
	request.Host = event.RequestContext.DomainName
	request.RemoteAddr = net.JoinHostPort(event.RequestContext.HTTP.SourceIP, "0")
	if request.Header.Get("X-Forwarded-Proto") != "http" {
		request.TLS = &tls.ConnectionState{HandshakeComplete: true, ServerName: request.Host}
	}
	return request, nil
}

// isRouted reports whether the path as it is starts as its route does, which tells a stage named v1 from the route /v1/.
func isRouted(event events.APIGatewayV2HTTPRequest) bool {
	_, route, _ := strings.Cut(event.RouteKey, " ")
	fixed, _, _ := strings.Cut(route, "{")
	return fixed != "" && strings.HasPrefix(event.RawPath, fixed) && !strings.HasPrefix(event.RawPath, "/"+event.RequestContext.Stage+fixed)
}

type response struct {
	header http.Header
	status int
	body   bytes.Buffer
}

func (r *response) Header() http.Header { return r.header }

func (r *response) WriteHeader(status int) {
	if r.status == 0 {
		r.status = status
	}
}

func (r *response) Write(part []byte) (int, error) {
	r.WriteHeader(http.StatusOK)
	return r.body.Write(part)
}

func (r *response) event() (events.APIGatewayV2HTTPResponse, error) {
	r.WriteHeader(http.StatusOK)
	event := events.APIGatewayV2HTTPResponse{StatusCode: r.status, Headers: map[string]string{}, Body: r.body.String()}
	for name, values := range r.header {
		if name == "Set-Cookie" {
			event.Cookies = values
		} else {
			event.Headers[name] = strings.Join(values, ", ")
		}
	}
	// As JSON text a large body could grow sixfold, and base64 has a known size.
	if !utf8.Valid(r.body.Bytes()) || r.body.Len() > maxEncodedBody/6 {
		event.Body, event.IsBase64Encoded = base64.StdEncoding.EncodeToString(r.body.Bytes()), true
	}
	if len(event.Body) > maxEncodedBody {
		return events.APIGatewayV2HTTPResponse{}, fmt.Errorf("an answer of %d bytes is more than Lambda can return", r.body.Len())
	}
	return event, nil
}
