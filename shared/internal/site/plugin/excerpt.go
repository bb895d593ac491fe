package plugin

import (
	"bytes"
	"strings"
	"unicode"

	"golang.org/x/net/html"
)

const (
	excerptLength = 200
	// excerptSource is how much of a page is searched for its first words.
	excerptSource = 256 << 10
)

// excerpt returns the first words that a person would see on a page.
func (e *Endpoint) excerpt(page []byte) string {
	var text strings.Builder
	tokens := html.NewTokenizer(bytes.NewReader(page[:min(len(page), excerptSource)]))
	hidden := false
	for {
		switch token := tokens.Next(); token {
		case html.ErrorToken:
			return e.plainText(text.String(), excerptLength)
		case html.TextToken:
			if !hidden {
				text.Write(tokens.Text())
			}
		default:
			name, _ := tokens.TagName()
			hidden = token == html.StartTagToken && (string(name) == "script" || string(name) == "style")
			text.WriteByte(' ')
		}
	}
}

// plainText makes remote text fit for one line of a log or a terminal.
func (e *Endpoint) plainText(text string, length int) string {
	words := strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control) || r == '\uFEFF'
	})
	line := []rune(e.redact(strings.Join(words, " ")))
	if len(line) > length {
		return string(line[:length]) + "…"
	}
	return string(line)
}
