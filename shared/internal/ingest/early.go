package ingest

import (
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A site sends a post's new terms and attachments along with it, which spares the request for them.
// They are taken in only if the hub then asks for them, so the site's choice decides nothing.

// readsAhead reports whether to ask for that. After a failure it may be a companion that breaks the request.
func (in *intake) readsAhead(as role) bool {
	return in.lane == ledger.Live && as == role{} && !in.isRetry && !in.suspect
}

func (in *intake) keepEarly(from answer) {
	if from.Companions != nil {
		in.early = answer{ReadReply: from.Companions, asked: from.asked}
	}
}

// takeEarly answers a request for items if they all came early. It does so once, since a second reading must be a new one.
func (in *intake) takeEarly(items []protocol.Local) (answer, bool) {
	early := in.early
	if in.early = (answer{}); early.ReadReply == nil || len(items) == 0 {
		return answer{}, false
	}
	early.Failures = nil
	early.Items = slices.DeleteFunc(early.Items, func(item protocol.Item) bool { return !slices.Contains(items, item.Local) })
	return early, len(early.Items) == len(items)
}
