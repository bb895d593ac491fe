// Package difference shows people how two values differ, word by word and shortened.
package difference

import (
	"strings"
	"unicode/utf8"

	"github.com/postferry/postferry/internal/hubapi"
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

// Readable returns a value as text that is the same on every site.
func Readable(field string, value references.Value) string {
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

// Excerpts returns the start of two texts, or a part of each from just before their first difference.
func Excerpts(won, lost string) (string, string) {
	changes := threeway.WordDiff(won, lost)
	skipped, start := 0, ""
	if len(changes) > 0 && len(changes[0].Same) > 2*contextBytes {
		skipped, start = len(changes[0].Same)-len(tail(changes[0].Same, contextBytes)), ellipsis
	}
	return wording.Excerpt(start + won[skipped:]), wording.Excerpt(start + lost[skipped:])
}

// Spans returns the diff of a text that stands and one that it replaced.
func Spans(won, lost string) (diff []hubapi.DiffSpan) {
	changes := threeway.WordDiff(won, lost)
	size := 0
	add := func(kind, text string) {
		if text != "" {
			span := hubapi.DiffSpan{Kind: kind, Text: strings.ToValidUTF8(text, "\uFFFD")}
			diff, size = append(diff, span), size+SizeOf(span)
		}
	}
	for i, change := range changes {
		isEnd := change.OnlyA+change.OnlyB == ""
		if size > diffBytes && !isEnd {
			add(hubapi.DiffSame, " "+ellipsis+" (more differences follow)")
			return diff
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
	return diff
}

// SizeOf returns how many bytes a span takes in a reply.
func SizeOf(span hubapi.DiffSpan) int { return len(span.Text) + len(`{"kind":"same","text":""},`) }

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
