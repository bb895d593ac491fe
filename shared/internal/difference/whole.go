package difference

import (
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/threeway"
)

var (
	markup = regexp.MustCompile(`(?is)<script\b.*?</script|<style\b.*?</style|<!--.*?-->|<[^>]*>`)
	// plainMarkup only sets paragraphs apart.
	plainMarkup = regexp.MustCompile(`^(?:</?p>|<br ?/?>|<!-- /?wp:paragraph -->)$`)
)

// ForApproval is WithoutMarkup unless markup has changed too. A new picture or script must not pass unseen beside a new word.
func ForApproval(won, lost string) (string, string) {
	markupOf := func(content string) []string {
		return slices.DeleteFunc(markup.FindAllString(content, -1), plainMarkup.MatchString)
	}
	if slices.Equal(markupOf(won), markupOf(lost)) {
		return WithoutMarkup(won, lost)
	}
	return won, lost
}

// WholeSpans is Spans for a person who must approve a change: it shortens only the text that both share.
// It reports whether all the differences fit in about room bytes.
func WholeSpans(won, lost string, room int) (diff []hubapi.DiffSpan, whole bool) {
	const sharedBytes = 4 * contextBytes
	for _, change := range threeway.WordDiff(won, lost) {
		for _, span := range []hubapi.DiffSpan{
			{Kind: hubapi.DiffSame, Text: shorten(change.Same, sharedBytes)}, {Kind: hubapi.DiffLost, Text: change.OnlyB}, {Kind: hubapi.DiffWon, Text: change.OnlyA},
		} {
			if span.Text == "" {
				continue
			}
			fits := SizeOf(span) <= max(room, 2*sharedBytes) && room > 0
			if !fits {
				span.Text = shorten(span.Text, max(room, sharedBytes))
			}
			span.Text = strings.ToValidUTF8(span.Text, "\uFFFD")
			if diff, room = append(diff, span), room-SizeOf(span); !fits {
				return diff, false
			}
		}
	}
	return diff, true
}
