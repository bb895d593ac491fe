package corerest

import (
	"context"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func (s *site) Relink(ctx context.Context, relinks []protocol.Relink) error {
	return s.exclusively(ctx, func(ctx context.Context, v *visit) error {
		for _, relink := range relinks {
			links, err := v.linksOf(ctx, []string{relink.From, relink.GID})
			if err != nil {
				return err
			}
			l, rival := links[relink.From], links[relink.GID]
			if l == nil || l.Local != relink.Local || rival != nil && rival.Local != l.Local && !rival.Deleted {
				continue
			}
			c := v.changes()
			if rival != nil && rival.Local != l.Local {
				c.retire(rival)
			}
			*l = link{Local: l.Local, Type: l.Type, GID: relink.GID, Seq: l.Seq, Status: l.Status}
			c.name(l, l.GID)
			c.announce(l)
			if err := c.save(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}
