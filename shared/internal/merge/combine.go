package merge

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
)

// The fields of WooCommerce's stock.
const (
	stockField      = "optional:stock:quantity"
	backordersField = "optional:stock:backorders"
)

// singleTermTaxonomies give a post one term at most, so their terms are no set.
var singleTermTaxonomies = []string{"post_format", "product_shipping_class", "product_type", "wp_template_part_area", "wp_theme"}

// formatOf says by what parts a field is merged. It is 0 for a field that is merged whole.
func formatOf(field string) threeway.Format {
	taxonomy, isTaxonomy := strings.CutPrefix(field, protocol.TaxonomyPrefix)
	switch {
	case field == protocol.FieldContent, field == protocol.FieldExcerpt:
		return threeway.Content
	case strings.HasPrefix(field, protocol.MetaPrefix):
		return threeway.Data
	case isTaxonomy && !slices.Contains(singleTermTaxonomies, taxonomy):
		return threeway.Set
	case field == stockField:
		return threeway.Count
	}
	return 0
}

// Part is the part of a field that a conflict is about.
type Part struct {
	// Name is for people, such as "paragraph block". Won and Lost are the part's two texts.
	Name, Won, Lost string
	// Occurrence counts the parts before it that have the same name and lost the same text.
	Occurrence int
}

// madeAt returns when a person made the edit. A merged edit counts as later than that, so that it wins everywhere.
func (e *Edit) madeAt() int64 { return cmp.Or(e.MadeAt, e.At) }

// mergeParts merges an edit with others that were made of the same original, the last of
// which includes those before it. It lists the parts that lost, and returns the merged value.
func (r *Revision) mergeParts(field string, original references.Value, edit *Edit, others []*Edit) (references.Value, bool) {
	steps := make([]threeway.Step, len(others))
	for i, other := range others {
		later := cmp.Or(cmp.Compare(other.madeAt(), edit.At), cmp.Compare(other.Site, edit.Site)) > 0
		steps[i] = threeway.Step{Value: other.Value.ReadOn(other.Site), Later: later}
	}
	result, ok := threeway.Merge(formatOf(field), original, edit.Value.ReadOn(edit.Site), steps)
	occurrences := map[[2]string]int{}
	for _, conflict := range result.Conflicts {
		key := [2]string{conflict.Part, conflict.Lost}
		part := &Part{Name: conflict.Part, Won: conflict.Won, Lost: conflict.Lost, Occurrence: occurrences[key]}
		occurrences[key]++
		won, lost := *edit, *authorOf(others[:conflict.Step+1], edit.Site)
		if !conflict.OursWon {
			won, lost = lost, won
		}
		won.Value, lost.Value = result.Value, conflict.Restored()
		r.Conflicts = append(r.Conflicts, Conflict{Field: field, Lost: &lost, Won: &won, Part: part})
	}
	return result.Value, ok
}

// authorOf returns the last edit of another site. The site's own may be a merge, which only holds the other's part.
func authorOf(edits []*Edit, site string) *Edit {
	for _, edit := range slices.Backward(edits) {
		if edit.Site != site {
			return edit
		}
	}
	return edits[len(edits)-1]
}

// combine merges a site's edit with what its view got meanwhile. It reports whether their values allow that.
func (r *Revision) combine(e localEdit) bool {
	member := r.Head.Members[e.site]
	merged, ok := r.mergeParts(e.field, *e.original, e.edit, member.editsSince(e.site, e.field, e.base))
	if !ok {
		return false
	}
	combined := *e.edit
	combined.At, combined.MadeAt = max(e.edit.At, e.slot.At+1), e.edit.At
	switch {
	case merged.Equal(e.edit.Value):
		r.setSlot(e.site, e.field, Slot{Edit: &combined, Rev: r.rev, Own: true})
		r.touch()
	case merged.Equal(e.slot.Value):
		r.overrule(e)
	default:
		combined.Value, combined.Warnings = merged, warningsOf(e, merged, member.View)
		r.sendBack(e, Slot{Edit: &combined})
	}
	return true
}

func warningsOf(e localEdit, merged references.Value, view View) []string {
	if e.field != stockField {
		return slices.Compact(slices.Sorted(slices.Values(slices.Concat(e.edit.Warnings, e.slot.Warnings))))
	}
	left, _ := strconv.ParseFloat(merged.Text(), 64)
	if left >= 0 || isOn(view.Text(backordersField)) {
		return nil
	}
	return []string{fmt.Sprintf("The product is oversold by %v: %s sold it before learning of sales on another shop. The stock is now %s.",
		-left, e.site, merged.Text())}
}

// overrule leaves the view's value in place of a site's edit.
func (r *Revision) overrule(e localEdit) {
	if !e.slot.unseenAt(e.held) {
		// The site had the view's value, until a save from an older editor replaced it.
		r.sendBack(e, e.slot)
		return
	}
	r.remember(e.site, e.field, Version{Slot{Edit: e.edit, Rev: r.rev, Own: true}, e.slot.Rev})
}

// sendBack gives the site that made an edit another value for the field.
// Until that arrives, the site's further edits are based on this one.
func (r *Revision) sendBack(e localEdit, slot Slot) {
	slot.Rev, slot.Own = r.rev, false
	r.setSlot(e.site, e.field, slot)
	r.remember(e.site, e.field, Version{Slot{Edit: e.edit, Rev: r.rev, Own: true}, r.rev})
	r.want(r.Head.Members[e.site])
}

// Reapply makes, in a site's name, the change from one value of a field to another, and keeps what has
// been changed since in other parts. A later edit of the same part loses, and is listed in Conflicts.
func (r *Revision) Reapply(site, field string, from, to references.Value) {
	edit := &Edit{Value: to, Site: site, At: r.now}
	if slot := r.Head.Members[site].View[field]; !slot.isEmpty() && !slot.Value.Equal(from) && !slot.Value.Equal(to) {
		edit.At = max(edit.At, slot.At+1)
		if merged, ok := r.mergeParts(field, from, edit, []*Edit{slot.Edit}); ok {
			edit.Value = merged
		} else {
			r.conflict(field, slot.Edit, edit)
		}
	}
	r.Amend(site, map[string]*Edit{field: edit})
}
