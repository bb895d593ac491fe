// Package pace learns a site's rate limit from its refusals, and keeps to it.
package pace

import (
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	// shortPatience is how long a request waits for a refusing site before its caller hears of it.
	shortPatience = 5 * time.Second
	// longPatience holds where starting over would run into the limit again, and covers a limit by the minute.
	longPatience = 65 * time.Second
	// unsurePatience holds for a 503, which is how nginx refuses, but also how a site says that it is down.
	unsurePatience = 3 * time.Second

	longestRetryAfter = time.Hour
)

// Transport spaces out the requests to one site, and repeats one that the site's rate limit refused,
// so that its caller goes on from there. It is safe for concurrent use.
type Transport struct {
	next  http.RoundTripper
	mutex sync.Mutex
	limit limit
}

// NewTransport returns a transport that knows of no limit yet.
func NewTransport(next http.RoundTripper) *Transport { return &Transport{next: next} }

type createsKey struct{}

// Creating marks requests that would make a second item if they ran twice. They are not
// repeated after a 503, which a proxy also gives when the site has done the work too slowly.
func Creating(ctx context.Context) context.Context { return context.WithValue(ctx, createsKey{}, true) }

type unwrapKey struct{}

// Unwrapping marks requests whose refusal may come inside a reply of status 200. Each such reply
// is first passed to unwrap, which gives it the refusal's status and headers.
func Unwrapping(ctx context.Context, unwrap func(*http.Response)) context.Context {
	return context.WithValue(ctx, unwrapKey{}, unwrap)
}

// RoundTrip returns a refusal only if the wait would be too long, the request has a body and no GetBody, or Creating says so.
func (t *Transport) RoundTrip(request *http.Request) (*http.Response, error) {
	for attempt := request; ; {
		if err := t.awaitTurn(request.Context()); err != nil {
			if attempt.Body != nil {
				_ = attempt.Body.Close()
			}
			return nil, err
		}
		sent := time.Now()
		response, err := t.next.RoundTrip(attempt)
		if unwrap, wraps := request.Context().Value(unwrapKey{}).(func(*http.Response)); wraps && err == nil && response.StatusCode == http.StatusOK {
			unwrap(response)
		}
		if err != nil || !t.shouldRepeat(request.Context(), response, sent) {
			return response, err
		}
		if response.StatusCode == http.StatusServiceUnavailable && request.Context().Value(createsKey{}) != nil {
			return response, nil
		}
		if attempt = rewound(request); attempt == nil {
			return response, nil
		}
		_, _ = io.CopyN(io.Discard, response.Body, 64<<10) // So that the connection is kept.
		_ = response.Body.Close()
	}
}

func (t *Transport) awaitTurn(ctx context.Context) error {
	t.mutex.Lock()
	slot := t.limit.reserve(time.Now())
	t.mutex.Unlock()
	// A caller in a hurry is better served by the site's refusal than by a timeout.
	if time.Until(slot) <= 0 || !endsAfter(ctx, slot) {
		return nil
	}
	select {
	case <-time.After(time.Until(slot)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// shouldRepeat learns from a response. If it is a refusal that is worth waiting out, later requests wait too.
func (t *Transport) shouldRepeat(ctx context.Context, response *http.Response, sent time.Time) bool {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	now := time.Now()
	patience := shortPatience
	switch isUnderWay := t.limit.isUnderWay(now); {
	case response.StatusCode == http.StatusTooManyRequests:
		if isUnderWay {
			patience = longPatience
		}
	case response.StatusCode != http.StatusServiceUnavailable:
		t.limit.accept(sent)
		return false
	case !isUnderWay || strings.Contains(response.Header.Get("Content-Type"), "json"):
		// The site is down, or WordPress itself has answered.
		return false
	default:
		patience = unsurePatience
	}
	until := now.Add(t.limit.refuse(now, RetryAfter(response.Header, now)))
	if until.Sub(t.limit.refusedSince) > patience || !endsAfter(ctx, until) {
		return false
	}
	t.limit.hold(until)
	return true
}

// endsAfter reports whether a context leaves time for a request that is sent at a time.
func endsAfter(ctx context.Context, sent time.Time) bool {
	deadline, has := ctx.Deadline()
	return !has || deadline.Sub(sent) > time.Second
}

// rewound returns a request to send again, or nil if its body cannot be read again.
func rewound(request *http.Request) *http.Request {
	if request.Body == nil || request.Body == http.NoBody {
		return request
	}
	if request.GetBody == nil {
		return nil
	}
	body, err := request.GetBody()
	if err != nil {
		return nil
	}
	again := *request
	again.Body = body
	return &again
}

// RetryAfter returns the wait that a response asks for, or 0.
func RetryAfter(header http.Header, now time.Time) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseInt(value, 10, 64); err == nil {
		return time.Duration(min(max(seconds, 0), int64(longestRetryAfter/time.Second))) * time.Second
	}
	if at, err := http.ParseTime(value); err == nil {
		return min(max(at.Sub(now), 0), longestRetryAfter)
	}
	return 0
}
