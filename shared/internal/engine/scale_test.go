package engine

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// largeNetwork is an engine with one source and many targets, whose requests to the table are counted.
type largeNetwork struct {
	*Engine
	Ledger  *ledger.Ledger
	t       *testing.T
	table   *countedTable
	targets []string
}

func newLargeNetwork(t *testing.T, targets int) *largeNetwork {
	memory := memstore.New(time.Now)
	n := &largeNetwork{t: t, table: &countedTable{Table: memory.Table}}
	n.Ledger = ledger.New(n.table, memory.Blobs, time.Now)
	n.Engine = New(Config{
		Ledger: n.Ledger, Blobs: memory.Blobs, Queues: memory.Queues, Secrets: memory.Secrets,
		Open: func(string, route.Site, string) protocol.Site { return idleSite{} }, Log: slog.New(slog.DiscardHandler),
	})
	network := route.Network{Sites: map[string]route.Site{"source": {}}}
	for i := range targets {
		name := fmt.Sprintf("target%04d", i)
		n.targets, network.Sites[name] = append(n.targets, name), route.Site{}
		network.Routes = append(network.Routes, route.Route{From: "source", To: name, PostTypes: []string{"post"}})
	}
	for name := range network.Sites {
		n.check(memory.Secrets.Put(t.Context(), store.PasswordSecrets+name, "password"))
	}
	n.check(n.Ledger.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network = network
		return nil
	}))
	return n
}

func (n *largeNetwork) check(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

func (n *largeNetwork) expect(what string, got, want any) {
	n.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		n.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

const testJob = "job1"

// listJob stores a resync that has queued one delivery for each target. The item has no head, so each ends as unchanged.
func (n *largeNetwork) listJob(counts hubapi.Job) {
	job := &ledger.Job{Job: counts, Sites: n.targets, Listed: true}
	job.ID, job.State, job.Request = testJob, hubapi.JobRunning, hubapi.JobRequest{Kind: hubapi.Resync, From: "source"}
	job.Queued += len(n.targets)
	batch := n.Ledger.Batch()
	ledger.Jobs.At(testJob).Put(batch, job, store.Absent)
	ledger.RunningJobs.At(testJob).Put(batch, &ledger.JobMark{From: "source"}, store.Absent)
	for _, site := range n.targets {
		ledger.Lane(site, ledger.Bulk).At("0194f0c0-0000-7000-8000-000000000001").Put(batch, &ledger.Work{Job: testJob, Optional: true}, store.Absent)
	}
	n.check(batch.Save(n.t.Context()))
}

// deliverTogether drains lanes so that all have read before any writes.
func (n *largeNetwork) deliverTogether(sites ...string) {
	n.table.holdWrites(len(sites))
	var drains sync.WaitGroup
	for _, site := range sites {
		drains.Go(func() {
			if err := n.Handle(n.t.Context(), message.ToDrain(site, ledger.Bulk).Message); err != nil {
				n.t.Error(err)
			}
		})
	}
	drains.Wait()
}

func (n *largeNetwork) job() *hubapi.Job {
	job, err := n.Jobs.Job(n.t.Context(), testJob)
	n.check(err)
	return job
}

func (n *largeNetwork) cost(work func()) usage {
	n.table.usage = usage{}
	work()
	return n.table.usage
}

type idleSite struct{ protocol.Site }

func (idleSite) Info(context.Context) (*protocol.Info, error) { return &protocol.Info{}, nil }

// usage counts reads as DynamoDB bills small ones: one for a query, and one for each key.
type usage struct{ Reads, Commits, Collisions int }

type countedTable struct {
	store.Table
	mu sync.Mutex
	usage
	awaited int
	arrived chan struct{}
}

// holdWrites has the next writers wait until there are so many.
func (c *countedTable) holdWrites(writers int) { c.awaited, c.arrived = writers, make(chan struct{}) }

func (c *countedTable) note(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
}

func (c *countedTable) Get(ctx context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	c.note(func() { c.Reads += len(keys) })
	return c.Table.Get(ctx, keys...)
}

func (c *countedTable) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	c.note(func() { c.Reads++ })
	return c.Table.Query(ctx, query)
}

func (c *countedTable) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	c.note(func() {
		if c.awaited--; c.awaited == 0 {
			close(c.arrived)
		}
	})
	if c.arrived != nil {
		<-c.arrived
	}
	refused, err := c.Table.Apply(ctx, ops...)
	c.note(func() {
		if c.Commits++; slices.Contains(refused, true) {
			c.Collisions++
		}
	})
	return refused, err
}

func TestTheTargetsOfAJobDoNotCollide(t *testing.T) {
	n := newLargeNetwork(t, 1000)
	n.listJob(hubapi.Job{})
	used := n.cost(func() { n.deliverTogether(n.targets...) })
	n.expect("the collisions and commits", []int{used.Collisions, used.Commits}, []int{0, 2 * 1000})
	job := n.job()
	n.expect("the job", []any{job.State, job.Unchanged}, []any{hubapi.JobDone, 1000})
	n.expect("the cost of reading it once it has ended", n.cost(func() { n.expect("its count", n.job().Unchanged, 1000) }), usage{Reads: 1})
}

func TestARepeatedMessageLosesNoCount(t *testing.T) {
	n := newLargeNetwork(t, 1)
	n.listJob(hubapi.Job{})
	n.deliverTogether(n.targets[0], n.targets[0])
	n.expect("the deliveries counted", n.job().Unchanged, 2)
}

