package aws_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/shared/store"
)

var errBrokenBody = errors.New("broken body")

// testPolicies tries everything that the adapters can do under each function's policy.
// It covers calls that a sync rarely makes, and shows that the check of policies can fail.
func testPolicies(t *testing.T, emulator *awsstack.Emulator) {
	ctx := t.Context()
	item := store.Item{Key: store.Key{Partition: "policy", Sort: "a"}, Version: "1"}
	send := func(queue store.Queue) func(store.Backend) error {
		return func(b store.Backend) error {
			return b.Queues.Send(ctx, store.Message{Queue: queue, Group: "a", Body: []byte("{}")})
		}
	}
	upload := func(key string) func(store.Backend) error {
		return func(b store.Backend) error {
			const size = 5<<20 + 1
			if err := b.Blobs.Put(ctx, key, size, iotest.ErrReader(errBrokenBody)); !errors.Is(err, errBrokenBody) {
				return err
			}
			return errors.Join(b.Blobs.Put(ctx, key, size, bytes.NewReader(make([]byte, size))), errorOf(b.Blobs.Has(ctx, key+"-missing")))
		}
	}
	read := func(name string) func(store.Backend) error {
		return func(b store.Backend) error { return errorOf(b.Secrets.Get(ctx, name)) }
	}
	write := func(name string) func(store.Backend) error {
		return func(b store.Backend) error {
			return errors.Join(b.Secrets.Put(ctx, name, "x"), b.Secrets.Delete(ctx, name))
		}
	}
	const hub = "Api Deliver Fanout Scheduler"
	abilities := []struct {
		name, holders string
		try           func(store.Backend) error
	}{
		{"use the table", hub, func(b store.Backend) error {
			return errors.Join(
				errorOf(b.Table.Get(ctx, item.Key)),
				errorOf(b.Table.Query(ctx, store.Query{Partition: "policy", Limit: 1})),
				errorOf(b.Table.Apply(ctx, store.Op{Item: item})),
				errorOf(b.Table.Apply(ctx, store.Op{Item: item, If: "1"})),
				errorOf(b.Table.Apply(ctx, store.Op{Item: item, If: "1", Delete: true})))
		}},
		{"read and delete documents", hub, func(b store.Backend) error {
			return errors.Join(errorOf(b.Blobs.Open(ctx, "documents/missing", 0)), b.Blobs.Delete(ctx, "documents/missing"))
		}},
		{"store documents", hub, upload("documents/large")},
		{"store media", "Api Deliver Fanout", upload("media/large")},
		{"delete the pieces of a file", "Api Deliver Fanout", func(b store.Backend) error { return b.Blobs.Delete(ctx, "media/piece") }},
		{"send changes", hub + " Receiver", send(store.Changes)},
		{"send deliveries", hub, send(store.Deliveries)},
		{"send timers", hub, send(store.Timers)},
		{"count dead letters", "Api Scheduler", func(b store.Backend) error { return errorOf(b.Queues.DeadLetters(ctx)) }},
		{"redrive", "Api", func(b store.Backend) error { return errorOf(b.Queues.Redrive(ctx)) }},
		{"read signing secrets", "Api Fanout Receiver", read("signing/a")},
		{"read passwords", "Api Deliver Fanout", read("password/a")},
		{"read the secrets of alerts", "Api Scheduler", read("notify/a")},
		{"read the admin token", "Api", read("admin-token")},
		{"write signing secrets", "Api", write("signing/a")},
		{"write passwords", "Api", write("password/a")},
		{"write the admin token", "", write("admin-token")},
	}
	for _, id := range emulator.Template.Functions() {
		recorder := emulator.Record(emulator.Template.Policy(id))
		parts, _ := adapters(emulator, recorder.URL)
		for _, ability := range abilities {
			before := len(recorder.Calls())
			err := ability.try(parts)
			denied := slices.ContainsFunc(recorder.Calls()[before:], func(call awsstack.Call) bool { return len(call.Denied) > 0 })
			allowed := slices.Contains(strings.Fields(ability.holders), strings.TrimSuffix(id, "Function"))
			if denied == allowed || (err == nil) != allowed {
				t.Errorf("%s may %s: want %t, but denied is %t and the error %v", id, ability.name, allowed, denied, err)
			}
		}
	}
}

// errorOf counts an honest "not found" as success.
func errorOf[T any](_ T, err error) error {
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}
