package deliver

import "github.com/postferry/postferry/shared/internal/site/protocol"

// changedBy names the latest edit from another site that an existing copy has yet to get.
func (t *task) changedBy(site string) protocol.ChangedBy {
	var latest protocol.ChangedBy
	if !t.holding.Exists() {
		return latest
	}
	var at int64
	for _, slot := range t.slots() {
		if slot.Rev > t.holding.Rev && slot.Site != site && !slot.ByRule && slot.At > at {
			latest, at = protocol.ChangedBy{Site: slot.Site, User: slot.By}, slot.At
		}
	}
	return latest
}
