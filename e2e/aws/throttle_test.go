package aws_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestApplyOutlastsItsRequestsUnderParameterStoresLimits(t *testing.T) {
	t.Parallel()
	const sites = 9
	parameters := awsstack.NewParameterStore(40, 3, 0)
	backend := memstore.New(nil).Backend()
	backend.Secrets = parameters.Connect()
	harness.Check(t, backend.Secrets.Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
	api := hub.New(hub.Options{Backend: backend, Log: slog.New(slog.DiscardHandler), AllowPrivateSites: true}).API()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// So short that each request stores one site's secrets, and the CLI's usual retries do not suffice.
		ctx, cancel := context.WithTimeout(r.Context(), 8*time.Second)
		defer cancel()
		api.ServeHTTP(w, r.WithContext(ctx))
	}))
	defer server.Close()

	var file strings.Builder
	file.WriteString("sites:\n")
	for i := range sites {
		fmt.Fprintf(&file, "  site%d: {url: %q, username: sync, application_password: secret}\n", i, modelsite.New(t, "model").URL)
	}
	cli := harness.ConnectHub(t, server.URL, "token")
	result := cli.Run("apply", "-f", cli.WriteFile("postferry.yaml", file.String()))
	harness.ExpectMention(t, "its progress", []string{result.Stderr}, "The secrets of 8 sites are still to be stored.")
	harness.Expect(t, "the secrets written, with the token", parameters.Writes(), 2*sites+1)
}

// The clock is simulated, since it takes minutes. Each request meets a new process, and has the function's time.
func TestAFirstApplyOf500Sites(t *testing.T) {
	const sites = 500
	request := hubapi.ApplyRequest{Hub: "https://hub.test", Passwords: map[string]string{}}
	request.Config.Sites = map[string]route.Site{}
	for address := modelsite.New(t, "model").URL; len(request.Passwords) < sites; {
		name := fmt.Sprint("site", len(request.Passwords))
		request.Config.Sites[name], request.Passwords[name] = route.Site{URL: address + "/" + name, Username: "sync"}, "password"
	}
	body, err := json.Marshal(request)
	harness.Check(t, err)
	timeout := time.Duration(awsstack.LoadTemplate(t, nil).Function("ApiFunction").Timeout) * time.Second

	synctest.Test(t, func(t *testing.T) {
		parameters, backend, began := awsstack.NewParameterStore(40, 3, 20*time.Millisecond), memstore.New(nil).Backend(), time.Now()
		harness.Check(t, parameters.Connect().Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
		for {
			backend.Secrets = parameters.Connect()
			api := function.HTTP(hub.New(hub.Options{Backend: backend, Log: slog.New(slog.DiscardHandler), AllowPrivateSites: true}).API())
			event := events.APIGatewayV2HTTPRequest{RawPath: "/v1/config", Headers: map[string]string{"authorization": "Bearer token"}, Body: string(body)}
			event.RequestContext.HTTP.Method = http.MethodPost
			ctx, cancel := context.WithTimeout(t.Context(), timeout)
			answer, err := api(ctx, event)
			cancel()
			if harness.Check(t, err); answer.StatusCode == http.StatusOK {
				break
			}
			if !strings.Contains(answer.Body, hubapi.CodeUnfinished) || time.Since(began) > 10*time.Minute {
				t.Fatalf("after %v: %s", time.Since(began), answer.Body)
			}
		}
		t.Logf("it took %v", time.Since(began))
		harness.Expect(t, "the secrets written, with the token", parameters.Writes(), 2*sites+1)
	})
}

func TestARefusalOnAWSNamesTheStacksParameter(t *testing.T) {
	backend := memstore.New(nil).Backend()
	harness.Check(t, backend.Secrets.Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
	server := httptest.NewServer(hub.New(hub.Options{Backend: backend, OnAWS: true}).API())
	defer server.Close()
	cli := harness.ConnectHub(t, server.URL, "token")
	file := fmt.Sprintf("sites:\n  news: {url: %q, username: sync, application_password: secret}\n", modelsite.New(t, "news").URL)
	result := cli.Try("apply", "-f", cli.WriteFile("postferry.yaml", file))
	if !strings.Contains(result.Stderr, "AllowPrivateSites=true") || strings.Contains(result.Stderr, "--allow") {
		t.Error(result)
	}
}
