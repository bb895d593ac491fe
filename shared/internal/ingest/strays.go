package ingest

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// passOverStray says why a copy is not taken in. See merge.Revision.IsStray.
func (in *intake) passOverStray(ctx context.Context, item *protocol.Item) error {
	if in.resync != nil {
		in.resync.Skipped++
	}
	if in.isDryRun() {
		return nil
	}
	batch := in.Ledger.Batch()
	in.Activity.Add(batch, in.name, []hubapi.Event{{
		Kind: hubapi.EventSkipped, From: in.name, GID: item.GID, Post: item.ID, Trace: in.trace,
		Title:   wording.Excerpt(item.Fields.First(protocol.FieldTitle)),
		Message: "It is a copy of a post on " + item.Origin.Site + " that no route sends here any more.",
		Remedy:  "Run postferry verify --repair, which withdraws it if it is public.",
	}})
	return batch.Save(ctx)
}
