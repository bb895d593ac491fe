package ingest

import (
	"context"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/wording"
)

// keepVersions adds what arrivals have changed to the history.
func (in *intake) keepVersions(ctx context.Context, arrivals []*arrival) error {
	recording := in.History.Record(in.net, in.name)
	for _, a := range arrivals {
		if a.revision == nil || !a.revision.Changed {
			continue
		}
		kind := hubapi.VersionEdited
		switch isNew := a.before == nil; {
		case isNew && a.Item.Token == "":
			// The item was read for a resync or for a post that uses it, and nobody changed it.
			continue
		case isNew && a.Item.New:
			kind = hubapi.VersionCreated
		case isNew:
			kind = hubapi.VersionFirstSeen
		case in.isAuthoritative():
			kind = hubapi.VersionDeclared
		}
		recording.Add(a.revision.Head, a.before, wording.Excerpt(strings.Join(a.Item.By, ", ")), kind)
	}
	return recording.Save(ctx)
}

func (in *intake) isAuthoritative() bool {
	return in.resync != nil && in.resync.job.Request.Authoritative
}
