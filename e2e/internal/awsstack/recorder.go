package awsstack

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// Recorder stands between one role and the emulator. It notes each call, and refuses what the policy would.
type Recorder struct {
	// URL is the endpoint to give to the role's clients.
	URL string

	policy Policy
	mu     sync.Mutex
	calls  []Call
}

// Record starts a recorder that runs until the test ends.
func (e *Emulator) Record(policy Policy) *Recorder {
	target, err := url.Parse(e.URL)
	harness.Check(e.t, err)
	recorder := &Recorder{policy: policy}
	transport := &http.Transport{MaxIdleConnsPerHost: 32}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		recorder.forward(w, r, &httputil.ReverseProxy{
			Rewrite:      func(request *httputil.ProxyRequest) { request.SetURL(target) },
			Transport:    transport,
			ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
		})
	}))
	e.t.Cleanup(server.Close)
	recorder.URL = server.URL
	return recorder
}

func (rec *Recorder) forward(w http.ResponseWriter, r *http.Request, proxy *httputil.ReverseProxy) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	call := describe(r, body)
	call.Poller = strings.Contains(r.UserAgent(), pollerAppID)
	if !rec.authorize(&call) {
		rec.note(call)
		http.Error(w, `{"__type":"AccessDeniedException","message":"not allowed by template.yaml"}`, http.StatusForbidden)
		return
	}
	proxy.ModifyResponse = func(answer *http.Response) error {
		defer func() { rec.note(call) }()
		return rec.inspect(&call, answer)
	}
	proxy.ServeHTTP(w, r)
}

func (rec *Recorder) inspect(call *Call, answer *http.Response) error {
	switch {
	case call.Operation == "dynamodb:Query" || call.Operation == "dynamodb:BatchGetItem":
		body, err := io.ReadAll(answer.Body)
		_ = answer.Body.Close()
		answer.Body = io.NopCloser(bytes.NewReader(body))
		call.addReadUnits(body)
		return err
	case call.Needs[0].Action == "s3:GetObject" && answer.StatusCode == http.StatusNotFound:
		// S3 admits that an object is missing only to those who may list the bucket.
		bucket, _, _ := strings.Cut(call.Needs[0].Resource, "/")
		call.Needs = append(call.Needs, Permission{"s3:ListBucket", bucket})
		if !rec.authorize(call) {
			answer.StatusCode = http.StatusForbidden
		}
	}
	return nil
}

func (rec *Recorder) authorize(call *Call) bool {
	call.Denied = slices.DeleteFunc(slices.Clone(call.Needs), func(need Permission) bool {
		return rec.policy.Allows(need.Action, need.Resource)
	})
	return len(call.Denied) == 0
}

func (rec *Recorder) note(call Call) {
	rec.mu.Lock()
	defer rec.mu.Unlock()
	rec.calls = append(rec.calls, call)
}

// Calls lists every call so far. Slice it from an earlier length to measure one step.
func (rec *Recorder) Calls() []Call {
	rec.mu.Lock()
	defer rec.mu.Unlock()
	return slices.Clone(rec.calls)
}

// Denied lists what was tried and not allowed.
func (rec *Recorder) Denied() (denied []Permission) {
	for _, call := range rec.Calls() {
		for _, permission := range call.Denied {
			if !slices.Contains(denied, permission) {
				denied = append(denied, permission)
			}
		}
	}
	return denied
}
