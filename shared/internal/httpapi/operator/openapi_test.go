package operator_test

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/legacy"
	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/noticetest"
	"github.com/postferry/postferry/shared/internal/httpapi/monitor"
	"github.com/postferry/postferry/shared/internal/httpapi/receiver"
	"github.com/postferry/postferry/shared/internal/httpapi/site"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/store"
)

func description(t *testing.T) *openapi3.T {
	t.Helper()
	spec, err := openapi3.NewLoader().LoadFromFile("../../../../docs/openapi.yaml")
	if err == nil {
		err = spec.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestOpenAPIListsExactlyTheRoutes(t *testing.T) {
	var described []string
	for path, item := range description(t).Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	served := append(newFixture(t).Patterns(), receiver.Pattern, site.Pattern, monitor.HealthPattern)
	slices.Sort(described)
	slices.Sort(served)
	if diff := cmp.Diff(served, described); diff != "" {
		t.Errorf("-served +described\n%s", diff)
	}
}

func TestOpenAPISchemasMatchTheTypes(t *testing.T) {
	schemas := description(t).Components.Schemas
	for _, value := range []any{
		hubapi.ErrorReply{}, hubapi.ApplyRequest{}, hubapi.ApplyReply{}, hubapi.RemoveReply{}, hubapi.RotateRequest{}, hubapi.SiteReport{},
		hubapi.DiscoverRequest{}, hubapi.Discovery{}, hubapi.AddSiteRequest{}, hubapi.LinkRequest{}, hubapi.LinkReply{},
		hubapi.Status{}, hubapi.EventPage{}, hubapi.PostReport{}, hubapi.ConflictList{}, hubapi.RetryRequest{}, hubapi.RetryReply{},
		hubapi.ActionRequest{}, hubapi.ActionReply{}, hubapi.ActionQuery{}, hubapi.ActionPage{}, hubapi.CancelRequest{}, hubapi.CancelReply{},
		hubapi.RunRequest{}, hubapi.Expiry{}, hubapi.ExpiryRequest{}, hubapi.JobList{}, hubapi.History{}, hubapi.BrakeList{}, hubapi.BrakeReply{}, hubapi.DestinationList{}, hubapi.Notification{},
		hubapi.InboxPage{}, hubapi.InboxPreview{}, hubapi.InboxDecision{}, hubapi.InboxReply{}, hubapi.SenderList{}, notice.Notice{},
	} {
		goType := reflect.TypeOf(value)
		compareSchema(t, goType.Name(), goType, schemas[goType.Name()].Value)
	}
}

func compareSchema(t *testing.T, path string, goType reflect.Type, schema *openapi3.Schema) {
	t.Helper()
	want := map[reflect.Kind]string{
		reflect.String: "string", reflect.Bool: "boolean", reflect.Int: "integer", reflect.Int64: "integer",
		reflect.Float64: "number", reflect.Slice: "array", reflect.Map: "object", reflect.Struct: "object",
	}[goType.Kind()]
	if goType == reflect.TypeFor[time.Time]() {
		want = "string"
	}
	switch {
	case goType == reflect.TypeFor[json.RawMessage]():
	case goType.Kind() == reflect.Pointer:
		compareSchema(t, path, goType.Elem(), schema)
	case !schema.Type.Is(want):
		t.Errorf("%s is described as %v, and is %s", path, schema.Type, goType)
	case want == "array":
		compareSchema(t, path+"[]", goType.Elem(), schema.Items.Value)
	case goType.Kind() == reflect.Map && goType.Elem() != reflect.TypeFor[json.RawMessage]():
		compareSchema(t, path+".*", goType.Elem(), schema.AdditionalProperties.Schema.Value)
	case goType.Kind() == reflect.Struct:
		unmatched := maps.Clone(schema.Properties)
		for _, field := range reflect.VisibleFields(goType) {
			name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			if property, ok := unmatched[name]; ok {
				compareSchema(t, path+"."+name, field.Type, property.Value)
				delete(unmatched, name)
			} else if name != "" && name != "-" {
				t.Errorf("%s.%s is not described", path, name)
			}
			if options != "" && slices.Contains(schema.Required, name) {
				t.Errorf("%s.%s is described as required, and may be left out", path, name)
			}
		}
		for name := range unmatched {
			t.Errorf("%s.%s is described, and does not exist", path, name)
		}
	}
}

// checked serves a handler, and fails the test for an exchange that the description does not allow.
// It notes each operation that succeeded.
func checked(t *testing.T, spec *openapi3.T, handler http.Handler, succeeded *sync.Map) *httptest.Server {
	router, err := legacy.NewRouter(spec)
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		found, parameters, err := router.FindRoute(r)
		if err != nil {
			t.Errorf("%s %s: %v", r.Method, r.URL, err)
			return
		}
		for name := range r.URL.Query() {
			if found.Operation.Parameters.GetByInAndName("query", name) == nil {
				t.Errorf("%s: the parameter %s is not described", found.Path, name)
			}
		}
		options := &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true}
		input := &openapi3filter.RequestValidationInput{Request: r, PathParams: parameters, Route: found, Options: options}
		if err := openapi3filter.ValidateRequest(r.Context(), input); err != nil {
			t.Errorf("request to %s: %v", found.Path, err)
		}
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, r)
		output := &openapi3filter.ResponseValidationInput{RequestValidationInput: input, Status: answer.Code, Header: answer.Header(), Options: options}
		if err := openapi3filter.ValidateResponse(r.Context(), output.SetBodyBytes(answer.Body.Bytes())); err != nil {
			t.Errorf("answer %d of %s: %v", answer.Code, found.Path, err)
		}
		if answer.Code/100 == 2 {
			succeeded.Store(found.Operation, true)
		}
		w.WriteHeader(answer.Code)
		_, _ = io.Copy(w, answer.Body)
	}))
	t.Cleanup(server.Close)
	return server
}

