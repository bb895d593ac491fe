package simulation

import (
	"context"
	"maps"
	"strconv"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// runUndo has the first site damage a post, and takes that back while a peer goes on selling and things fail.
func runUndo(w *world) {
	home := w.sites[0]
	post := w.create(home, "post")
	if len(w.routes[home.name]) == 0 || !w.rests() {
		return
	}
	want := map[string]string{protocol.FieldLife: protocol.Live}
	for _, field := range partFields {
		want[field] = home.value(post, field)
	}

	since := w.nextMinute()
	w.disturb(func() { w.editPart(home, post) })
	isGone := w.chance(0.3)
	if isGone {
		w.set(home, post, protocol.Fields{protocol.FieldLife: rows(pick(w, []string{protocol.Trashed, protocol.Deleted}))})
	}
	if !w.rests() {
		return
	}
	until := w.nextMinute()
	_, err := w.engine.Jobs.StartJob(context.Background(), hubapi.JobRequest{Kind: hubapi.Undo, From: home.name, Since: since, Until: until})
	must(err)
	w.tell("undo")

	stock := firstStock
	w.favouriteParts, w.partChanges = []string{stockField}, nil
	w.disturb(func() {
		if s := pick(w, w.sites); !isGone && s != home && w.arePeers(s.name, home.name) {
			w.editPart(s, s.byGID(post.gid))
			stock -= w.partChanges[len(w.partChanges)-1].sold
		}
	})
	if !w.rests() {
		return
	}
	want[stockField] = strconv.Itoa(stock)
	copies := w.copies(post.name)
	for site := range w.reach(home.name) {
		got := map[string]string{}
		for field := range want {
			if copies[site] != nil {
				got[field] = w.site(site).value(copies[site], field)
			}
		}
		if !maps.Equal(got, want) {
			w.violate("after the undo %s holds %q, want %q", site, got, want)
		}
	}
}

// nextMinute lets time pass, and returns a moment at which nothing happened.
func (w *world) nextMinute() time.Time {
	w.clock = w.clock.Add(2 * time.Minute)
	return w.clock.Add(-time.Minute)
}

func TestSchedulesTakeAMistakeBack(t *testing.T) {
	runSchedules(t, max(*schedules/10, 1), runUndo)
}
