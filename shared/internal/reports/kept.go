package reports

import (
	"fmt"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/wording"
)

// addKeptEdits names the fields that a copy keeps, and warns where a change did not reach it for that reason.
func addKeptEdits(report *hubapi.CopyReport, net *network.Network, head *merge.Head) {
	var missed []string
	for _, field := range net.Overridden(head, report.Site) {
		report.Kept = append(report.Kept, wording.Field(field))
		if head.Members[report.Site].Overrides[field].Missed {
			missed = append(missed, field)
		}
	}
	if len(missed) > 0 {
		report.Warnings = append(report.Warnings, fmt.Sprintf("%s keeps its own edits, so a change did not reach: %s.", report.Site, wording.Fields(missed)))
	}
}
