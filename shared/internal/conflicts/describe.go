package conflicts

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
	"github.com/postferry/postferry/shared/internal/wording"
)

// The sizes of a diff in a list, in bytes.
const (
	// contextBytes of the shared text stand on each side of a difference.
	contextBytes = 60
	// changeBytes bounds each side of one difference.
	changeBytes = 600
	// No further difference is shown once a diff has diffBytes.
	diffBytes = 1500
)

const ellipsis = "…"

// ID names a conflict. It is the same for each try at one merge, so a conflict is listed once.
func ID(gid string, conflict merge.Conflict) string {
	var lost string
	if part := conflict.Part; part != nil {
		// The rest of the value may differ from one try to the next.
		lost = fmt.Sprintf("%q %d %q", part.Name, part.Occurrence, part.Lost)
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
		compare(&record.Conflict, readable(conflict.Field, conflict.Won.Value), readable(conflict.Field, conflict.Lost.Value))
	}
	return record
}

func readable(field string, value references.Value) string {
	template, ok := references.NewTemplate(value)
	if !ok {
		return value.Text()
	}
	separator := "\n"
	if strings.HasPrefix(field, protocol.TaxonomyPrefix) {
		separator = ", "
	}
	return template.Readable(strings.Join(template.Text(value), separator))
}

// compare fills in a conflict's diff, and the two excerpts, which start near the first difference.
func compare(conflict *hubapi.Conflict, won, lost string) {
	changes := threeway.WordDiff(won, lost)
	skipped, start := 0, ""
	if len(changes) > 0 && len(changes[0].Same) > 2*contextBytes {
		skipped, start = len(changes[0].Same)-len(tail(changes[0].Same, contextBytes)), ellipsis
	}
	conflict.Won, conflict.Lost = wording.Excerpt(start+won[skipped:]), wording.Excerpt(start+lost[skipped:])

	size := 0
	add := func(kind, text string) {
		if text != "" {
			span := hubapi.DiffSpan{Kind: kind, Text: strings.ToValidUTF8(text, "\uFFFD")}
			conflict.Diff, size = append(conflict.Diff, span), size+sizeOf(span)
		}
	}
	for i, change := range changes {
		isEnd := change.OnlyA+change.OnlyB == ""
		if size > diffBytes && !isEnd {
			add(hubapi.DiffSame, " "+ellipsis+" (more differences follow)")
			return
		}
		switch same := change.Same; {
		case len(same) <= 2*contextBytes:
			add(hubapi.DiffSame, same)
		case isEnd:
			add(hubapi.DiffSame, head(same, contextBytes)+ellipsis)
		case i == 0:
			add(hubapi.DiffSame, ellipsis+tail(same, contextBytes))
		default:
			add(hubapi.DiffSame, shorten(same, 2*contextBytes))
		}
		add(hubapi.DiffLost, shorten(change.OnlyB, changeBytes))
		add(hubapi.DiffWon, shorten(change.OnlyA, changeBytes))
	}
}

func sizeOf(span hubapi.DiffSpan) int { return len(span.Text) + len(`{"kind":"same","text":""},`) }

// shorten leaves out the middle of a long text.
func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return head(text, limit/2) + " " + ellipsis + " " + tail(text, limit/2)
}

// head returns at most size bytes from the start of a longer text, and ends with a whole word if it can.
func head(text string, size int) string {
	if space := strings.LastIndexByte(text[:size], ' '); space > size/2 {
		return text[:space]
	}
	for size > 0 && !utf8.RuneStart(text[size]) {
		size--
	}
	return text[:size]
}

// tail returns at most size bytes from the end of a longer text, and starts with a whole word if it can.
func tail(text string, size int) string {
	text = text[len(text)-size:]
	if space := strings.IndexByte(text[:size/2], ' '); space >= 0 {
		return text[space+1:]
	}
	for text != "" && !utf8.RuneStart(text[0]) {
		text = text[1:]
	}
	return text
}
