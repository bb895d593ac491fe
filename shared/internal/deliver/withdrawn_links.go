package deliver

import (
	"context"
	"maps"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A copy that a route has withdrawn stays on its site, but no visitor can see it. So a link
// to it leads to the source instead, as it would if the post had never been sent.

// findWithdrawn notes which of some linked items are withdrawn on the site.
func (d *delivery) findWithdrawn(ctx context.Context, linked []string) error {
	if len(linked) == 0 {
		return nil
	}
	copies, err := ledger.GetAll(ctx, d.Ledger, linked, ledger.Copies(d.name).At)
	for gid, held := range copies {
		if delete(d.withdrawn, gid); held.Withdrawn {
			d.withdrawn[gid] = true
		}
	}
	return err
}

// withoutWithdrawnAddresses returns the site's answer as links are to be written from it. IDs stay.
func (d *delivery) withoutWithdrawnAddresses(target *protocol.ResolveReply) *protocol.ResolveReply {
	if len(d.withdrawn) == 0 {
		return target
	}
	visible := *target
	visible.Items = maps.Clone(target.Items)
	for gid := range d.withdrawn {
		if holding, held := visible.Items[gid]; held {
			holding.URLs = nil
			visible.Items[gid] = holding
		}
	}
	return &visible
}

// isWithdrawn reports whether a task leaves its copy withdrawn.
func (d *delivery) isWithdrawn(t *task) bool {
	return t.member != nil && t.state == "" && t.head.IsWithdrawnFrom(d.name)
}
