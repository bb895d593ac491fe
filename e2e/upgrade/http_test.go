package upgrade_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/noticetest"
)

func loadOpenAPI(t *testing.T, root string) *openapi3.T {
	description, err := openapi3.NewLoader().LoadFromFile(filepath.Join(root, "docs", "openapi.yaml"))
	harness.Check(t, err)
	return description
}

// listMembers names each member of a body with its type. A caller also relies on the members
// of a request that may be left out, and on those of a reply that never are.
func listMembers(path string, schema *openapi3.Schema, isRequest bool) []string {
	names := []string{fmt.Sprint(path, " is ", schema.Type.Slice())}
	for _, value := range schema.Enum {
		names = append(names, fmt.Sprint(path, " may be ", value))
	}
	if schema.Items != nil {
		names = append(names, listMembers(path+"[]", schema.Items.Value, isRequest)...)
	}
	if values := schema.AdditionalProperties.Schema; values != nil {
		names = append(names, listMembers(path+".*", values.Value, isRequest)...)
	}
	for name, property := range schema.Properties {
		names = append(names, listMembers(path+"."+name, property.Value, isRequest)...)
		if !isRequest && slices.Contains(schema.Required, name) {
			names = append(names, path+"."+name+" is always there")
		}
	}
	if isRequest {
		names = append(names, fmt.Sprint(path, " requires only ", slices.Sorted(slices.Values(schema.Required))))
	}
	return names
}

func listRoutes(description *openapi3.T) (names []string) {
	for path, item := range description.Paths.Map() {
		for method, operation := range item.Operations() {
			route := method + " " + path
			names = append(names, route)
			for _, parameter := range slices.Concat(item.Parameters, operation.Parameters) {
				names = append(names, route+" takes "+parameter.Value.Name+" in "+parameter.Value.In)
			}
			if body := operation.RequestBody; body != nil && body.Value.Content["application/json"] != nil {
				names = append(names, listMembers(route+" request", body.Value.Content["application/json"].Schema.Value, true)...)
			}
			for status, response := range operation.Responses.Map() {
				names = append(names, route+" "+status)
				if reply := response.Value.Content["application/json"]; reply != nil {
					names = append(names, listMembers(route+" "+status+" reply", reply.Schema.Value, false)...)
				}
			}
		}
	}
	return names
}

// The operator package's tests hold openapi.yaml to the handlers and their types.
func TestHTTPRoutesAreKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		expectKept(t, listRoutes(loadOpenAPI(t, release.Source(t))), listRoutes(loadOpenAPI(t, harness.Root(t))),
			"POST /v1/notices/{site}", "GET /v1/status takes probe in query", "GET /v1/status 200 reply.sites[].state is [string]")
	})
}

// The released plugin's screens call the hub through one route, by name.
func TestTheCallsOfSitesAreKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		hub := harness.StartHub(t)
		site := release.NewSite(t, "a", harness.Options{})
		hub.Apply("", site)
		secret := harness.Eval[string](site, `return get_option( 'postferry_pairing' )['secret'];`, nil)

		var released, today []string
		for _, cell := range findAll("(?m)^\\| (`[^|]*)\\|", manualPage(t, release, "site-api.md")) {
			released = append(released, findAll("`([a-z.]+)`", cell)...)
		}
		for _, call := range append([]string{"misspelt"}, released...) {
			// A call that exists refuses these arguments before it does anything.
			body := fmt.Sprintf(`{"call":%q,"args":{"no_such_argument":1}}`, call)
			if noticetest.Post(t, hub.URL+"/v1/site/a", secret, body) == http.StatusBadRequest {
				today = append(today, call)
			}
		}
		expectKept(t, released, today, "status", "actions.cancel")
		if slices.Contains(today, "misspelt") {
			t.Error("this check no longer tells an unknown call from a known one")
		}
	})
}