func TestEveryOperationBehavesAsDescribed(t *testing.T) {
	f, spec, ctx := newFixture(t), description(t), t.Context()
	verifier, log := notice.NewVerifier(f.backend.Secrets, time.Now), slog.New(slog.DiscardHandler)
	mux := http.NewServeMux()
	mux.Handle("/", f)
	mux.Handle(receiver.Pattern, &receiver.Receiver{Verifier: verifier, Queues: f.backend.Queues, Log: log, Now: time.Now})
	mux.Handle(site.Pattern, site.New(site.Config{Setup: f.setup, Ledger: f.ledger, Verifier: verifier, Log: log}))
	mux.Handle(monitor.HealthPattern, monitor.Health(func(context.Context) error { return nil }, log))
	var succeeded sync.Map
	server := checked(t, spec, mux, &succeeded)

	var keys notice.Keys
	stored, _ := f.backend.Secrets.Get(ctx, store.SigningSecrets+"a")
	if err := json.Unmarshal([]byte(stored), &keys); err != nil {
		t.Fatal(err)
	}
	for _, secret := range []string{keys.Current, notice.NewSecret()} {
		noticetest.Post(t, server.URL+"/v1/notices/a", secret, `{"v":1,"items":[{"kind":"post","id":7}]}`)
		noticetest.Post(t, server.URL+"/v1/site/a", secret, `{"call":"websites.test","args":{"site":"b"}}`)
	}

	client := hubapi.NewClient(server.URL, token)
	told := func(want string, err error) {
		t.Helper()
		if err != nil || f.engine.told != want {
			t.Errorf("the engine was told %q, want %q; %v", f.engine.told, want, err)
		}
		f.engine.told = ""
	}
	told("", errorOf(client.Apply(ctx, twoSites())))
	told("", errorOf(client.Config(ctx)))
	told("", errorOf(client.Test(ctx, "a")))
	told("", errorOf(client.Discover(ctx, hubapi.DiscoverRequest{URL: "c.test"})))
	told("reconnect c", errorOf(client.AddSite(ctx, hubapi.AddSiteRequest{URL: "c.test", Username: "u", Password: "p", Approved: true})))
	told("reconnect a", errorOf(client.Pair(ctx, "a")))
	told("reconnect b", errorOf(client.Rotate(ctx, "b", hubapi.RotateRequest{})))
	told("link {a 1 b 2}", errorOf(client.Link(ctx, hubapi.LinkRequest{From: "a", Post: 1, To: "b", Copy: 2})))
	told("history a 7", errorOf(client.History(ctx, "a", 7)))
	told("erase a 7", client.EraseHistory(ctx, "a", 7))
	told("brakes", errorOf(client.Brakes(ctx)))
	told("settle a true", errorOf(client.SettleBrake(ctx, "a", "release")))
	told("settle a false", errorOf(client.SettleBrake(ctx, "a", "discard")))
	hooked := twoSites()
	a := hooked.Config.Sites["a"]
	a.Webhooks = []string{"x-signature"}
	hooked.Config.Sites["a"] = a
	told("", errorOf(client.Apply(ctx, hooked)))
	told("", errorOf(client.Webhook(ctx, "a")))
	told("pause a", client.Pause(ctx, "a"))
	told("resume a", client.Resume(ctx, "a"))
	told("status true", errorOf(client.Status(ctx, true)))
	told("events {a failed g 1 2 3 tide}", errorOf(client.Events(ctx, hubapi.EventQuery{Site: "a", Kind: "failed", GID: "g", After: "1", Before: "2", Limit: 3, Text: "tide"})))
	told("", errorOf(client.ConsoleLink(ctx)))
	told("explain a 7", errorOf(client.Explain(ctx, "a", 7)))
	told("conflicts b", errorOf(client.Conflicts(ctx, "b")))
	told("doubts a", errorOf(client.Doubts(ctx, "a")))
	told("settle c#1 true", client.SettleConflict(ctx, "c#1", true))
	told("settle c false", client.SettleConflict(ctx, "c", false))
	told("retry a 7", errorOf(client.Retry(ctx, hubapi.RetryRequest{Site: "a", Post: 7})))
	told("start verify", errorOf(client.StartJob(ctx, hubapi.JobRequest{Kind: hubapi.Verify})))
	told("jobs", errorOf(client.Jobs(ctx)))
	told("job j", errorOf(client.Job(ctx, "j")))
	told("cancel j", errorOf(client.CancelJob(ctx, "j")))
	told("destinations false", errorOf(client.Destinations(ctx)))
	told("destinations true", errorOf(client.TestDestinations(ctx)))
	told("", fetch(ctx, server.URL+"/healthz"))
	told("status false", fetch(ctx, server.URL+"/metrics"))
	useActions(t, client)
	useInbox(t, client, told)
	told("forget a", errorOf(client.Remove(ctx, "a")))
	if _, err := client.Test(ctx, "a"); err == nil {
		t.Error("a removed site was tested")
	}

	for _, item := range spec.Paths.Map() {
		for _, operation := range item.Operations() {
			if _, ok := succeeded.Load(operation); !ok {
				t.Errorf("%s never succeeded", operation.OperationID)
			}
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

// fetch asks for a route that does not answer in JSON.
func fetch(ctx context.Context, address string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	return response.Body.Close()
}
