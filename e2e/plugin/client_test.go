package plugin_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// post makes a request as the hub does. It may be used from any goroutine.
func (s site) post(route string, body, data any) (failure, error) {
	payload, isRaw := body.([]byte)
	if !isRaw {
		payload, _ = json.Marshal(body)
	}
	request, err := http.NewRequestWithContext(s.t.Context(), http.MethodPost, s.URL+"/?rest_route=/postferry/v1/"+route, bytes.NewReader(payload))
	if err != nil {
		return failure{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("X-Postferry-Site", s.Name)
	if s.user != "" {
		request.SetBasicAuth(s.user, s.password)
		request.Header.Set("X-Postferry-Authorization", request.Header.Get("Authorization"))
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return failure{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	start := bytes.Index(text, []byte(`{"postferry":1,`))
	if err != nil {
		return failure{}, err
	}
	if start < 0 {
		return failure{}, fmt.Errorf("%s answered %d with no envelope: %.2000s", route, response.StatusCode, text)
	}
	reply := struct {
		Data  any
		Error failure
	}{Data: data}
	if err := json.NewDecoder(bytes.NewReader(text[start:])).Decode(&reply); err != nil {
		return failure{}, fmt.Errorf("%s: %w in %.2000s", route, err, text)
	}
	if (reply.Error.Code != "") != (response.StatusCode >= 400) {
		return reply.Error, fmt.Errorf("%s answered %d with %.2000s", route, response.StatusCode, text)
	}
	return reply.Error, nil
}

func (s site) call(route string, body, data any) {
	s.t.Helper()
	refusal, err := s.post(route, body, data)
	harness.Check(s.t, err)
	if refusal.Code != "" {
		s.t.Fatalf("%s was refused: %+v", route, refusal)
	}
}

func (s site) refused(route string, body any, code string) failure {
	s.t.Helper()
	refusal, err := s.post(route, body, nil)
	harness.Check(s.t, err)
	if refusal.Code != code {
		s.t.Errorf("%s gave %+v, want the code %s", route, refusal, code)
	}
	return refusal
}

func (s site) read(request object) (reply reading) {
	s.t.Helper()
	s.call("read", request, &reply)
	return reply
}

func (s site) item(kind string, id int) item {
	s.t.Helper()
	reply := s.read(object{"items": []local{{kind, id}}})
	if len(reply.Items) != 1 {
		s.t.Fatalf("reading %s %d gave %+v", kind, id, reply)
	}
	return reply.Items[0]
}

func (s site) describe(request object) (reply descriptions) {
	s.t.Helper()
	s.call("describe", request, &reply)
	return reply
}

func (s site) holding(gid string) holding {
	s.t.Helper()
	var reply struct{ Items map[string]holding }
	s.call("resolve", object{"gids": []string{gid}, "inspect": true}, &reply)
	return reply.Items[gid]
}

// settle waits until no request is still working on the outbox.
func (s site) settle() {
	s.t.Helper()
	harness.Eventually(s.t, "the scan", func() bool {
		return len(s.Query("SELECT 1 FROM {prefix}postferry_outbox WHERE open_until > 0")) == 0
	})
}

func (s site) ack(items ...item) {
	s.t.Helper()
	acks := []object{}
	for _, i := range items {
		acks = append(acks, object{"kind": i.Kind, "id": i.ID, "token": i.Token})
	}
	s.call("ack", object{"acks": acks}, nil)
}

// collect reads and acknowledges the outbox, and returns its items by ID.
func (s site) collect() map[int]item {
	s.t.Helper()
	s.settle()
	reply := s.read(object{"outbox": 1000})
	s.ack(append(reply.Failures, reply.Items...)...)
	items := map[int]item{}
	for _, i := range reply.Items {
		items[i.ID] = i
	}
	return items
}

func (s site) outbox() int {
	return len(s.Query("SELECT 1 FROM {prefix}postferry_outbox"))
}

// synced creates a post and reads it, as if it had been sent.
func (s site) synced(fields object) item {
	s.t.Helper()
	id := s.CreatePost(fields)
	return s.collect()[id]
}
