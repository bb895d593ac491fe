package ingest

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/network"
)

func TestACompanionIsCurrentOnlyInTheStateThatWasNoted(t *testing.T) {
	var current currentCompanions
	net, next := &network.Network{}, &network.Network{}
	current.note(net, "news", "tag", 5)
	if !current.has(net, "news", "tag", 5) {
		t.Error("what was noted is not current")
	}
	for what, has := range map[string]bool{
		"an edit": current.has(net, "news", "tag", 6), "an older state": current.has(net, "news", "tag", 4),
		"another site's": current.has(net, "city", "tag", 5), "one never edited or noted": current.has(net, "news", "other", 0),
		"one under new settings": current.has(next, "news", "tag", 5),
	} {
		if has {
			t.Errorf("%s passes for current", what)
		}
	}
	if current.note(next, "news", "other", 1); current.has(next, "news", "tag", 5) {
		t.Error("a note outlasts its settings")
	}
}
