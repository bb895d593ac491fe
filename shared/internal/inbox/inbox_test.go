package inbox

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// countingTable counts requests, and the records that they read.
type countingTable struct {
	store.Table
	requests, records atomic.Int64
}

func (c *countingTable) Get(ctx context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	c.requests.Add(1)
	c.records.Add(int64(len(keys)))
	return c.Table.Get(ctx, keys...)
}

func (c *countingTable) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	items, err := c.Table.Query(ctx, query)
	c.requests.Add(1)
	c.records.Add(int64(len(items)))
	return items, err
}

func (c *countingTable) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	c.requests.Add(1)
	return c.Table.Apply(ctx, ops...)
}

type bench struct {
	*Desk
	t     *testing.T
	table *countingTable
	net   *network.Network
	seq   int64
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newBench has news and sport offer posts and pages to city, which also reviews their updates.
func newBench(t *testing.T) *bench {
	t.Helper()
	backend := memstore.New(nil).Backend()
	b := &bench{t: t, table: &countingTable{Table: backend.Table}}
	l := ledger.New(b.table, backend.Blobs, time.Now)
	check(t, l.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network.Sites = map[string]route.Site{"news": {}, "sport": {}, "city": {}}
		for _, from := range []string{"news", "sport"} {
			s.Network.Routes = append(s.Network.Routes, route.Route{From: from, To: "city", PostTypes: []string{"post", "page"}, Arrival: route.Offer, Updates: route.Review})
			s.Network.Routes[0].Statuses = []string{"publish", "future"}
		}
		return nil
	}))
	b.Desk = New(Config{
		Ledger: l, Sites: network.New(network.Config{Ledger: l}), Lanes: lanes.New(lanes.Config{Ledger: l, Queues: backend.Queues}),
		Activity: activity.New(activity.Config{Ledger: l, Logger: slog.New(slog.DiscardHandler)}), Now: time.Now, Parallel: 1,
	})
	var err error
	b.net, err = b.Sites.Network(t.Context())
	check(t, err)
	return b
}

func gidFor(id int) string { return fmt.Sprintf("00000000-0000-7000-8000-%012d", id) }

// revise takes an edit into a post's head, which is nil for a new one. A post with a higher ID is newer.
func (b *bench) revise(head *merge.Head, from string, id int, fields map[string]string) *merge.Head {
	values := map[string]string{}
	if head == nil {
		head = merge.NewHead(gidFor(id), from, time.Now())
		values = map[string]string{"type": "post", "life": "live", "status": "publish", "date": time.Unix(1e9+int64(id), 0).UTC().Format(time.DateTime)}
	}
	maps.Copy(values, fields)
	b.seq++
	reading := merge.Reading{Site: from, Values: map[string]references.Value{}, Item: &protocol.Item{
		Local: protocol.Local{Kind: protocol.Post, ID: int64(id)}, Seq: b.seq, Edits: map[string]protocol.Edit{},
	}}
	for field, value := range values {
		reading.Values[field], reading.Item.Edits[field] = references.Literal(value), protocol.Edit{Seq: b.seq, At: time.Now().UnixMicro()}
	}
	revision := head.Revise(b.net.Graph, time.Now())
	change, _ := revision.Absorb(reading)
	revision.Spread(from, change)
	return head
}

func (b *bench) store(heads ...*merge.Head) {
	b.t.Helper()
	batch := b.Ledger.Batch()
	for _, head := range heads {
		ledger.Head(head.GID).Put(batch, head, ledger.Always)
	}
	check(b.t, batch.Save(b.t.Context()))
}

// save stores an edit, and lists it as the site's lane would.
func (b *bench) save(from string, id int, fields map[string]string) {
	b.t.Helper()
	head, err := ledger.Head(gidFor(id)).Get(b.t.Context(), b.Ledger)
	check(b.t, err)
	head = b.revise(head, from, id, fields)
	b.store(head)
	check(b.t, b.Relist(b.t.Context(), b.net, "city", []*merge.Head{head}))
}

// ids lists all pages of a query.
func (b *bench) ids(query hubapi.InboxQuery) (ids []int64) {
	b.t.Helper()
	for {
		page, err := b.Inbox(b.t.Context(), "city", query)
		check(b.t, err)
		for _, entry := range page.Entries {
			ids = append(ids, entry.ID)
		}
		if query.After = page.Next; page.Next == "" {
			return ids
		}
	}
}

func (b *bench) decide(take bool, as string, rights *Rights, post hubapi.InboxPost) string {
	b.t.Helper()
	reply, err := b.DecideInbox(b.t.Context(), "city", take, hubapi.InboxDecision{Posts: []hubapi.InboxPost{post}, As: as}, rights)
	check(b.t, err)
	return reply.Results[0].Outcome
}

