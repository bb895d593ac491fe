package operator_test

import (
	"context"
	"encoding/json"
	"errors"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/scheduler"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// expiringSite allows every hook, and has an expiry for every post.
type expiringSite struct {
	scheduler.Engine
	protocol.Site
}

func (s expiringSite) Connect(context.Context, string) (protocol.Site, error) { return s, nil }

func (expiringSite) Call(_ context.Context, _ string, _, reply any) error {
	const at = `"at":"2031-01-01T00:00:00Z"`
	return json.Unmarshal([]byte(`{`+at+`,"action":"trash","term_ends":[{`+at+`,"taxonomy":"category","term":"news"}]}`), reply)
}

func newActions(f *fixture) *scheduler.Scheduler {
	return scheduler.New(scheduler.Config{Ledger: f.ledger, Queues: f.backend.Queues, Engine: expiringSite{}})
}

func useActions(t *testing.T, client *hubapi.Client) {
	ctx := t.Context()
	added, err := client.AddAction(ctx, hubapi.ActionRequest{Site: "a", Call: hubapi.Call{Hook: "h", Args: []byte(`[1]`)}, Timing: hubapi.Timing{Every: 60}})
	if err != nil {
		t.Fatal(err)
	}
	filter := hubapi.ActionFilter{ID: added.Action.ID}
	err = errors.Join(
		errorOf(client.RunAction(ctx, hubapi.RunRequest{ID: filter.ID})),
		errorOf(client.CancelActions(ctx, hubapi.CancelRequest{ActionFilter: filter})),
		errorOf(client.Expiry(ctx, "a", 7)),
		errorOf(client.SetExpiry(ctx, "a", 7, hubapi.ExpiryRequest{At: time.Now(), Action: "trash"})),
	)
	if err != nil {
		t.Fatal(err)
	}
	if page, err := client.Actions(ctx, hubapi.ActionQuery{ActionFilter: filter}); err != nil || page.Counts[hubapi.ActionCancelled] != 1 {
		t.Errorf("the search gave %+v, %v", page, err)
	}
}
