package audit

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/wording"
)

// listDoubts notes the copies that hold another site's number which may be an ID. No comparison can tell whether they are right.
func (p *page) listDoubts(items []*item) {
	for _, it := range items {
		member := it.head.Members[p.name]
		var fields, warnings []string
		for _, site := range it.head.Sites() {
			for _, doubt := range it.head.Members[site].Doubts {
				if _, isHeld := member.View[doubt.Field]; isHeld && site != p.name {
					fields, warnings = append(fields, doubt.Field), append(warnings, doubt.Warning(site))
				}
			}
		}
		if len(fields) == 0 {
			continue
		}
		finding := p.findingOn(it.head.GID, member.Title())
		finding.Kind, finding.ID, finding.Reason = hubapi.Doubted, it.holding.ID, strings.Join(warnings[:min(len(warnings), maxReasons)], " ")
		finding.Fields = slices.Compact(slices.Sorted(slices.Values(fields)))
		finding.FieldNames = wording.Fields(finding.Fields)
		p.Doubts = append(p.Doubts, finding)
	}
}

// maxReasons is how many of one copy's doubts are spelt out.
const maxReasons = 2
