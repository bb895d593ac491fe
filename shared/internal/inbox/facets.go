package inbox

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"
	"golang.org/x/text/unicode/norm"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A facet is a name under which entries are listed, such as "offered/from:news". It holds no space.

// maxWords bounds the words that an entry is found by, and maxWordLength their letters.
const (
	maxWords      = 48
	maxWordLength = 24
)

func stateFacet(state string) string { return state + "/" }

func facet(state, kind, value string) string {
	return stateFacet(state) + kind + ":" + url.QueryEscape(value)
}

func postFacet(from string, id int64) string {
	return fmt.Sprintf("post:%s:%d", url.QueryEscape(from), id)
}

func facetsOf(entry merge.InboxEntry, summary merge.Summary, sender *merge.Member) []string {
	facets := []string{stateFacet(entry.State)}
	if entry.State == hubapi.CopySenderPaused {
		// It is only counted.
		return facets
	}
	facets = append(facets, facet(entry.State, "from", entry.From), facet(entry.State, "type", summary.Type))
	if sender.ID != 0 && protocol.KindOf(sender.Type()) == protocol.Post {
		facets = append(facets, postFacet(entry.From, sender.ID))
	}
	for _, word := range wordsOf(plainText(summary.Title) + " " + strings.Join(summary.Terms, " ")) {
		facets = append(facets, facet(entry.State, "word", word))
	}
	return facets
}

// wordsOf returns the distinct words of a text, in lower case and without accents.
// In scripts that are written without spaces, each letter is a word.
func wordsOf(text string) []string {
	var spaced strings.Builder
	for _, r := range norm.NFKD.String(strings.ToLower(text)) {
		switch {
		case unicode.Is(unicode.Mn, r):
		case unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar):
			spaced.WriteString(" " + string(r) + " ")
		case unicode.In(r, unicode.L, unicode.N, unicode.Mc):
			spaced.WriteRune(r)
		default:
			spaced.WriteByte(' ')
		}
	}
	var words []string
	for word := range strings.FieldsSeq(spaced.String()) {
		if letters := []rune(word); len(letters) > maxWordLength {
			word = string(letters[:maxWordLength])
		}
		if len(words) < maxWords && !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return words
}

// plainText returns the first words that a reader would see of some HTML.
func plainText(markup string) string {
	const enough = 1000
	var text strings.Builder
	tokens, isCode := html.NewTokenizer(strings.NewReader(markup)), false
	for text.Len() < enough {
		kind := tokens.Next()
		if kind == html.ErrorToken {
			break
		}
		if kind == html.TextToken {
			if !isCode {
				text.Write(tokens.Text())
			}
			continue
		}
		name, _ := tokens.TagName()
		isCode = kind == html.StartTagToken && (string(name) == "script" || string(name) == "style")
		if !slices.Contains([]string{"a", "b", "em", "i", "span", "strong", "sub", "sup"}, string(name)) {
			text.WriteByte(' ')
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}
