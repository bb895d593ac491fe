package doubts_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/doubts"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func doubt(key, to string) references.Doubt {
	return references.Doubt{Rule: protocol.Rule{Meta: key, To: to}, Numbers: []int64{7}, Type: "venue"}
}

func post(id int) *protocol.Item {
	return &protocol.Item{Local: protocol.Local{Kind: protocol.Post, ID: int64(id)}, GID: fmt.Sprintf("%05d", id)}
}

func TestALargeSiteGivesAShortList(t *testing.T) {
	memory := memstore.New(time.Now)
	l := ledger.New(memory.Table, memory.Blobs, time.Now)
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	check(l.UpdateSettings(t.Context(), func(settings *ledger.Settings) error {
		settings.Network = route.Network{
			Sites:  map[string]route.Site{"a": {}, "b": {}},
			Routes: []route.Route{{From: "a", To: "b", PostTypes: []string{"post"}, References: []route.Reference{{Meta: "settled", To: "none"}}}},
		}
		return nil
	}))
	batch := l.Batch()
	for id := range 10_000 {
		doubts.Index(batch, "a", post(id), nil, []references.Doubt{doubt("venue_id", "post")})
	}
	doubts.Index(batch, "a", post(1), nil, []references.Doubt{doubt("slide", "attachment"), doubt("settled", "post"), doubt("removed", "post")})
	doubts.Index(batch, "a", post(2), nil, []references.Doubt{doubt("slide", "post")})
	check(batch.Save(t.Context()))
	batch = l.Batch()
	added := doubts.Index(batch, "a", post(1), []references.Doubt{doubt("slide", "attachment"), doubt("removed", "post")}, []references.Doubt{doubt("slide", "attachment")})
	check(batch.Save(t.Context()))

	lister := doubts.Lister{Ledger: l, Sites: network.New(network.Config{Ledger: l, Now: time.Now})}
	list, err := lister.Doubts(t.Context(), "a")
	check(err)
	var got []string
	for _, d := range list.Doubts {
		got = append(got, fmt.Sprint(d.Place, " ", d.Rule.To, " ", d.Items, d.MoreItems, len(d.Examples)))
	}
	if diff := cmp.Diff([]string{"meta venue_id post 200 true 3", "meta slide post 2 false 2"}, got); diff != "" || len(added) > 0 {
		t.Errorf("added %v; list: %s", added, diff)
	}

	total := 0
	for after := ""; ; {
		items, next, err := doubts.Items(t.Context(), l, "a", list.Doubts[0].ID, after, 300)
		check(err)
		if total, after = total+len(items), next; len(items) < 300 {
			break
		}
	}
	if total != 10_000 {
		t.Errorf("paged through %d items", total)
	}
}
