package difference

import (
	"regexp"
	"strings"

	"golang.org/x/net/html"
)

// layoutTags only arrange text, and each starts a new line of it.
var layoutTags = regexp.MustCompile(`^(?:p|h[1-6]|[uod]l|li|d[td]|div|section|figure|figcaption|blockquote|pre|br|table|t[rdh]|t(?:head|body|foot))$`)

// textTags hold text and show nothing of their own.
var textTags = regexp.MustCompile(`^(?:a|b|i|u|s|em|strong|span|mark|code|cite|kbd|su[bp]|del|ins)$`)

var blankLines = regexp.MustCompile(`\s*\n\s*`)

// WithoutMarkup returns two pieces of content as a reader would see them. Markup stays where it is what differs:
// links and emphasis if those differ, and all of it if the words are the same.
func WithoutMarkup(won, lost string) (string, string) {
	a, b := read(won), read(lost)
	switch {
	case a.words != b.words && (a.tags == b.tags || a.words == "" || b.words == ""):
		return a.words, b.words
	case a.tagged != b.tagged:
		return a.tagged, b.tagged
	}
	return won, lost
}

// reading is a piece of content without block delimiters and layout.
type reading struct {
	// tagged has the tags of links and emphasis, and words lacks them. tags has those alone.
	tagged, words, tags string
}

func read(content string) reading {
	var tagged, words, tags strings.Builder
	both := func(text string) {
		tagged.WriteString(text)
		words.WriteString(text)
	}
	for tokens := html.NewTokenizer(strings.NewReader(content)); tokens.Next() != html.ErrorToken; {
		raw := string(tokens.Raw())
		switch token := tokens.Token(); {
		case token.Type == html.TextToken:
			both(token.Data)
		case token.Type == html.CommentToken:
			// A block with no HTML has nothing else to show.
			if block, isVoid := strings.CutSuffix(strings.TrimSpace(token.Data), "/"); isVoid {
				both("[" + strings.TrimPrefix(strings.TrimSpace(block), "wp:") + "]")
			}
			both("\n")
		case layoutTags.MatchString(token.Data):
			both("\n")
		case textTags.MatchString(token.Data):
			tagged.WriteString(raw)
			tags.WriteString(raw)
		default:
			both(raw)
		}
	}
	tidy := func(text string) string { return strings.TrimSpace(blankLines.ReplaceAllString(text, "\n")) }
	return reading{tidy(tagged.String()), tidy(words.String()), tags.String()}
}
