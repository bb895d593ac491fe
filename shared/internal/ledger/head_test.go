package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// BenchmarkHead measures what each delivery of a post reads, by the post's number of targets.
func BenchmarkHead(b *testing.B) {
	for _, targets := range []int{1, 1000} {
		b.Run(fmt.Sprint(targets, "_targets"), func(b *testing.B) {
			l, memory, _ := newLedger()
			ref, batch := ledger.Head("gid"), l.Batch()
			ref.Put(batch, headWith(targets), ledger.Always)
			check(b, batch.Save(b.Context()))
			for b.Loop() {
				head, err := ref.Get(b.Context(), l)
				if err != nil || len(head.Members) != targets+1 {
					b.Fatalf("the head did not come back whole: %v", err)
				}
			}
			items, err := memory.Table.Get(b.Context(), ref.Key)
			check(b, err)
			b.ReportMetric(float64(len(items[ref.Key].Value)), "stored-bytes")
		})
	}
}

// headWith has thirty short fields and one that compresses as 6 kB of prose does.
func headWith(targets int) *merge.Head {
	var network route.Network
	for range targets {
		network.Routes = append(network.Routes, route.Route{From: "source", To: noise(1)[:8], PostTypes: []string{"post"}})
	}
	fields := map[string]string{"type": "post", "life": "live", "content": noise(3000)}
	for i := range 28 {
		fields[fmt.Sprint("meta:field_", i)] = noise(1)
	}
	item := &protocol.Item{Local: protocol.Local{ID: 1}, Seq: 1, Fields: protocol.Fields{}}
	reading := merge.Reading{Site: "source", Item: item, Values: map[string]references.Value{}}
	for field, text := range fields {
		item.Fields[field], reading.Values[field] = []protocol.Text{protocol.Text(text)}, references.Literal(text)
	}
	head := merge.NewHead("gid", "source", time.Now())
	revision := head.Revise(merge.NewGraph(network), time.Now())
	change, _ := revision.Absorb(reading)
	revision.Spread("source", change)
	return head
}
