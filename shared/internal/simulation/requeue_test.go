package simulation

import (
	"context"
	"fmt"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Call models the one further route that a delivery uses: it puts items back into the outbox.
func (c connection) Call(ctx context.Context, _ string, request, _ any) error {
	return c.call(ctx, func() {
		for _, gid := range request.(protocol.Requeue).GIDs {
			if it := c.s.byGID(gid); it != nil {
				it.token = fmt.Sprint(it.token, "+", c.s.now().UnixMicro())
			}
		}
	})
}
