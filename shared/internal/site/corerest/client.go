package corerest

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/site/pace"
	"github.com/postferry/postferry/shared/internal/site/plugin"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	callTimeout     = 90 * time.Second
	transferTimeout = 4 * time.Minute
	longestReply    = 64 << 20
	// pageSize and batchSize are the most that core takes.
	pageSize  = 100
	batchSize = 25
	// envelopeStart begins every reply, and finds it behind what other plugins print.
	envelopeStart = `{"body":`
)

type params = map[string]any

// request is one call, in the form that /batch/v1 takes.
type request struct {
	Method string `json:"method"`
	Path   string `json:"path"`
	Body   params `json:"body"`
	// alone is set for a route that cannot be batched.
	alone bool
	// creates is set if running it twice would make two items.
	creates bool
}

// answer is a reply in its envelope.
type answer struct {
	Body    json.RawMessage `json:"body"`
	Status  int             `json:"status"`
	Headers json.RawMessage `json:"headers"`
}

// refusal is WordPress's error about one request.
type refusal struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Data    struct {
		Params map[string]any `json:"params"`
		Key    string         `json:"key"`
	} `json:"data"`
}

func (a answer) ok() bool { return a.Status/100 == 2 }

func (a answer) refusal() (r refusal) {
	_ = json.Unmarshal(a.Body, &r) // Plugins put anything in data.
	return r
}

func (a answer) total() int {
	var headers map[string]json.RawMessage
	_ = json.Unmarshal(a.Headers, &headers) // PHP sends no headers as a list.
	total, _ := strconv.Atoi(strings.Trim(string(headers["X-WP-Total"]), `"`))
	return total
}

func (a answer) decode(into any) error {
	if err := json.Unmarshal(a.Body, into); err != nil {
		return badReply()
	}
	return nil
}

func badReply() *protocol.Error {
	return &protocol.Error{
		Code: protocol.CodeBadReply, Message: "WordPress's answer was cut short or altered.",
		Remedy: "If this goes on, look in the site's PHP error log, and for a plugin that changes its REST API.",
	}
}

type client struct {
	endpoint *plugin.Endpoint
	now      func() time.Time
	// lead is the least by which the site's clock is ahead of the hub's.
	lead atomic.Int64
	// unbatched is set once the site has refused /batch/v1.
	unbatched atomic.Bool
	// likeEditor is switched by a firewall's refusal, unless it has worked, which sets likeEditorWorks.
	likeEditor, likeEditorWorks atomic.Bool
}

// siteTime is never later than the site's own clock.
func (c *client) siteTime() time.Time { return c.now().Add(time.Duration(c.lead.Load())) }

// do sends any method as a POST, which no page cache answers. Only a failure of the whole site is an error.
func (c *client) do(ctx context.Context, r request) (answer, error) {
	body, err := json.Marshal(r.Body)
	if err != nil {
		return answer{}, fmt.Errorf("encode request to %s: %w", r.Path, err)
	}
	if r.Body == nil {
		body = []byte("{}")
	}
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	if r.creates {
		ctx = pace.Creating(ctx)
	}
	route := r.Path + "&_envelope=1"
	if r.Method != http.MethodPost {
		route += "&_method=" + r.Method
	}
	post, err := c.newPost(ctx, route, bytes.NewReader(body))
	if err != nil {
		return answer{}, err
	}
	post.Header.Set("Content-Type", "application/json")
	if r.Method == http.MethodGet || r.Method == http.MethodOptions {
		// Never sent. It lets net/http repeat a read when a kept connection turns out to be closed.
		post.Header["Idempotency-Key"] = nil
	}
	return c.send(post)
}

func (c *client) send(post *http.Request) (answer, error) {
	wasLikeEditor := strings.HasSuffix(post.URL.Path, "/index.php")
	a, err := c.exchange(post)
	if protocol.IsBlocked(err) {
		c.likeEditor.Store(!wasLikeEditor || c.likeEditorWorks.Load())
	} else if err == nil && wasLikeEditor {
		c.likeEditorWorks.Store(true)
	}
	return a, err
}

