package history

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestADeltaGivesTheValueBack(t *testing.T) {
	text := rapid.Map(rapid.SliceOf(rapid.SampledFrom([]string{"a", "bb", strings.Repeat("tide ", 60), "\x00"})), func(parts []string) []byte { return []byte(strings.Join(parts, "")) })
	rapid.Check(t, func(t *rapid.T) {
		from, to := text.Draw(t, "from"), text.Draw(t, "to")
		d, err := deltaBetween(from, to)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := d.applyTo(from); err != nil || !bytes.Equal(got, to) {
			t.Fatalf("got %q, %v", got, err)
		}
	})
}

func TestSmallEditsOfALargePostStaySmallAndExpire(t *testing.T) {
	const edits, limit = 100, 300_000
	start := time.Unix(1_800_000_000, 0)
	clock, random := start, rand.New(rand.NewPCG(1, 2))
	now := func() time.Time { return clock }
	memory := memstore.New(now)
	backend := memory.Backend()
	archive := New(Config{Ledger: ledger.New(backend.Table, backend.Blobs, now), Now: now})
	graph := merge.NewGraph(route.Network{Routes: []route.Route{{From: "a", To: "b", PostTypes: []string{"post"}}}})

	// Random words do not compress, so only a true difference is small.
	words := make([]string, 100_000/9)
	for i := range words {
		words[i] = fmt.Sprintf("%08x", random.Uint32())
	}
	head := merge.NewHead("gid", "a", clock)
	head.Members["a"] = &merge.Member{View: merge.View{}}
	var texts []string
	for range edits + 1 {
		clock = clock.Add(time.Hour)
		words[random.IntN(100)], words[len(words)-1-random.IntN(100)] = "first", fmt.Sprint(clock.Unix())
		texts = append(texts, strings.Join(words, " "))
		before := ViewsOf(head)
		head.Revise(graph, clock).Restore("a", map[string]references.Value{"type": references.Literal("post"), "content": references.Literal(texts[len(texts)-1])})
		recording := &Recording{archive: archive, site: "a", retention: defaultDays * 24 * time.Hour, batch: archive.Ledger.Batch()}
		recording.Add(head, before, "", hubapi.VersionEdited)
		if err := recording.Save(t.Context()); err != nil {
			t.Fatal(err)
		}
	}

	size := 0
	for _, partition := range []string{versionsOf("gid").Partition, changesOf("a").Partition} {
		items, err := backend.Table.Query(t.Context(), store.Query{Partition: partition, Limit: 1000})
		if err != nil || len(items) != edits+1 {
			t.Fatalf("%s has %d records: %v", partition, len(items), err)
		}
		for _, item := range items {
			// A record that was moved to a blob would look small here.
			if size += len(item.Value); bytes.Contains(item.Value, []byte("documents/")) {
				t.Fatalf("%v is only a pointer", item.Key)
			}
		}
	}
	t.Logf("%d edits take %d bytes", edits, size)
	if size > limit {
		t.Errorf("the history takes %d bytes, and the limit is %d", size, limit)
	}

	// Half of the versions have expired by then, and the rest need none of those.
	clock = start.Add(defaultDays*24*time.Hour + 51*time.Hour + time.Minute)
	memory.Table.Sweep(clock)
	reversal, err := archive.Reverse(t.Context(), head, Span{Site: "a", Since: start, Until: clock})
	if err != nil || len(reversal.Kept)+len(reversal.Lost) > 0 || reversal.Values["content"].Text() != texts[50] {
		t.Errorf("undoing what is left does not give the text of that time: kept %v, lost %v, %v", reversal.Kept, reversal.Lost, err)
	}
}
