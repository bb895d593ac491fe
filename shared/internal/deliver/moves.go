package deliver

import (
	"context"

	"github.com/postferry/postferry/shared/internal/addresses"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// followMoves sees to the links that lead to copies whose addresses have changed, or that have left or entered view.
func (d *delivery) followMoves(ctx context.Context, tasks []*task) error {
	move := addresses.Move{Site: d.name, Lane: d.lane}
	for _, t := range tasks {
		now := t.holding.URLs[protocol.VariantPage]
		moved := now != "" && t.copy.URL != "" && now != t.copy.URL && t.state == ""
		moved = moved || t.member != nil && !t.overwrite && t.outcome == protocol.Updated && addresses.MayMove(t.member, t.copy.Held)
		if (moved || t.copy.URL == "") && protocol.IsGID(t.displaces) {
			move.GIDs, move.Trace = append(move.GIDs, t.displaces), t.work.Trace
		}
		if moved || t.problem == nil && t.copy.Withdrawn != d.isWithdrawn(t) {
			move.GIDs, move.Trace = append(move.GIDs, t.gid), t.work.Trace
		}
	}
	return d.Addresses.Follow(ctx, d.net, move)
}
