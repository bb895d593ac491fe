package merge

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/threeway"
)

func editOf(value, site string, at int64) *Edit {
	return &Edit{Value: references.Literal(value), Site: site, At: at}
}

func ruleOf(value string, once bool) *Edit {
	return &Edit{Value: references.Literal(value), Site: "a", At: 20, ByRule: true, Once: once}
}

// Site b edits a field. Its view got a's value, made at time 20, in revision 5.
func TestDecideEdit(t *testing.T) {
	fromA := Slot{Edit: editOf("a's", "a", 20), Rev: 5}
	original := references.Literal("original")
	imposed := Slot{Edit: fromA.Edit, Rev: 5, Imposed: true}
	earlier, later := editOf("b's", "b", 10), editOf("b's", "b", 30)
	for name, c := range map[string]struct {
		localEdit
		verdict
		reason
	}{
		"a new field":                        {localEdit{edit: earlier}, accept, firstValue},
		"the same value":                     {localEdit{edit: editOf("a's", "b", 30), slot: fromA, base: Base{Rev: 4}}, agree, sameValue},
		"after the delivery":                 {localEdit{edit: earlier, slot: fromA, base: Base{Rev: 5}}, accept, sawCurrentValue},
		"over its own value":                 {localEdit{edit: later, slot: Slot{Edit: editOf("old", "b", 5), Rev: 5, Own: true}}, accept, sawCurrentValue},
		"over a rule's value":                {localEdit{edit: earlier, slot: Slot{Edit: ruleOf("draft", false), Rev: 5}, base: Base{Rev: 4}}, accept, replacesRule},
		"children":                           {localEdit{field: "attached", edit: earlier, slot: fromA, base: Base{Rev: 4}}, accept, addsChildren},
		"against a one-way source":           {localEdit{edit: later, slot: imposed, base: Base{Rev: 4}}, reject, upstreamWins},
		"trashing against a source":          {localEdit{field: "life", edit: editOf("trashed", "b", 30), slot: imposed, base: Base{Rev: 4}}, reject, upstreamWins},
		"deleting against a source":          {localEdit{field: "life", edit: editOf("deleted", "b", 10), slot: imposed, base: Base{Rev: 4}}, accept, deletesCopy},
		"over its own, from an older editor": {localEdit{site: "b", edit: later, slot: Slot{Edit: &Edit{Site: "b", Seq: 9}, Own: true}, base: Base{Seq: 8}}, win, laterEdit},
		"left as the editor found it":        {localEdit{edit: later, slot: fromA, original: &later.Value}, reject, untouched},
		"content with a known base":          {localEdit{edit: later, slot: fromA, original: &original, format: threeway.Content}, combine, sharedBase},
		"content with no known base":         {localEdit{edit: later, slot: fromA, format: threeway.Content}, win, laterEdit},
		"equal stock":                        {localEdit{edit: editOf("a's", "b", 30), slot: fromA, original: &original, format: threeway.Count}, combine, sharedBase},
		"equal stock on a clone":             {localEdit{edit: editOf("a's", "b", 30), slot: fromA, format: threeway.Count, isNewCopy: true}, agree, sameValue},
		"concurrent and later":               {localEdit{edit: later, slot: fromA, base: Base{Rev: 4}}, win, laterEdit},
		"concurrent and earlier":             {localEdit{edit: earlier, slot: fromA, base: Base{Rev: 4}}, lose, earlierEdit},
		"a tie goes by site's names":         {localEdit{edit: editOf("b's", "b", 20), slot: fromA, base: Base{Rev: 4}}, win, laterEdit},
	} {
		if verdict, reason := decideEdit(c.localEdit); verdict != c.verdict || reason != c.reason {
			t.Errorf("%s: verdict %d because %s, want %d because %s", name, verdict, reason, c.verdict, c.reason)
		}
	}
}

// A route offers a value to site b, whose view has a value that c made at time 20.
func TestDecideOffer(t *testing.T) {
	fromC, firstStatus := Slot{Edit: editOf("c's", "c", 20)}, Slot{Edit: ruleOf("pending", true)}
	earlier, later := editOf("a's", "a", 10), editOf("a's", "a", 30)
	laterRule := &Edit{Value: references.Literal("publish"), Site: "a", At: 30, ByRule: true}
	for name, c := range map[string]struct {
		offer
		verdict
		reason
	}{
		"a new field":                {offer{edit: earlier}, accept, firstValue},
		"the same value":             {offer{edit: editOf("c's", "a", 30), slot: fromC}, agree, sameValue},
		"a first value, again":       {offer{edit: firstStatus.Edit, slot: firstStatus}, reject, targetOwnsField},
		"unpublished at the source":  {offer{edit: firstStatus.Edit, slot: firstStatus, backToReview: true}, accept, backToReview},
		"an edit over a rule":        {offer{edit: earlier, slot: firstStatus}, accept, replacesRule},
		"a resync of a deleted copy": {offer{edit: earlier, slot: fromC, revivesCopy: true}, accept, revivesCopy},
		"the target's own edit":      {offer{edit: editOf("b's", "b", 30), slot: fromC}, reject, ownEditReturning},
		"a rule between peers":       {offer{edit: laterRule, slot: fromC}, reject, ruleYieldsToPeer},
		"a rule on a one-way route":  {offer{edit: laterRule, slot: fromC, oneWay: true}, accept, laterEdit},
		"a later edit":               {offer{edit: later, slot: fromC}, accept, laterEdit},
		"an earlier edit":            {offer{edit: earlier, slot: fromC}, reject, earlierEdit},
		"earlier, but from upstream": {offer{edit: earlier, slot: fromC, fromUpstream: true}, accept, upstreamWins},
	} {
		c.target = "b"
		if verdict, reason := decideOffer(c.offer); verdict != c.verdict || reason != c.reason {
			t.Errorf("%s: verdict %d because %s, want %d because %s", name, verdict, reason, c.verdict, c.reason)
		}
	}
}
