package memstore_test

import (
	"context"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/internal/testutil/storetest"
	"github.com/postferry/postferry/shared/store"
)

func TestContract(t *testing.T) {
	memory := memstore.New(nil)
	storetest.Run(t, memory.Backend(), func(ctx context.Context, handlers map[store.Queue]store.Handler) {
		for ctx.Err() == nil {
			_ = memory.Queues.Drain(ctx, handlers)
			time.Sleep(5 * time.Millisecond)
		}
	})
}

func TestReadyFollowsGroupsAndTheClock(t *testing.T) {
	now := time.Unix(1000, 0)
	queues := memstore.New(func() time.Time { return now }).Queues
	err := queues.Send(t.Context(),
		store.Message{Queue: store.Changes, Group: "a", Body: []byte("1")},
		store.Message{Queue: store.Changes, Group: "a", Body: []byte("2")},
		store.Message{Queue: store.Deliveries, Group: "a", Body: []byte("3")},
		store.Message{Queue: store.Timers, Delay: time.Minute, Body: []byte("4")})
	if err != nil {
		t.Fatal(err)
	}
	expect := func(want string) {
		t.Helper()
		got := ""
		for _, queued := range queues.Ready() {
			got += string(queued.Body)
		}
		if got != want {
			t.Fatalf("ready = %s, want %s", got, want)
		}
	}
	expect("13")
	first := queues.Pending()[0].ID
	queues.Duplicate(first)
	queues.Ack(first)
	now = now.Add(time.Minute)
	expect("234")
	queues.Ack(queues.Pending()[0].ID)
	expect("341")
}
