package conflicts

import (
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/difference"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// ID names a conflict. It is the same for each try at one merge, so a conflict is listed once.
func ID(gid string, conflict merge.Conflict) string {
	var lost string
	if part := conflict.Part; part != nil {
		// The rest of the value may differ from one try to the next. One edit can lose
		// two equal parts in different merges, which only the edits that won tell apart.
		lost = fmt.Sprintf("%q %d %q %s %d", part.Name, part.Occurrence, part.Lost, conflict.Won.Site, conflict.Won.Seq)
	} else {
		lost = conflict.Lost.Value.Text()
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %q %s %d %q", gid, conflict.Field, conflict.Lost.Site, conflict.Lost.Seq, lost))
	return fmt.Sprintf("%x", sum[:6])
}

// Describe returns the record of a conflict that was found in a site's view.
func Describe(head *merge.Head, site string, conflict merge.Conflict, now time.Time) *ledger.Conflict {
	record := &ledger.Conflict{Edit: conflict.Lost, Conflict: hubapi.Conflict{
		ID: ID(head.GID, conflict), Time: now.UTC(), GID: head.GID, Title: wording.Excerpt(head.Members[site].Title()), Field: conflict.Field,
		LostSite: conflict.Lost.Site, WonSite: conflict.Won.Site,
	}}
	switch part := conflict.Part; {
	case conflict.Field == protocol.FieldPassword:
		record.Won, record.Lost = "(hidden)", "(hidden)"
	case part != nil:
		record.Part, record.Merged = wording.Excerpt(part.Name), &conflict.Won.Value
		compare(&record.Conflict, part.Won, part.Lost)
	default:
		compare(&record.Conflict, difference.Readable(conflict.Field, conflict.Won.Value), difference.Readable(conflict.Field, conflict.Lost.Value))
	}
	return record
}

func compare(conflict *hubapi.Conflict, won, lost string) {
	if conflict.Field == protocol.FieldContent || conflict.Field == protocol.FieldExcerpt {
		won, lost = difference.WithoutMarkup(won, lost)
	}
	conflict.Won, conflict.Lost = difference.Excerpts(won, lost)
	conflict.Diff = difference.Spans(won, lost)
}
