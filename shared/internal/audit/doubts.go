package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/wording"
)

// listDoubts notes the copies that hold another site's number which may be an ID. No comparison can tell whether they are right.
func (p *page) listDoubts(items []*item) {
	for _, it := range items {
		member := it.head.Members[p.name]
		var fields, places []string
		var source string
		for _, site := range it.head.Sites() {
			for _, doubt := range it.head.Members[site].Doubts {
				if _, isHeld := member.View[doubt.Field]; isHeld && site != p.name {
					fields, places, source = append(fields, doubt.Field), append(places, references.PlaceOf(doubt.Rule)), site
				}
			}
		}
		if len(fields) == 0 {
			continue
		}
		finding := p.findingOn(it.head.GID, member.Title())
		finding.Kind, finding.ID = hubapi.Doubted, it.holding.ID
		finding.Reason = fmt.Sprintf("In %s. See postferry references --from %s.", wording.Excerpt(strings.Join(places, "; ")), source)
		finding.Fields = slices.Compact(slices.Sorted(slices.Values(fields)))
		finding.FieldNames = wording.Fields(finding.Fields)
		p.Doubts = append(p.Doubts, finding)
	}
}
