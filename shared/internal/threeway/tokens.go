package threeway

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

const whiteSpace = " \t\n\r\f"

type tokenKind uint8

const (
	word tokenKind = iota
	space
	// opening and closing are the two ends of an element or of an enclosing shortcode.
	opening
	closing
	// standalone is markup that nothing closes: a comment, an image, a whole script.
	standalone
)

// token is a piece of HTML that is never merged within.
type token struct {
	text string
	kind tokenKind
	// name is an element's, in lower case, or a shortcode's after a "[".
	name string
}

var (
	voidElements = setOf(strings.Fields("area base br col embed hr img input link meta param source track wbr"))
	// rawElements hold no HTML.
	rawElements = setOf(strings.Fields("script style textarea"))
	// formatting is what an editor puts on words, inside a block's text.
	formatting = setOf(strings.Fields("a abbr b bdo br cite code del em i ins kbd mark q s small span strong sub sup u"))
	// blockElements start a paragraph of their own, with or without a blank line.
	blockElements = setOf(strings.Fields("address article aside blockquote details div dl figure footer form h1 h2 h3 h4 h5 h6 header hr li nav ol p pre section table ul"))
)

func (t token) isMarkup() bool { return t.kind >= opening }

// isStructure is true of the markup that a block's attributes and type decide.
func (t token) isStructure() bool { return t.isMarkup() && !formatting[t.name] }

// tokens splits HTML into words, white space, tags and shortcodes. Joined, they are the text again.
func tokens(text string) iter.Seq[token] {
	return func(yield func(token) bool) {
		enclosing := enclosingShortcodes(text)
		for rest := text; rest != ""; {
			t := firstToken(rest, enclosing)
			if !yield(t) {
				return
			}
			rest = rest[len(t.text):]
		}
	}
}

func firstToken(text string, enclosing map[string]bool) token {
	switch first := text[0]; {
	case tree.IsSpace(first):
		end := 1
		for end < len(text) && tree.IsSpace(text[end]) {
			end++
		}
		return token{text: text[:end], kind: space}
	case first == '<':
		if t, ok := firstTag(text); ok {
			return t
		}
	case first == '[':
		if t, ok := firstShortcode(text, enclosing); ok {
			return t
		}
	}
	return token{text: firstWord(text)}
}

// firstWord takes a character for a word in the scripts that put no spaces between words.
func firstWord(text string) string {
	for end := 0; end < len(text); {
		b, width := text[end], 1
		if b >= utf8.RuneSelf {
			var r rune
			if r, width = utf8.DecodeRuneInString(text[end:]); r >= firstIdeograph && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana) {
				return text[:pick(end == 0, width, end)]
			}
		} else if end > 0 && (b == '<' || b == '[' || tree.IsSpace(b)) {
			return text[:end]
		}
		end += width
	}
	return text
}

const firstIdeograph = 0x2E80

// tagName returns the name that follows a "<" or "[", and whether a slash stands before it.
func tagName(text string) (name string, closes bool) {
	rest, closes := strings.CutPrefix(text[1:], "/")
	end := 0
	for end < len(rest) && (escape.IsAlphanumeric(rest[end]) || rest[end] == '-' || rest[end] == '_') {
		end++
	}
	if end == 0 || !unicode.IsLetter(rune(rest[0])) {
		return "", false
	}
	return rest[:end], closes
}

// firstTag reads a tag or a comment. One that never ends takes the rest of the text, as in a browser.
func firstTag(text string) (token, bool) {
	if strings.HasPrefix(text, "<!--") {
		return token{text: through(text, len("<!--"), "-->"), kind: standalone}, true
	}
	name, closes := tagName(text)
	if name == "" {
		return token{}, false
	}
	t := token{text: text[:tagEnd(text)], kind: opening, name: strings.ToLower(name)}
	switch {
	case closes:
		t.kind = closing
	case rawElements[t.name]:
		t.text, t.kind = through(text, len(t.text), "</"+name+">"), standalone
	case voidElements[t.name], strings.HasSuffix(t.text, "/>"):
		t.kind = standalone
	}
	return t, true
}

// through returns text up to the end of the first terminator from a place on, or all of it.
func through(text string, from int, terminator string) string {
	if at := strings.Index(text[from:], terminator); at >= 0 {
		return text[:from+at+len(terminator)]
	}
	return text
}

func tagEnd(text string) int {
	for at := 1; at < len(text); at++ {
		switch b := text[at]; {
		case b == '>':
			return at + 1
		case (b == '"' || b == '\'') && text[at-1] == '=':
			at = len(through(text, at+1, text[at:at+1])) - 1
		}
	}
	return len(text)
}

// firstShortcode reads a shortcode. One that encloses nothing counts as a word.
func firstShortcode(text string, enclosing map[string]bool) (token, bool) {
	name, closes := tagName(text)
	if name == "" {
		return token{}, false
	}
	end := 1 + strings.IndexAny(text[1:], "[]")
	if end == 0 || text[end] != ']' {
		return token{}, false
	}
	t := token{text: text[:end+1]}
	if enclosing[name] && !strings.HasSuffix(t.text, "/]") {
		t.kind, t.name = pick(closes, closing, opening), "["+name
	}
	return t, true
}

// enclosingShortcodes returns the names of the shortcodes that the text closes somewhere.
func enclosingShortcodes(text string) map[string]bool {
	var names map[string]bool
	for at := strings.Index(text, "[/"); at >= 0; at = strings.Index(text, "[/") {
		if names == nil {
			names = map[string]bool{}
		}
		name, _ := tagName(text[at:])
		names[name], text = true, text[at+1:]
	}
	return names
}

// isWellNested reports whether every element that opens is closed, in the right order.
func isWellNested(all []token) bool {
	var open []string
	for _, t := range all {
		switch last := len(open) - 1; {
		case t.kind == opening:
			open = append(open, t.name)
		case t.kind != closing:
		case last < 0 || open[last] != t.name:
			return false
		default:
			open = open[:last]
		}
	}
	return len(open) == 0
}
