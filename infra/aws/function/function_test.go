package function_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/shared/store"
)

func httpEvent(path string) events.APIGatewayV2HTTPRequest {
	event := events.APIGatewayV2HTTPRequest{RawPath: path}
	event.RequestContext.HTTP.Method = http.MethodPost
	event.RequestContext.DomainName = "hub.example.org"
	return event
}

func TestRequestArrivesAsNetHTTPWouldGiveIt(t *testing.T) {
	routes := http.NewServeMux()
	routes.HandleFunc("POST /v1/notices/{site}", func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		cookie, _ := r.Cookie("b")
		w.Header()["Vary"] = []string{"A", "B"}
		w.WriteHeader(http.StatusAccepted)
		w.WriteHeader(http.StatusTeapot)
		fmt.Fprintf(w, "%s|%s|%s|%s|%t|%s|%d|%q", r.PathValue("site"), r.URL.Query()["q"], r.Header.Get("Webhook-Id"), r.Host, r.TLS != nil, cookie, r.ContentLength, body)
	})
	for path, site := range map[string]string{"/v1/notices/a%2Fb": "a/b", "/v1/notices/100%": "100%", "/v1/notices/é": "é"} {
		event := httpEvent(path)
		event.RawQueryString, event.Cookies = "q=1&q=a%26b", []string{"a=1", "b=2"}
		event.Headers = map[string]string{"webhook-id": "n1", "host": "forged.example.org", "x-forwarded-proto": "https"}
		event.Body, event.IsBase64Encoded = "/wA=", true
		got, err := function.HTTP(routes)(t.Context(), event)
		want := site + `|[1 a&b]|n1|hub.example.org|true|b=2|2|"\xff\x00"`
		if err != nil || got.StatusCode != http.StatusAccepted || got.Body != want || got.Headers["Vary"] != "A, B" {
			t.Errorf("%s: got %+v, %v; want the body %s", path, got, err, want)
		}
	}
}

func TestResponseBodies(t *testing.T) {
	answer := func(body []byte) (events.APIGatewayV2HTTPResponse, error) {
		handler := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(body) })
		return function.HTTP(handler)(t.Context(), httpEvent("/"))
	}
	for _, body := range [][]byte{{0xff, 0}, bytes.Repeat([]byte("<"), 4_000_000)} {
		got, err := answer(body)
		if err != nil || got.StatusCode != http.StatusOK || !got.IsBase64Encoded || got.Body != base64.StdEncoding.EncodeToString(body) {
			t.Errorf("%d bytes: status %d, base64 %t, error %v", len(body), got.StatusCode, got.IsBase64Encoded, err)
		}
	}
	if _, err := answer(make([]byte, 5<<20)); err == nil {
		t.Error("an answer over Lambda's limit was passed on")
	}
}

type releases []string

func (r *releases) Release(ctx context.Context, queue store.Queue, receipt string, delay time.Duration) error {
	if ctx.Err() == nil {
		*r = append(*r, fmt.Sprint(queue, " ", receipt, " ", delay))
	}
	return nil
}

func sqsEvent(body string, receives int) events.SQSEvent {
	return events.SQSEvent{Records: []events.SQSMessage{{
		Body: body, ReceiptHandle: body, Attributes: map[string]string{"ApproximateReceiveCount": fmt.Sprint(receives)},
	}}}
}

func TestFailedMessagesAreReleasedWithBackoff(t *testing.T) { synctest.Test(t, releasesWithBackoff) }

func releasesWithBackoff(t *testing.T) {
	var released releases
	handle := function.Queue(&released, store.Changes, func(ctx context.Context, body []byte) error {
		switch string(body) {
		case "error":
			return errors.New("failed")
		case "panic":
			panic("bug")
		case "slow":
			<-ctx.Done()
			return ctx.Err()
		}
		return nil
	})
	for i, body := range []string{"error", "panic", "slow", "error", "error", "good"} {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		err := handle(ctx, sqsEvent(body, i+1))
		cancel()
		if (err == nil) != (body == "good") {
			t.Errorf("%s: %v", body, err)
		}
	}
	want := "changes error 2s, changes panic 8s, changes slow 32s, changes error 2m8s, changes error 0s"
	if got := strings.Join(released, ", "); got != want {
		t.Errorf("released %s, want %s", got, want)
	}
}

func TestALongRunHoldsItsMessageByAShortLease(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var released releases
		handle := function.Queue(&released, store.Deliveries, func(context.Context, []byte) error {
			time.Sleep(20 * time.Second)
			return errors.New("failed")
		})
		err := handle(t.Context(), sqsEvent("long", 1))
		time.Sleep(time.Minute)
		if got := strings.Join(released, ", "); err == nil || got != "deliveries long 45s, deliveries long 45s, deliveries long 2s" {
			t.Errorf("released %s, %v", got, err)
		}
	})
}

func TestSchedulerTellsTimersFromTicks(t *testing.T) {
	var ran []string
	handle := function.Scheduler(&releases{},
		func(_ context.Context, body []byte) error { ran = append(ran, string(body)); return nil },
		func(context.Context) error { ran = append(ran, "tick"); return nil })
	err := errors.Join(handle(t.Context(), sqsEvent("timer", 1)), handle(t.Context(), events.SQSEvent{}))
	if got := strings.Join(ran, " "); err != nil || got != "timer tick" {
		t.Errorf("ran %q, %v", got, err)
	}
}