func TestSearchesAndFilters(t *testing.T) {
	b := newBench(t)
	for id, title := range []string{1: "Élection <em>night</em>", "Electric elections", "Fish &amp; chips", "東京の選挙", "Taken", "Declined election"} {
		if id > 0 {
			b.save("news", id, map[string]string{"title": title})
		}
	}
	b.save("sport", 7, map[string]string{"title": "Election of a captain", "type": "page"})
	b.decide(true, "", nil, hubapi.InboxPost{From: "news", ID: 5})
	b.decide(false, "", nil, hubapi.InboxPost{From: "news", ID: 6})
	b.save("news", 5, map[string]string{"title": "Taken and changed"})
	b.save("news", 3, map[string]string{"title": "Cod &amp; chips"})
	for _, c := range []struct {
		query hubapi.InboxQuery
		want  []int64
	}{
		{hubapi.InboxQuery{}, []int64{5, 7, 4, 3, 2, 1}},
		{hubapi.InboxQuery{State: hubapi.CopyInReview}, []int64{5}},
		{hubapi.InboxQuery{State: hubapi.CopyDeclined, Search: "election"}, []int64{6}},
		{hubapi.InboxQuery{Search: "ELEC"}, []int64{7, 1, 2}},
		{hubapi.InboxQuery{Search: "night élection"}, []int64{1}},
		{hubapi.InboxQuery{Search: "election", From: "sport"}, []int64{7}},
		{hubapi.InboxQuery{Search: "選挙"}, []int64{4}},
		{hubapi.InboxQuery{Search: "cod"}, []int64{3}},
		{hubapi.InboxQuery{Search: "fish"}, nil},
		{hubapi.InboxQuery{Search: "amp"}, nil},
		{hubapi.InboxQuery{Types: []string{"page"}}, []int64{7}},
		{hubapi.InboxQuery{Types: []string{"page", "product"}}, []int64{7}},
	} {
		for _, c.query.Limit = range []int{0, 1, 2} {
			if got := b.ids(c.query); !slices.Equal(got, c.want) {
				t.Errorf("%+v lists %v, want %v", c.query, got, c.want)
			}
		}
	}
	for _, bad := range []hubapi.InboxQuery{{State: hubapi.CopySenderPaused}, {Limit: 101}, {Limit: -1}, {After: "x"}, {Search: "?!"}, {From: "city"}, {After: cursor{"offered", "sender_paused/ ", "sender_paused/ "}.String()}} {
		if _, err := b.Inbox(t.Context(), "city", bad); err == nil {
			t.Errorf("%+v was accepted", bad)
		}
	}
}

func TestAWithdrawnOfferIsGoneBeforeItsListsAre(t *testing.T) {
	b := newBench(t)
	b.save("news", 1, map[string]string{"title": "Libel"})
	head, err := ledger.Head(gidFor(1)).Get(t.Context(), b.Ledger)
	check(t, err)
	b.store(b.revise(head, "news", 1, map[string]string{"status": "draft"}))
	post := hubapi.InboxPost{GID: gidFor(1)}
	_, err = b.InboxPreview(t.Context(), "city", post, nil)
	if listed, outcome := b.ids(hubapi.InboxQuery{}), b.decide(true, "", nil, post); len(listed) > 0 || err == nil || outcome != hubapi.InboxGone {
		t.Errorf("it is listed as %v, its preview gives %v, and taking it %s", listed, err, outcome)
	}
}

