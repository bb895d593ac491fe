package ingest

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
)

// relistings returns work for the sites whose inboxes are behind and that get no other, since any delivery updates the inbox too.
func (in *intake) relistings(ctx context.Context, arrivals []*arrival, assigned []ledger.Assignment) ([]ledger.Assignment, error) {
	var certain, doubtful []ledger.Assignment
	heads, hasWork := map[string]*merge.Head{}, map[[2]string]bool{}
	for _, a := range arrivals {
		if a.revision != nil && len(a.revision.Head.Inbox) > 0 {
			heads[a.Item.GID] = a.revision.Head
		}
	}
	if len(heads) == 0 {
		return nil, nil
	}
	for _, a := range assigned {
		hasWork[[2]string{a.Site, a.GID}] = true
	}
	for _, a := range arrivals {
		if a.revision == nil {
			continue
		}
		for _, site := range slices.Sorted(maps.Keys(a.revision.Head.Inbox)) {
			assignment := ledger.Assignment{Site: site, Lane: in.lane, GID: a.Item.GID, Work: ledger.Work{Since: in.since, Trace: in.trace}}
			switch _, known := in.net.Sites[site]; {
			case !known, hasWork[[2]string{site, a.Item.GID}]:
			case a.revision.Relists(site):
				certain = append(certain, assignment)
			default:
				// An earlier try may have stored the head, and died.
				doubtful = append(doubtful, assignment)
			}
		}
	}
	behind, err := inbox.Unlisted(ctx, in.Ledger, doubtful, heads)
	return append(certain, behind...), err
}

// countWithheld counts a copy that a resync does not write, by whose choice that is.
func (p *Page) countWithheld(head *merge.Head, site string) {
	if head.Inbox[site].IsOpen() {
		p.Inbox++
	} else {
		p.Skipped++
	}
}
