package aws_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

func TestApplyOutlastsItsRequestsUnderParameterStoresLimits(t *testing.T) {
	t.Parallel()
	const sites = 9
	parameters := awsstack.StartParameterStore(t, 40, 3, 0)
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