func TestADecisionNeedsTheRightAndTheLatestText(t *testing.T) {
	b := newBench(t)
	b.save("news", 1, map[string]string{"title": "First"})
	seen, err := b.InboxPreview(t.Context(), "city", hubapi.InboxPost{GID: gidFor(1)}, nil)
	check(t, err)
	if _, err := b.InboxPreview(t.Context(), "city", hubapi.InboxPost{GID: gidFor(1)}, []string{"page"}); err == nil {
		t.Error("an editor of pages saw a post")
	}
	post, drafter := hubapi.InboxPost{GID: gidFor(1)}, &Rights{Edit: []string{"post"}, Publish: []string{"page"}}
	b.save("news", 1, map[string]string{"content": "Unseen"})
	got := []string{
		b.decide(false, "", &Rights{}, post), b.decide(true, hubapi.AsPublished, drafter, post), b.decide(true, "", drafter, post),
		b.decide(true, hubapi.AsDraft, drafter, hubapi.InboxPost{GID: gidFor(1), Rev: seen.Entry.Rev}), b.decide(true, hubapi.AsDraft, drafter, post),
	}
	b.save("news", 1, map[string]string{"title": "Second"})
	got = append(got, b.decide(true, hubapi.AsDraft, drafter, post), b.decide(false, "", drafter, post), b.decide(true, "", nil, post), b.decide(true, "", nil, post))
	if got, want := strings.Join(got, " "), "forbidden forbidden forbidden changed taken forbidden forbidden taken gone"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAScheduledCopyNeedsNoApprovalToComeOut(t *testing.T) {
	b := newBench(t)
	b.save("news", 1, map[string]string{"status": "future", "title": "Approved"})
	b.decide(true, "", nil, hubapi.InboxPost{GID: gidFor(1)})
	b.save("news", 1, map[string]string{"status": "publish", "title": "Not approved"})
	head, err := ledger.Head(gidFor(1)).Get(t.Context(), b.Ledger)
	check(t, err)
	view := head.Members["city"].View
	if got := fmt.Sprint(view.Text("status"), " ", view.Text("title"), " ", head.Inbox["city"].Fields); got != "publish Approved [title]" {
		t.Errorf("the copy, and what waits: %s", got)
	}
}

func TestAnUpdateHidesNoChange(t *testing.T) {
	b := newBench(t)
	b.save("news", 1, map[string]string{"content": `<p>Monday</p><img src="a.png">`})
	b.decide(true, "", nil, hubapi.InboxPost{GID: gidFor(1)})
	for content, want := range map[string]struct {
		added     string
		shortened bool
	}{
		`<p>Tuesday</p><img src="a.png">`:         {"Tuesday", false},
		`<p>Tuesday</p><img src="other.png">`:     {"other", false},
		strings.Repeat("word ", 5000) + "ending":  {"ending", false},
		strings.Repeat("word ", 90000) + "ending": {"word", true},
	} {
		b.save("news", 1, map[string]string{"content": content})
		preview, err := b.InboxPreview(t.Context(), "city", hubapi.InboxPost{GID: gidFor(1)}, nil)
		check(t, err)
		isAdded := func(span hubapi.DiffSpan) bool {
			return span.Kind == hubapi.DiffWon && strings.Contains(span.Text, want.added)
		}
		if !slices.ContainsFunc(preview.Changes[0].Diff, isAdded) || preview.Shortened != want.shortened {
			t.Errorf("%.50q is shown as %.300v, shortened %v", content, preview.Changes, preview.Shortened)
		}
	}
}

// TestALargeInboxIsNotScanned has more offers than any request may read, so its bounds hold for any number.
func TestALargeInboxIsNotScanned(t *testing.T) {
	const offers = 2600
	b := newBench(t)
	var heads []*merge.Head
	for id := 1; id <= offers; id++ {
		from, fields := "news", map[string]string{"title": fmt.Sprintf("Council report %s no%d", []string{"north", "south"}[id%2], id), "content": strings.Repeat("Words. ", 300)}
		if id <= 3 {
			from, fields["type"] = "sport", "page"
		}
		if heads = append(heads, b.revise(nil, from, id, fields)); len(heads) == 500 || id == offers {
			b.store(heads...)
			check(t, b.Relist(t.Context(), b.net, "city", heads))
			heads = nil
		}
	}
	measure := func(name string, maxRequests, maxRecords int64, act func()) {
		b.table.requests.Store(0)
		b.table.records.Store(0)
		started := time.Now()
		act()
		requests, records := b.table.requests.Load(), b.table.records.Load()
		if t.Logf("%s: %d requests, %d records, %s", name, requests, records, time.Since(started)); requests > maxRequests || records > maxRecords {
			t.Errorf("%s took more than %d requests or %d records", name, maxRequests, maxRecords)
		}
	}
	var page *hubapi.InboxPage
	list := func(query hubapi.InboxQuery, wantEntries int, wantFirst int64) func() {
		return func() {
			var err error
			query.State = hubapi.CopyOffered
			page, err = b.Inbox(t.Context(), "city", query)
			if check(t, err); len(page.Entries) != wantEntries || wantEntries > 0 && page.Entries[0].ID != wantFirst {
				t.Errorf("%+v lists %d entries, want %d from %d", query, len(page.Entries), wantEntries, wantFirst)
			}
		}
	}
	// Of each page's records, countLimit are for the counts.
	measure("the first page", 8, countLimit+70, list(hubapi.InboxQuery{}, 20, offers))
	measure("the next page", 8, countLimit+70, list(hubapi.InboxQuery{After: page.Next}, 20, offers-20))
	measure("a rare sender", 8, countLimit+70, list(hubapi.InboxQuery{From: "sport"}, 3, 3))
	measure("a common word and a rare type", 10, countLimit+400, list(hubapi.InboxQuery{Search: "council", Types: []string{"page"}}, 3, 3))
	measure("two common words that never meet", 18, countLimit+3100, list(hubapi.InboxQuery{Search: "north south"}, 0, 0))
	if page.Next == "" {
		t.Error("a search that stopped early does not say where to go on")
	}
	measure("taking one by its ID", 20, 20, func() {
		if outcome := b.decide(true, "", nil, hubapi.InboxPost{From: "news", ID: 17}); outcome != hubapi.InboxTaken {
			t.Errorf("it was %s", outcome)
		}
	})
}
