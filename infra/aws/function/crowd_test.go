package function_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/internal/testutil/fifo"
	"github.com/postferry/postferry/shared/store"
)

// slots runs a queue on some of Lambda's slots. A body is its group, the time that it takes, and any other word.
type slots struct {
	*fifo.Queues
	t     *testing.T
	began time.Time

	mu    sync.Mutex
	ended map[string]time.Duration
	order []string
}

func startSlots(t *testing.T, count int) *slots {
	s := &slots{Queues: &fifo.Queues{Latency: 8 * time.Millisecond}, t: t, began: time.Now(), ended: map[string]time.Duration{}}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	for range count {
		running.Go(func() {
			s.Poll(t.Context(), store.Deliveries, 10*time.Minute, function.Queue(s.Queues, store.Deliveries, s.handle))
		})
	}
	return s
}

func (s *slots) handle(ctx context.Context, body []byte) error {
	words := strings.Fields(string(body))
	takes, _ := time.ParseDuration(words[1])
	select {
	case <-time.After(takes):
	case <-ctx.Done():
		return ctx.Err()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.order = append(s.order, string(body))
	if slices.Contains(words, "fails-once") && headroom.Setbacks(ctx) == 0 {
		return errors.New("failed")
	}
	s.ended[string(body)] = time.Since(s.began)
	return nil
}

func (s *slots) send(bodies ...string) {
	var messages []store.Message
	for _, body := range bodies {
		messages = append(messages, store.Message{Queue: store.Deliveries, Group: strings.Fields(body)[0], Body: []byte(body)})
	}
	if err := s.Send(s.t.Context(), messages...); err != nil {
		s.t.Fatal(err)
	}
}

func (s *slots) expectEnded(body string, within time.Duration) {
	s.t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if at, ended := s.ended[body]; !ended || at > within {
		s.t.Errorf("%q: ended is %t, at %v; want within %v", body, ended, at, within)
	}
}

func TestSitesThatHangHoldUpNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSlots(t, 3)
		var healthy []string
		for i := range 100 {
			healthy = append(healthy, fmt.Sprintf("site%d 600ms", i))
		}
		s.send("a 90s", "b 90s", "c 90s", "d 90s", "e 90s")
		s.send(healthy...)
		time.Sleep(time.Minute)
		s.send("site1 600ms later")
		time.Sleep(time.Minute)
		for _, body := range healthy {
			s.expectEnded(body, 3*time.Second)
		}
		s.expectEnded("site1 600ms later", time.Minute+2*time.Second)
		if left, _ := s.Counts(); left > 0 || len(s.order) != 106 {
			t.Errorf("%d messages are left, and %d were handled", left, len(s.order))
		}
	})
}

func TestTheFirstMessageIsNotHeldUpByThoseThatJoinedIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSlots(t, 1)
		s.send("city 2s", "town 90s", "city 1s next")
		time.Sleep(2 * time.Minute)
		s.expectEnded("city 1s next", 4*time.Second)
	})
}

func TestAGroupKeepsItsOrderThroughAFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSlots(t, 1)
		s.send("town 2500ms", "city 1s first", "city 1s fails-once", "city 1s last")
		time.Sleep(time.Minute)
		want := []string{"city 1s first", "town 2500ms", "city 1s fails-once", "city 1s fails-once", "city 1s last"}
		if left, _ := s.Counts(); left > 0 || !slices.Equal(s.order, want) {
			t.Errorf("%d messages are left, after %q", left, s.order)
		}
	})
}

func TestEveryMessageGetsTimeToFinish(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSlots(t, 1)
		for i := range 15 {
			s.send(fmt.Sprintf("site%d 4m", i))
			time.Sleep(time.Minute)
		}
		time.Sleep(20 * time.Minute)
		if left, _ := s.Counts(); left > 0 || len(s.order) != 15 {
			t.Errorf("%d messages are left, after %q", left, s.order)
		}
	})
}

func TestAnOrdinaryEditTakesNoFurtherRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSlots(t, 3)
		s.send("city 700ms")
		time.Sleep(time.Minute)
		if left, takes := s.Counts(); left > 0 || takes > 0 {
			t.Errorf("%d messages are left, after %d further receives", left, takes)
		}
	})
}

func TestASlowEditPaysForOneLookAtAnEmptyQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := startSlots(t, 3)
		s.send("city 1900ms")
		time.Sleep(time.Minute)
		if left, takes := s.Counts(); left > 0 || takes > 1 {
			t.Errorf("%d messages are left, after %d further receives", left, takes)
		}
	})
}
