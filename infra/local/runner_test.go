package local

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/store"
)

func message(group, body string) store.Message {
	return store.Message{Queue: store.Changes, Group: group, Body: []byte(body)}
}

func consume(t *testing.T, data *dataStore, handler store.Handler) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { data.queues.run(ctx, map[store.Queue]store.Handler{store.Changes: handler}) })
	t.Cleanup(running.Wait)
	return func() { cancel(); running.Wait() }
}

func forwardTo(arrivals chan<- string) store.Handler {
	return func(_ context.Context, body []byte) error {
		arrivals <- string(body)
		return nil
	}
}

func expect(t *testing.T, arrivals <-chan string, want string) {
	t.Helper()
	select {
	case got := <-arrivals:
		if got != want {
			t.Fatalf("got message %s, want %s", got, want)
		}
	case <-time.After(time.Minute):
		t.Fatalf("message %s never came", want)
	}
}

func TestStuckGroupsDelayNoOtherAndSurviveAStop(t *testing.T) {
	dir := t.TempDir()
	data := open(t, dir)
	data.queues.grace = time.Millisecond
	arrivals := make(chan string, 100)
	stop := consume(t, data, func(ctx context.Context, body []byte) error {
		arrivals <- string(body)
		if string(body) == "1" {
			<-ctx.Done()
		}
		return ctx.Err()
	})
	const stuck = 50
	for i := range stuck {
		check(t, data.queues.Send(t.Context(), message(fmt.Sprint("slow", i), "1")))
		expect(t, arrivals, "1")
	}
	check(t, data.queues.Send(t.Context(), message("slow0", "2"), message("quick", "3")))
	expect(t, arrivals, "3")
	stop()
	check(t, data.close())

	if lanes := open(t, dir).queues.lanes; len(lanes) < stuck || len(lanes[lane{queue: store.Changes, group: "slow0"}]) != 2 {
		t.Fatalf("after a restart the lanes are %v", lanes)
	}
}

func TestAStopLetsAHandlerFinish(t *testing.T) {
	dir := t.TempDir()
	data := open(t, dir)
	data.queues.grace = time.Minute
	arrivals := make(chan string, 2)
	ctx, stop := context.WithCancel(t.Context())
	check(t, data.queues.Send(ctx, message("a", "1"), message("a", "2")))
	data.queues.run(ctx, map[store.Queue]store.Handler{store.Changes: func(ctx context.Context, _ []byte) error {
		stop()
		return ctx.Err()
	}})
	check(t, data.close())

	consume(t, open(t, dir), forwardTo(arrivals))
	expect(t, arrivals, "2")
}

func TestAPanicIsAFailure(t *testing.T) {
	data := open(t, t.TempDir())
	arrivals := make(chan string, 1)
	consume(t, data, func(ctx context.Context, body []byte) error {
		if string(body) == "1" {
			panic("bug")
		}
		return forwardTo(arrivals)(ctx, body)
	})
	check(t, data.queues.Send(t.Context(), message("a", "1"), message("a", "2")))
	expect(t, arrivals, "2")
	if count, err := data.queues.DeadLetters(t.Context()); count != 1 || err != nil {
		t.Fatalf("dead letters: %d, %v", count, err)
	}
}

func TestAcceptedMessagesSurviveSIGKILL(t *testing.T) {
	const variable, accepted = "POSTFERRY_TEST_VICTIM_DIR", 50
	if dir := os.Getenv(variable); dir != "" {
		data := open(t, dir)
		consume(t, data, func(ctx context.Context, _ []byte) error { <-ctx.Done(); return ctx.Err() })
		for i := range 100_000 {
			check(t, data.queues.Send(t.Context(), message("a", fmt.Sprint(i))))
			fmt.Println(i)
		}
		return
	}
	dir := t.TempDir()
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), variable+"="+dir)
	output, err := victim.StdoutPipe()
	check(t, err)
	check(t, victim.Start())
	lines := bufio.NewScanner(output)
	for i := range accepted {
		if !lines.Scan() || lines.Text() != fmt.Sprint(i) {
			t.Fatalf("the victim said %q", lines.Text())
		}
	}
	check(t, victim.Process.Kill())
	_ = victim.Wait()

	arrivals := make(chan string, 100_000)
	consume(t, open(t, dir), forwardTo(arrivals))
	for i := range accepted {
		expect(t, arrivals, fmt.Sprint(i))
	}
}
