package aws_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/store"
)

func TestLargePostsFitTheFunctionsMemory(t *testing.T) {
	t.Parallel()
	stack := awsstack.Start(t, awsstack.Options{Native: true, TickEvery: time.Hour})
	news, city := modelsite.New(t, "news"), modelsite.New(t, "city")
	client := hubapi.NewClient(stack.Hub.URL, stack.Hub.Token)
	harness.Check(t, errorOf(client.Apply(t.Context(), modelsite.Star(stack.Hub.URL, news, city))))
	// The text packs into a few kilobytes, so no stored size gives it away.
	short, long := strings.Repeat("Ferry news. ", 400_000/12), strings.Repeat("Ferry news. ", 4_000_000/12)
	want := map[string]string{}
	for i := range 250 {
		title := fmt.Sprint("Post ", i)
		if want[title] = short; i >= 240 {
			want[title] = long
		}
		news.Publish(title, want[title])
	}

	// All the work is due at once when the pause ends.
	stack.Hub.Run("site", "pause", "city")
	job := &hubapi.Job{}
	harness.Check(t, client.Do(t.Context(), http.MethodPost, "/v1/jobs", hubapi.JobRequest{Kind: hubapi.Resync, From: "news"}, job))
	for deadline := time.Now().Add(5 * time.Minute); job.Read < len(want); time.Sleep(200 * time.Millisecond) {
		if harness.Check(t, client.Do(t.Context(), http.MethodGet, "/v1/jobs/"+job.ID, nil, job)); time.Now().After(deadline) {
			t.Fatalf("the resync is at %+v", job)
		}
	}
	stack.Hub.Run("site", "resume", "city")
	stack.Hub.Run("wait", "--timeout", "5m")
	for title, post := range city.Posts() {
		if post.Content == want[title] {
			delete(want, title)
		}
	}
	harness.Expect(t, "the posts that are missing or differ", len(want), 0)
	stack.Hub.Run("verify")

	// From three quarters of a function's memory on, only the collector's pressure stands between it and a kill.
	for name, function := range stack.Functions {
		peak := function.PeakMemory(t)
		if t.Logf("%s peaked at %d MB", name, peak>>20); peak > int64(function.Spec.MemorySize)<<20*3/4 {
			t.Errorf("%s came close to its %d MB", name, function.Spec.MemorySize)
		}
	}
}

func TestABatchShrinksWhenItsHandlerWasKilled(t *testing.T) {
	m := newModel(t)
	for i := range 30 {
		m.news.Publish(fmt.Sprint("Post ", i), "Text")
	}
	m.minute()
	var requests atomic.Int64
	m.city.Intercept(func(route string, next http.Handler) http.Handler {
		if route == "write" {
			requests.Add(1)
		}
		return next
	})
	// A killed handler leaves no trace but the count of its message's receives.
	thirdTry := func(ctx context.Context, body []byte) error {
		ctx = headroom.NewPool(1).Join(ctx, 2)
		return m.hub.Deliver(ctx, body)
	}
	harness.Check(t, m.memory.Queues.Drain(t.Context(), map[store.Queue]store.Handler{store.Changes: m.hub.Fanout}))
	harness.Check(t, m.memory.Queues.Drain(t.Context(), map[store.Queue]store.Handler{store.Deliveries: thirdTry}))
	harness.Expect(t, "the posts and the requests that brought them", []int{len(m.city.Posts()), int(requests.Load())}, []int{30, 5})
}
