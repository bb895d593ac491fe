package awsstack

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"github.com/aws/aws-lambda-go/events"
)

// routePattern turns a route of the template into one for http.ServeMux.
func routePattern(method, path string) string {
	return strings.TrimPrefix(method+" ", "ANY ") + strings.ReplaceAll(path, "+}", "...}")
}

// gateway stands in for one route of API Gateway's HTTP API. Like it, it lets
// the function finish when the caller hangs up, so only ctx ends an invocation.
func gateway(ctx context.Context, routeKey string, function *Function) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		event, err := json.Marshal(httpEvent(routeKey, r, body))
		if err != nil || len(event) > maxPayload {
			http.Error(w, `{"message":"Request Entity Too Large"}`, http.StatusRequestEntityTooLarge)
			return
		}
		var response events.APIGatewayV2HTTPResponse
		answer, err := function.Invoke(ctx, event)
		if err != nil || json.Unmarshal(answer, &response) != nil {
			http.Error(w, `{"message":"Internal Server Error"}`, http.StatusInternalServerError)
			return
		}
		for name, value := range response.Headers {
			w.Header().Set(name, value)
		}
		w.Header()["Set-Cookie"] = response.Cookies
		w.WriteHeader(response.StatusCode)
		var content io.Reader = strings.NewReader(response.Body)
		if response.IsBase64Encoded {
			content = base64.NewDecoder(base64.StdEncoding, content)
		}
		_, _ = io.Copy(w, content)
	}
}

func httpEvent(routeKey string, r *http.Request, body []byte) events.APIGatewayV2HTTPRequest {
	event := events.APIGatewayV2HTTPRequest{
		Version: "2.0", RouteKey: routeKey, RawPath: r.URL.EscapedPath(), RawQueryString: r.URL.RawQuery, Body: string(body),
		Headers: map[string]string{"host": r.Host, "x-forwarded-proto": "http"},
		RequestContext: events.APIGatewayV2HTTPRequestContext{
			RouteKey: routeKey, Stage: "$default", DomainName: r.Host,
			HTTP: events.APIGatewayV2HTTPRequestContextHTTPDescription{Method: r.Method, Path: r.URL.Path, SourceIP: "127.0.0.1"},
		},
	}
	for name, values := range r.Header {
		event.Headers[strings.ToLower(name)] = strings.Join(values, ",")
	}
	// The payload has cookies in a list of their own.
	delete(event.Headers, "cookie")
	for _, cookie := range r.Cookies() {
		event.Cookies = append(event.Cookies, cookie.String())
	}
	kind := r.Header.Get("Content-Type")
	if len(body) > 0 && !strings.HasPrefix(kind, "text/") && !strings.HasPrefix(kind, "application/json") {
		event.Body, event.IsBase64Encoded = base64.StdEncoding.EncodeToString(body), true
	}
	return event
}
