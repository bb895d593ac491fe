package storetest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	patience = time.Minute
	poison   = `"poison"`
)

// inbox receives from all queues, and fails the poison until it is cured.
type inbox struct {
	arrivals map[store.Queue]chan string
	failures atomic.Int32
	cured    atomic.Bool
}

func listen(t *testing.T, consume Consumer) *inbox {
	in := &inbox{arrivals: map[store.Queue]chan string{}}
	handlers := map[store.Queue]store.Handler{}
	for _, queue := range []store.Queue{store.Changes, store.Deliveries, store.Timers} {
		in.arrivals[queue] = make(chan string, 100)
		handlers[queue] = func(_ context.Context, body []byte) error {
			if string(body) == poison && !in.cured.Load() {
				in.failures.Add(1)
				return errors.New("poisoned")
			}
			in.arrivals[queue] <- string(body)
			return nil
		}
	}
	var running sync.WaitGroup
	running.Go(func() { consume(t.Context(), handlers) })
	t.Cleanup(running.Wait)
	return in
}

func (in *inbox) next(t *testing.T, queue store.Queue) string {
	t.Helper()
	select {
	case body := <-in.arrivals[queue]:
		return body
	case <-time.After(patience):
		t.Fatalf("nothing arrived from %s", queue)
		return ""
	}
}

func testQueues(t *testing.T, queues store.Queues, consume Consumer) {
	in := listen(t, consume)
	t.Run("bad input", func(t *testing.T) { testBadMessages(t, queues) })
	t.Run("groups keep their order", func(t *testing.T) { testOrder(t, queues, in) })
	t.Run("equal and large bodies", func(t *testing.T) {
		large := store.Message{Queue: store.Changes, Group: "a", Body: []byte(`"é` + strings.Repeat("x", 250<<10) + `"`)}
		check(t, queues.Send(t.Context(), large, large, large, large, large))
		for range 5 {
			equal(t, "body is intact", in.next(t, store.Changes) == string(large.Body), true)
		}
	})
	t.Run("delays", func(t *testing.T) {
		const delay = 300 * time.Millisecond
		sent := time.Now()
		check(t, queues.Send(t.Context(),
			store.Message{Queue: store.Timers, Body: []byte(`"far"`), Delay: store.MaxDelay},
			store.Message{Queue: store.Timers, Body: []byte(`"soon"`), Delay: delay}))
		equal(t, "timer", in.next(t, store.Timers), `"soon"`)
		if waited := time.Since(sent); waited < delay {
			t.Errorf("arrived after only %s", waited)
		}
		check(t, queues.Send(t.Context(), store.Message{Queue: store.Timers, Body: []byte(`"overdue"`), Delay: -time.Hour}))
		equal(t, "timer", in.next(t, store.Timers), `"overdue"`)
	})
	t.Run("dead letters", func(t *testing.T) { testDeadLetters(t, queues, in) })
}

func testBadMessages(t *testing.T, queues store.Queues) {
	body := []byte("{}")
	for name, message := range map[string]store.Message{
		"unknown queue": {Queue: "other", Group: "a", Body: body},
		"no group":      {Queue: store.Changes, Body: body},
		"odd group":     {Queue: store.Changes, Group: "a b", Body: body},
		"ordered delay": {Queue: store.Deliveries, Group: "a", Body: body, Delay: time.Second},
		"long delay":    {Queue: store.Timers, Body: body, Delay: store.MaxDelay + 1},
		"not JSON":      {Queue: store.Timers, Body: []byte("\x01")},
		"too large":     {Queue: store.Timers, Body: []byte(strings.Repeat("1", 256<<10+1))},
	} {
		if queues.Send(t.Context(), message) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	check(t, queues.Send(t.Context()))
}

func testOrder(t *testing.T, queues store.Queues, in *inbox) {
	var messages []store.Message
	want, got := map[string][]string{}, map[string][]string{}
	for i := range 24 {
		group := string(rune('a' + i%2))
		body := fmt.Sprintf(`"%s%d"`, group, i)
		messages = append(messages, store.Message{Queue: store.Deliveries, Group: group + "#live", Body: []byte(body)})
		want[group] = append(want[group], body)
	}
	check(t, queues.Send(t.Context(), messages...))
	for range messages {
		body := in.next(t, store.Deliveries)
		got[body[1:2]] = append(got[body[1:2]], body)
	}
	equal(t, "arrivals by group", got, want)
}

func testDeadLetters(t *testing.T, queues store.Queues, in *inbox) {
	check(t, queues.Send(t.Context(),
		store.Message{Queue: store.Changes, Group: "a", Body: []byte(poison)},
		store.Message{Queue: store.Changes, Group: "a", Body: []byte(`"behind"`)}))
	equal(t, "next in the group", in.next(t, store.Changes), `"behind"`)
	equal(t, "attempts", in.failures.Load(), storerules.MaxAttempts)
	awaitDeadLetters(t, queues, 1)

	in.cured.Store(true)
	count, err := queues.Redrive(t.Context())
	check(t, err)
	equal(t, "redriven", count, 1)
	equal(t, "after the redrive", in.next(t, store.Changes), poison)
	awaitDeadLetters(t, queues, 0)
	count, err = queues.Redrive(t.Context())
	check(t, err)
	equal(t, "redriven again", count, 0)
}

func awaitDeadLetters(t *testing.T, queues store.Queues, want int) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		got, err := queues.DeadLetters(t.Context())
		check(t, err)
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%d dead letters, want %d", got, want)
		}
	}
}
