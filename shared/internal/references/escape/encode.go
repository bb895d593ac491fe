package escape

import (
	"fmt"
	"html"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// EncodeLike adds every layer to text. Where a layer leaves a choice, as JSON
// does for "/", it chooses as the encoded model did.
func (l Layers) EncodeLike(model, text string) string {
	if l == "" {
		return text
	}
	outer := Codec(l[len(l)-1])
	return outer.encodeLike(model, l[:len(l)-1].EncodeLike(outer.Decode(model), text))
}

// habits are the choices that an encoder was seen to make.
type habits struct {
	spellings      [utf8.RuneSelf]string
	escapesUnicode bool
}

func (c Codec) habitsOf(model string) *habits {
	var seen habits
	sawUnicode := false
	for model != "" {
		text, width := c.unit(model)
		switch b := text[0]; {
		case b >= utf8.RuneSelf:
			sawUnicode, seen.escapesUnicode = true, width > 1
		case seen.spellings[b] == "" && !IsAlphanumeric(b):
			seen.spellings[b] = model[:width]
		}
		model = model[width:]
	}
	if !sawUnicode {
		// PHP's json_encode escapes both unless it is told otherwise.
		seen.escapesUnicode = seen.spellings['/'] == `\/` && c == JSON
	}
	return &seen
}

func (c Codec) encodeLike(model, text string) string {
	seen := c.habitsOf(model)
	var out strings.Builder
	for text != "" {
		r, width := utf8.DecodeRuneInString(text)
		switch {
		case c == Block && strings.HasPrefix(text, "--"):
			out.WriteString(`\u002d\u002d`)
			width = 2
		case r < utf8.RuneSelf && r != '-' && seen.spellings[r] != "":
			out.WriteString(seen.spellings[r])
		case r < utf8.RuneSelf:
			out.WriteString(c.spell(text[0]))
		case c == Percent:
			for _, b := range []byte(text[:width]) {
				fmt.Fprintf(&out, "%%%02X", b)
			}
		case c != HTML && seen.escapesUnicode && width > 1:
			for _, code := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(&out, `\u%04x`, code)
			}
		default:
			out.WriteString(text[:width])
		}
		text = text[width:]
	}
	return out.String()
}

// spell writes one ASCII character in the codec's usual way.
func (c Codec) spell(b byte) string {
	plain := string(rune(b))
	switch {
	case IsAlphanumeric(b):
	case c == HTML:
		return html.EscapeString(plain)
	case c == Percent:
		if strings.IndexByte("-._~", b) < 0 {
			return fmt.Sprintf("%%%02X", b)
		}
	case b < ' ', c == Block && strings.IndexByte(`<>&"\`, b) >= 0:
		return fmt.Sprintf(`\u%04x`, b)
	case b == '"', b == '\\':
		return `\` + plain
	}
	return plain
}
