package protocol

import "testing"

func TestEachTypeHasItsKind(t *testing.T) {
	for itemType, want := range map[string]struct {
		kind      Kind
		companion bool
	}{
		"page":           {Post, false},
		"attachment":     {Post, true},
		"term:category":  {Term, true},
		"term:a:b":       {Term, true},
		"file:":          {File, true},
		"comment:review": {NoKind, false},
	} {
		if kind, companion := KindOf(itemType), IsCompanion(itemType); kind != want.kind || companion != want.companion {
			t.Errorf("%s has the kind %q and is a companion: %v; want %+v", itemType, kind, companion, want)
		}
	}
}
