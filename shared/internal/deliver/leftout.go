package deliver

import (
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/telemetry"
)

// countLeftOut raises the alarm for the companions that have newly failed for good. The ledger has them only as warnings on their posts.
// One that its source withholds or has deleted is no fault.
func (d *delivery) countLeftOut(settled []*task) {
	failed := telemetry.Values{}
	for _, t := range settled {
		if t.problem != nil && t.problem.Code != codeUnavailable && t.member != nil && t.state == hubapi.CopyNotSent && t.reason != t.copy.Reason {
			failed[telemetry.Failed]++
		}
	}
	d.Metrics.Emit(d.Now(), d.name, failed)
}
