package ingest

import (
	"context"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
)

// prunePast drops from the revised heads the former values on which no site's edit can still be based.
// It looks up what a site holds only when a head would otherwise grow.
func (in *intake) prunePast(ctx context.Context, arrivals []*arrival) error {
	type member struct {
		revision *merge.Revision
		site     string
	}
	var unconfirmed []member
	for _, a := range arrivals {
		if a.revision == nil || !a.revision.Changed {
			continue
		}
		for _, site := range a.revision.Prune() {
			unconfirmed = append(unconfirmed, member{a.revision, site})
		}
	}
	copies, err := ledger.GetAll(ctx, in.Ledger, unconfirmed, func(m member) ledger.Ref[ledger.Copy] {
		return ledger.Copies(m.site).At(m.revision.Head.GID)
	})
	for m, held := range copies {
		if held != nil {
			m.revision.Confirm(m.site, held.Held)
		}
	}
	return err
}
