package plugin

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

var postsOnly = map[string]bool{"post": true}

func newPosts(count int) []protocol.Write {
	writes := make([]protocol.Write, count)
	for i := range writes {
		name := protocol.Text(fmt.Sprint("part-", i))
		writes[i] = protocol.Write{GID: string(name), Type: "post", Import: true, Fields: protocol.Fields{"slug": {name}, "date": {name}, "status": {"publish"}}}
	}
	return writes
}

func TestWhatTheSecondWriterLeaves(t *testing.T) {
	set := func(write *protocol.Write, field, value string) {
		write.Fields[field] = []protocol.Text{protocol.Text(value)}
	}
	for name, c := range map[string]struct {
		change func(w []protocol.Write)
		left   []int
	}{
		"nothing among unrelated posts": {func([]protocol.Write) {}, nil},
		"the same slug":                 {func(w []protocol.Write) { set(&w[60], "slug", "part-3") }, []int{60}},
		"a numbered slug":               {func(w []protocol.Write) { set(&w[60], "slug", "part-3-2") }, []int{60}},
		"the slug without its number":   {func(w []protocol.Write) { set(&w[3], "slug", "part-60-2") }, []int{60}},
		"a date, and what that leads to": {func(w []protocol.Write) {
			set(&w[50], "date", "part-49")
			set(&w[70], "slug", "part-50")
		}, []int{50, 70}},
		"what is listed in an option": {func(w []protocol.Write) {
			set(&w[60], "status", "future")
			set(&w[61], "sticky", "1")
		}, []int{60, 61}},
		"no slug, an edit, an orphan, an untried type": {func(w []protocol.Write) {
			set(&w[60], "slug", "")
			w[61].Partial, w[62].AwaitsParent, w[63].Type = true, true, "product"
		}, []int{60, 61, 62, 63}},
	} {
		t.Run(name, func(t *testing.T) {
			writes := newPosts(100)
			c.change(writes)
			want := make([]bool, len(writes))
			for i := range want {
				want[i] = i >= 50 && !slices.Contains(c.left, i)
			}
			if diff := cmp.Diff(want, shareOut(writes, postsOnly)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestTwoWritersRestWhenTheyAreNoGain(t *testing.T) {
	var w writers
	now, writes := time.Now(), newPosts(100)
	reply := written{Results: make([]protocol.Result, len(writes)), TakesTwoWriters: true}
	run := func(batches int, inTwo time.Duration) (counts string) {
		for range batches {
			count, took := "1", 10*time.Second
			if shareOut(writes, w.typesToShare(now)) != nil {
				count, took = "2", inTwo
			}
			w.learn(writes, reply, count == "2", now, now.Add(took))
			counts, now = counts+count, now.Add(took)
		}
		return counts
	}
	got := []string{run(3, 6*time.Second), run(9, 10*time.Second), run(10, 6*time.Second)}
	now = now.Add(time.Hour)
	got = append(got, run(2, 6*time.Second))
	if diff := cmp.Diff([]string{"122", "211211112", "1111111122", "12"}, got); diff != "" {
		t.Errorf("writers for each batch: %s", diff)
	}
}

func TestASecondRequestThatIsTurnedAwayIsDeferred(t *testing.T) {
	var mu sync.Mutex
	var seen []int
	target, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		var request struct {
			Writes []protocol.Write
			Writer int
		}
		_ = json.NewDecoder(r.Body).Decode(&request)
		mu.Lock()
		defer mu.Unlock()
		if seen = append(seen, request.Writer); request.Writer == 2 {
			answer(508, "Resource limit is reached")(w, r)
			return
		}
		reply := written{TakesTwoWriters: true}
		for _, write := range request.Writes {
			reply.Results = append(reply.Results, protocol.Result{GID: write.GID, Outcome: protocol.Created})
		}
		data, _ := json.Marshal(reply)
		answer(200, fmt.Sprintf(`{"postferry":1,"data":%s}`, data))(w, r)
	})
	writes := newPosts(100)
	for batch, deferredFrom := range []int{100, 50, 100} {
		results, err := target.Write(t.Context(), writes)
		if err != nil || len(results) != len(writes) {
			t.Fatalf("batch %d: %d results, %v", batch, len(results), err)
		}
		for i, result := range results {
			if result.GID != writes[i].GID || (result.Outcome == protocol.Deferred) != (i >= deferredFrom) {
				t.Fatalf("batch %d, write %d: %+v", batch, i, result)
			}
		}
	}
	if slices.Sort(seen); !slices.Equal(seen, []int{0, 0, 1, 2}) {
		t.Errorf("the writers were %v", seen)
	}
}
