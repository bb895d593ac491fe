package bench_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/postferry/postferry/e2e/internal/awsstack"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/infra/aws/function"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/fifo"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

// What a request takes, to AWS and to a model site.
const awsLatency, siteLatency = 8 * time.Millisecond, 300 * time.Millisecond

// modelNetwork is one source and many model targets. The hub has the template's slots, each with a hub of its own
// as a process would, and the functions' own code for queues and secrets. What lies behind those is in memory.
type modelNetwork struct {
	*hubapi.Client
	b       *testing.B
	queues  *fifo.Queues
	newHub  func() *hub.Hub
	source  *modelsite.Site
	targets []*modelsite.Site
	posts   int
}

func newModelNetwork(b *testing.B, targets int) *modelNetwork {
	n := &modelNetwork{b: b, queues: &fifo.Queues{Latency: awsLatency}, source: modelsite.New(b, "source")}
	for i := range targets {
		n.targets = append(n.targets, modelsite.New(b, fmt.Sprintf("target%04d", i)))
	}
	// Only the reads are limited, or storing the secrets would take minutes.
	memory, parameters := memstore.New(nil), awsstack.NewParameterStore(40, 1e6, awsLatency)
	n.newHub = func() *hub.Hub {
		backend := store.Backend{Table: distantTable{memory.Table}, Blobs: memory.Blobs, Queues: n.queues, Secrets: parameters.Connect()}
		return hub.New(hub.Options{Backend: backend, Log: slog.New(slog.DiscardHandler), AllowPrivateSites: true})
	}
	harness.Check(b, parameters.Connect().Put(b.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
	n.serve()

	reply, err := n.Apply(b.Context(), modelsite.Star(n.Hub(), n.source, n.targets...))
	for hubapi.Passing(err) && strings.Contains(err.Error(), "still to be stored") {
		reply, err = n.Apply(b.Context(), modelsite.Star(n.Hub(), n.source, n.targets...))
	}
	harness.Check(b, err)
	var pairing errgroup.Group
	pairing.SetLimit(16)
	for _, site := range reply.Sites {
		pairing.Go(func() error {
			_, err := n.Pair(b.Context(), site)
			return err
		})
	}
	harness.Check(b, pairing.Wait())
	for _, site := range append(n.targets, n.source) {
		site.Intercept(modelsite.Delay(siteLatency))
	}
	n.settle()
	return n
}

func (n *modelNetwork) serve() {
	template := awsstack.LoadTemplate(n.b, nil)
	timeout := func(id string) time.Duration { return time.Duration(template.Function(id).Timeout) * time.Second }
	var running sync.WaitGroup
	n.b.Cleanup(running.Wait)
	for queue, id := range map[store.Queue]string{store.Changes: "FanoutFunction", store.Deliveries: "DeliverFunction", store.Timers: "SchedulerFunction"} {
		for _, event := range template.Function(id).Events {
			slots, _ := event.Properties.ScalingConfig.MaximumConcurrency.Int64() // The schedule has none.
			for range slots {
				h, limit := n.newHub(), timeout(id)
				handler := map[store.Queue]store.Handler{store.Changes: h.Fanout, store.Deliveries: h.Deliver, store.Timers: h.Timer}[queue]
				running.Go(func() { n.queues.Poll(n.b.Context(), queue, limit, function.Queue(n.queues, queue, handler)) })
			}
		}
	}
	api, limit := n.newHub().API(), timeout("ApiFunction")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), limit-time.Second)
		defer cancel()
		api.ServeHTTP(w, r.WithContext(ctx))
	}))
	n.b.Cleanup(server.Close)
	n.Client = hubapi.NewClient(server.URL, "token")
}

// distantTable answers as late as DynamoDB would.
type distantTable struct{ store.Table }

func (t distantTable) Get(ctx context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	time.Sleep(awsLatency)
	return t.Table.Get(ctx, keys...)
}

func (t distantTable) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	time.Sleep(awsLatency)
	return t.Table.Query(ctx, query)
}

func (t distantTable) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	time.Sleep(awsLatency)
	return t.Table.Apply(ctx, ops...)
}

func (n *modelNetwork) await(what string, holds func() bool) {
	for deadline := time.Now().Add(5 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			n.b.Fatalf("waited five minutes for %s", what)
		}
	}
}

func (n *modelNetwork) settle() {
	n.await("the queues to empty", func() bool {
		left, _ := n.queues.Counts()
		return left == 0
	})
}

// publish returns the time from a post's notice until the last of some targets has it.
func (n *modelNetwork) publish(targets []*modelsite.Site) (took time.Duration) {
	n.posts++
	title, began := fmt.Sprint("Post ", n.posts), time.Now()
	notice := fmt.Appendf(nil, `{"v":1,"type":"read","site":"source","items":[{"kind":"post","id":%d}],"sent":%q}`,
		n.source.Publish(title, newPost(n.posts).Content), began.Format(time.RFC3339Nano))
	harness.Check(n.b, n.queues.Send(n.b.Context(), store.Message{Queue: store.Changes, Group: "source", Body: notice}))
	for _, target := range targets {
		n.await(title+" on "+target.Name, func() bool { return target.Posts()[title].Content == newPost(n.posts).Content })
		took = max(took, target.Posts()[title].Written.Sub(began))
	}
	return took
}

func measureHanging(b *testing.B, r *report) {
	n := newModelNetwork(b, 100)
	var well, besideHanging []time.Duration
	for range 3 {
		well = append(well, n.publish(n.targets))
		n.settle()
	}
	r.add(figure{what: "A post to 100 targets", got: span(slices.Max(well)), target: "within 5 s", met: slices.Max(well) <= 5*time.Second})
	// They come first, so that they are the messages which Lambda's slots start with.
	for _, site := range n.targets[:5] {
		site.Intercept(modelsite.Delay(time.Hour))
	}
	for range 3 {
		besideHanging = append(besideHanging, n.publish(n.targets[5:]))
		time.Sleep(2 * time.Second)
	}
	r.atMost("The same while five hang", slices.Max(besideHanging), slices.Max(well), 1.5)
}

func measureNetwork(b *testing.B, r *report) {
	n := newModelNetwork(b, sized(1000))
	add := func(what string, took time.Duration) {
		r.add(figure{what: fmt.Sprintf("%s, %d targets", what, len(n.targets)), got: span(took)})
		n.settle()
	}
	add("A first post", n.publish(n.targets))
	add("A second post", n.publish(n.targets))
	add("A tick that asks every site", timed(func() { harness.Check(b, n.newHub().Tick(b.Context())) }))
	add("A tick at rest", timed(func() { harness.Check(b, n.newHub().Tick(b.Context())) }))
	var status hubapi.Status
	add("status", timed(func() { harness.Check(b, n.Do(b.Context(), http.MethodGet, "/v1/status?probe=true", nil, &status)) }))
	unasked := slices.DeleteFunc(status.Sites, func(site hubapi.SiteStatus) bool { return site.Problem == nil })
	r.add(figure{what: "Sites that status did not reach", got: fmt.Sprint(len(unasked))})
}