func TestProgressTakesFewReads(t *testing.T) {
	n := newLargeNetwork(t, 1000)
	n.listJob(hubapi.Job{})
	n.deliverTogether(n.targets[:999]...)
	var job *hubapi.Job
	// The job, two pages of tallies, and the lane and circuit of the one busy site.
	n.expect("the cost", n.cost(func() { job = n.job() }), usage{Reads: 5})
	n.expect("the job", []any{job.State, job.Unchanged}, []any{hubapi.JobRunning, 999})
}

func TestAJobKeepsTheCountsInItsOwnRecord(t *testing.T) {
	n := newLargeNetwork(t, 3)
	n.listJob(hubapi.Job{Queued: 12, Written: 5, Unchanged: 4, Failed: 3})
	counts := func(job *hubapi.Job) []int { return []int{job.Written, job.Unchanged, job.Failed} }
	n.expect("the counts with no tally", counts(n.job()), []int{5, 4, 3})
	n.deliverTogether(n.targets[:2]...)
	n.expect("the counts with tallies", counts(n.job()), []int{5, 6, 3})
	cancelled, err := n.Jobs.CancelJob(t.Context(), testJob)
	n.check(err)
	n.expect("the counts at its end", counts(cancelled), []int{5, 6, 3})
}

func TestAJobFailsOnlyWhenEveryBusySiteIsStopped(t *testing.T) {
	n := newLargeNetwork(t, 100)
	n.listJob(hubapi.Job{})
	batch := n.Ledger.Batch()
	health.Record(n.targets[0], health.Writing).Put(batch, &ledger.Health{Failures: 1, Stopped: true, Problem: protocol.Error{Message: "No."}}, store.Absent)
	n.check(batch.Save(t.Context()))
	n.deliverTogether(n.targets[1:99]...)
	n.expect("the state with one site to go", n.job().State, hubapi.JobRunning)
	n.deliverTogether(n.targets[99])
	job := n.job()
	n.expect("the end", []any{job.State, job.Unchanged, job.Problem.Message}, []any{hubapi.JobFailed, 99, "target0000: No."})
}

func TestARetrysTimerReadsNoOtherSite(t *testing.T) {
	cost := func(targets int) usage {
		n := newLargeNetwork(t, targets)
		n.listJob(hubapi.Job{})
		n.deliverTogether(n.targets...)
		return n.cost(func() { n.check(n.Handle(t.Context(), message.ToWake(n.targets[0], 0).Message)) })
	}
	if few, many := cost(2), cost(200); few != many {
		t.Errorf("it takes %+v with 2 targets, and %+v with 200", few, many)
	}
}

func TestATickTakesFourReadsForAnIdleSite(t *testing.T) {
	reads := func(targets int) int {
		n := newLargeNetwork(t, targets)
		// The first tick also finds that no item has failed.
		n.check(n.Recovery.Tick(t.Context()))
		return n.cost(func() { n.check(n.Recovery.Tick(t.Context())) }).Reads
	}
	if more := reads(101) - reads(1); more != 4*100 {
		t.Errorf("100 more sites take %d more reads", more)
	}
}

func TestAPostsReportReadsOnlyTheSitesOwnTargets(t *testing.T) {
	const gid = "0194f0c0-0000-7000-8000-000000000002"
	n := newLargeNetwork(t, 100)
	head := &merge.Head{GID: gid, Home: "source", Members: map[string]*merge.Member{"source": {}}}
	for _, site := range n.targets {
		head.Members[site] = &merge.Member{}
	}
	batch := n.Ledger.Batch()
	ledger.Head(gid).Put(batch, head, store.Absent)
	n.check(batch.Save(t.Context()))
	copies := func(site string) int {
		reports, err := n.Reports.Reports(t.Context(), site, []string{gid})
		n.check(err)
		n.expect("the post", reports[gid].GID, gid)
		return len(reports[gid].Copies)
	}
	n.expect("the copies that the source sees", copies("source"), 100)
	// The settings and the head.
	n.expect("the cost for a target", n.cost(func() { n.expect("the copies that it sees", copies(n.targets[0]), 0) }), usage{Reads: 2})
}

func TestStatusAnswersWhenTimeIsTooShortToProbe(t *testing.T) {
	n := newLargeNetwork(t, 2)
	status, err := n.Reports.Status(t.Context(), true)
	n.check(err)
	n.expect("whether it is idle, given time", status.Idle, true)

	ctx, cancel := context.WithTimeout(t.Context(), health.ProbeTimeout)
	defer cancel()
	status, err = n.Reports.Status(ctx, true)
	n.check(err)
	n.expect("whether it is idle, unasked", status.Idle, false)
	for _, site := range status.Sites {
		if site.State != hubapi.SiteOK || site.Problem == nil || !strings.Contains(site.Problem.Message, "ran out of time") {
			t.Errorf("the status has %+v", site)
		}
	}
}

func TestASitesJobsTakeNoReadOfOthers(t *testing.T) {
	n := newLargeNetwork(t, 1)
	cost := func() usage {
		return n.cost(func() {
			jobs, err := n.Jobs.Jobs(t.Context(), n.targets[0])
			n.check(err)
			n.expect("its jobs", len(jobs), 0)
			n.check(n.Jobs.WakeFrom(t.Context(), n.targets[0]))
		})
	}
	idle := cost()
	for range 100 {
		_, err := n.Jobs.StartJob(t.Context(), hubapi.JobRequest{Kind: hubapi.Resync, From: "source"})
		n.check(err)
	}
	n.expect("the cost beside 100 jobs", cost(), idle)
	all, err := n.Jobs.Jobs(t.Context(), "")
	n.check(err)
	n.expect("the jobs of all sites", len(all), 100)
}
