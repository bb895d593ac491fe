package ledger_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestSettingsOfAnySizeTakeOneReadUnit(t *testing.T) {
	for _, sites := range []int{1, 100, 300, 1000} {
		l, memory, _ := newLedger()
		check(t, l.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
			for i := range sites {
				s.Network.Sites[fmt.Sprint("site", i)] = route.Site{URL: "https://" + noise(1) + ".example.org"}
			}
			return nil
		}))
		items, err := memory.Table.Query(t.Context(), store.Query{Partition: "settings", Limit: 2})
		check(t, err)
		settings, err := l.Settings(t.Context())
		check(t, err)
		if len(items) != 1 || len(items[0].Value) > 4000 || len(settings.Network.Sites) != sites {
			t.Errorf("%d sites came back as %d, from a record of %d bytes", sites, len(settings.Network.Sites), len(items[0].Value))
		}
	}
}
