package merge

import (
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
)

// A field of a view can get a new value in two ways: the site edits it, or a route offers it one.
// This file decides both. Its functions change nothing; absorb.go and carry.go act on their verdicts.

// verdict says what becomes of a slot.
type verdict int

const (
	// accept puts the new value in the slot.
	accept verdict = iota + 1
	// reject leaves the slot as it is.
	reject
	// agree means that the slot has the value already.
	agree
	// win accepts the new value, and lists the slot's as a conflict.
	win
	// lose rejects the new value, and lists it as a conflict.
	lose
	// combine merges the two values part by part.
	combine
)

// reason explains a verdict.
type reason string

const (
	firstValue       reason = "the field had no value"
	sameValue        reason = "the values are equal"
	sawCurrentValue  reason = "the editor had seen the value that the edit replaces"
	replacesRule     reason = "a person's edit replaces a value that a rule made"
	addsChildren     reason = "the list of children only says what travels with the post"
	deletesCopy      reason = "a copy that was deleted for good cannot be overwritten"
	upstreamWins     reason = "a one-way source wins over the sites that it feeds"
	staysHidden      reason = "the copy was hidden after the source last made the post public"
	untouched        reason = "the value is the one that the editor started from"
	sharedBase       reason = "both values are edits of one that is known, and it has parts"
	laterEdit        reason = "the new value is the later edit"
	earlierEdit      reason = "the new value is the earlier edit"
	backToReview     reason = "the post left public view, so its copy goes back to review"
	targetOwnsField  reason = "the route gives only a first value, and the target owns the field since"
	revivesCopy      reason = "a resync makes a deleted copy again"
	ownEditReturning reason = "the edit was made on this very site"
	ruleYieldsToPeer reason = "a rule does not replace a peer's edit"
)

// localEdit is a site's edit of one field, and the slot of that field in the site's own view.
type localEdit struct {
	site, field string
	edit        *Edit
	slot        Slot
	// held is the revision that the site holds, and base the state that the edit started from.
	held int64
	base Base
	// original is the field's value in that state, or nil if that is not known.
	original *references.Value
	format   threeway.Format
	// isNewCopy is set when the site's post has never been in step with the others, as with a clone.
	isNewCopy bool
}

// decideEdit settles a site's edit against its own view.
func decideEdit(e localEdit) (verdict, reason) {
	switch {
	case e.slot.isEmpty():
		return accept, firstValue
	case e.slot.sameValue(e.edit) && !e.areSeparateSales():
		return agree, sameValue
	case !e.isConcurrent():
		return accept, sawCurrentValue
	case e.slot.ByRule:
		return accept, replacesRule
	case e.field == protocol.FieldAttached:
		return accept, addsChildren
	case e.slot.Imposed && e.deletesForGood():
		return accept, deletesCopy
	case e.slot.Imposed:
		return reject, upstreamWins
	case e.isUntouched():
		return reject, untouched
	case e.original != nil && e.format != 0:
		return combine, sharedBase
	case e.edit.after(e.slot.Edit):
		return win, laterEdit
	default:
		return lose, earlierEdit
	}
}

func (e localEdit) isConcurrent() bool { return !e.base.includes(e.slot, e.site) }

// areSeparateSales is true of concurrent changes to a count. Two shops that each sell three arrive at equal values.
func (e localEdit) areSeparateSales() bool {
	return e.format == threeway.Count && e.isConcurrent() && !e.isNewCopy && !e.slot.Imposed && !e.edit.Value.IsDeleted()
}

func (e localEdit) isUntouched() bool { return e.original != nil && e.original.Equal(e.edit.Value) }

func (e localEdit) deletesForGood() bool {
	return e.field == protocol.FieldLife && e.edit.Value.Text() == protocol.Deleted
}

// offer is a value that a route brings to a target, and the slot of that field in the target's view.
type offer struct {
	target string
	edit   *Edit
	slot   Slot
	// oneWay is set when no route leads from the target back to the source of the change.
	oneWay bool
	// fromUpstream is set when the slot's value was made on a site that the source feeds one way.
	fromUpstream bool
	// backToReview is set on the arrival status of a post that was taken out of public view.
	backToReview bool
	// exposesCopy is set on a value that shows the post to visitors, as a date does to a scheduled one.
	exposesCopy bool
	// revivesCopy is set when a resync offers life to a copy that was deleted for good.
	revivesCopy bool
}

// decideOffer settles an offered value against the target's view. It never finds a
// conflict: decideEdit does that, on the site whose edit was read second.
func decideOffer(o offer) (verdict, reason) {
	switch {
	case o.slot.isEmpty():
		return accept, firstValue
	case o.backToReview:
		return accept, backToReview
	case o.isAlreadyHeld():
		return agree, sameValue
	case o.edit.Once:
		return reject, targetOwnsField
	case o.replacesRule():
		return accept, replacesRule
	case o.revivesCopy:
		return accept, revivesCopy
	case o.edit.Site == o.target && !o.edit.Joint:
		return reject, ownEditReturning
	case o.isRuleAgainstPeer():
		return reject, ruleYieldsToPeer
	case o.edit.after(o.slot.Edit):
		return accept, laterEdit
	case o.fromUpstream && o.exposesCopy:
		return reject, staysHidden
	case o.fromUpstream:
		return accept, upstreamWins
	default:
		return reject, earlierEdit
	}
}

// isAlreadyHeld is false of a first value, since the target may have changed that without being read.
func (o offer) isAlreadyHeld() bool { return o.slot.sameValue(o.edit) && !o.slot.Once }

func (o offer) replacesRule() bool { return o.slot.ByRule && !o.edit.ByRule }

func (o offer) isRuleAgainstPeer() bool { return o.edit.ByRule && !o.slot.ByRule && !o.oneWay }