func (c *client) exchange(post *http.Request) (answer, error) {
	response, err := c.endpoint.Do(post.WithContext(pace.Unwrapping(post.Context(), unwrapRateLimit)))
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	if date, err := http.ParseTime(response.Header.Get("Date")); err == nil {
		c.lead.Store(int64(date.Sub(c.now())))
	}
	text, err := io.ReadAll(io.LimitReader(response.Body, longestReply))
	if err != nil {
		return answer{}, c.endpoint.ExplainTransport(err)
	}
	start := bytes.Index(text, []byte(envelopeStart))
	if start < 0 {
		return answer{}, c.endpoint.Explain(response, text)
	}
	var a answer
	if json.NewDecoder(bytes.NewReader(text[start:])).Decode(&a) != nil || a.Status == 0 {
		return answer{}, badReply()
	}
	if a.Status == http.StatusUnauthorized || a.Status == http.StatusTooManyRequests {
		response.StatusCode = a.Status
		return answer{}, c.endpoint.Explain(response, a.Body)
	}
	return a, nil
}

// failure words a refusal. What names the deed, as in "list posts".
func (c *client) failure(a answer, what string) *protocol.Error {
	r := a.refusal()
	failure := &protocol.Error{
		Code: plugin.CodeRejected, Lasting: true,
		Message: fmt.Sprintf("WordPress refused to %s. (HTTP %d: %s)", what, a.Status, c.endpoint.Quote(r.Code+": "+r.Message)),
	}
	switch {
	case a.Status == http.StatusForbidden || a.Status == http.StatusUnauthorized:
		failure.Code, failure.Remedy = protocol.CodeForbidden, "Check the sync user's role, and the site's security plugin."
	case r.Code == "rest_no_route":
		failure.Code, failure.Remedy = plugin.CodeRESTBlocked, "Have the site's security plugin leave that route of the REST API on."
	case a.Status >= http.StatusInternalServerError && !strings.HasPrefix(r.Code, "rest_upload_"):
		failure.Code, failure.Lasting = protocol.CodeServerError, false
	}
	return failure
}

// get reads a route that must answer.
func (c *client) get(ctx context.Context, path string, query params, into any) (answer, error) {
	a, err := c.do(ctx, request{Method: http.MethodGet, Path: path, Body: query})
	if err != nil {
		return a, err
	}
	if !a.ok() {
		return a, c.failure(a, "read "+path)
	}
	return a, a.decode(into)
}

// doAll sends requests in order, batched where the site allows.
func (c *client) doAll(ctx context.Context, requests []request) ([]answer, error) {
	answers := make([]answer, 0, len(requests))
	for len(answers) < len(requests) {
		rest := requests[len(answers):]
		rest = rest[:min(len(rest), batchSize)]
		if at := slices.IndexFunc(rest, func(r request) bool { return r.alone }); at >= 0 {
			rest = rest[:max(at, 1)]
		}
		some, err := c.batch(ctx, rest)
		if err != nil {
			return nil, err
		}
		answers = append(answers, some...)
	}
	return answers, nil
}

// batch answers the first of the requests, or all of them.
func (c *client) batch(ctx context.Context, requests []request) ([]answer, error) {
	if len(requests) == 1 || c.unbatched.Load() {
		a, err := c.do(ctx, requests[0])
		return []answer{a}, err
	}
	creates := slices.ContainsFunc(requests, func(r request) bool { return r.creates })
	a, err := c.do(ctx, request{Method: http.MethodPost, Path: "/batch/v1", Body: params{"requests": requests}, creates: creates})
	if failure, ok := errors.AsType[*protocol.Error](err); ok && failure.Code == protocol.CodeFirewall {
		// The page does not tell whether WordPress ran, so the caller starts over.
		c.unbatched.Store(true)
	}
	if err != nil {
		return nil, err
	}
	if a.Status/100 == 4 {
		c.unbatched.Store(true)
		return nil, nil
	}
	if !a.ok() {
		return nil, c.failure(a, "take a batch")
	}
	var reply struct {
		Responses []answer `json:"responses"`
	}
	if a.decode(&reply) != nil || len(reply.Responses) != len(requests) {
		return nil, badReply()
	}
	for i, inner := range reply.Responses {
		if inner.Status != http.StatusTooManyRequests {
			continue
		}
		// A plugin's rate limit counts each request of a batch, so they are spaced out from now on.
		c.unbatched.Store(true)
		if reply.Responses[i], err = c.do(ctx, requests[i]); err != nil {
			return nil, err
		}
	}
	return reply.Responses, nil
}

func with(base, more params) params {
	joined := params{}
	maps.Copy(joined, base)
	maps.Copy(joined, more)
	return joined
}
