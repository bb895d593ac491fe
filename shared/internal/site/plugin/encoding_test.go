package plugin

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

type memory struct{ limits *protocol.FormLimits }

func (m *memory) Load(context.Context) (*protocol.FormLimits, error) { return m.limits, nil }

func (m *memory) Save(_ context.Context, limits *protocol.FormLimits) error {
	m.limits = limits
	return nil
}

// An older plugin answers a form as it would an empty request, which must not be taken for "I hold nothing".
func TestAPluginThatNoLongerReadsFormsIsNotBelieved(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		data := `{"items":{"g":{"id":7}}}`
		if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
			data = `{}`
		}
		answer(http.StatusOK, marker+`"data":`+data+`}`)(w, r)
	}))
	defer server.Close()
	kept := &memory{&protocol.FormLimits{Bytes: 1 << 20, Files: 20, FileBytes: 1 << 20}}
	site := New(server.Client(), "city", Login{URL: server.URL}, kept)
	question := protocol.ResolveRequest{GIDs: []string{"g"}}

	_, err := site.Resolve(t.Context(), question)
	expectFailure(t, err, codeBadForm, false)
	if reply, err := site.Resolve(t.Context(), question); err != nil || reply.Items["g"].ID != 7 || kept.limits != nil {
		t.Errorf("the next try got %+v, %v, and the hub keeps %+v", reply, err, kept.limits)
	}
}
