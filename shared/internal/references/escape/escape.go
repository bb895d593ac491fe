// Package escape reads and writes text through layers of escaping. Decoding
// never fails: what is not an escape stands for itself.
package escape

import (
	"html"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Codec is one kind of escaping. Its letter is stored in documents.
type Codec byte

// The codecs.
const (
	None Codec = 0
	JSON Codec = 'j'
	// Block is JSON inside a block delimiter, which must not end the comment.
	Block   Codec = 'b'
	HTML    Codec = 'h'
	Percent Codec = 'p'
)

// Layers lists codecs, innermost first.
type Layers string

const longestEntity = 33

// Valid reports whether every layer is a codec.
func (l Layers) Valid() bool {
	return strings.Trim(string(l), "jbhp") == ""
}

// Within adds an outer layer.
func (l Layers) Within(c Codec) Layers {
	return l + Layers(rune(c))
}

// Decode removes every layer.
func (l Layers) Decode(raw string) string {
	for i := len(l) - 1; i >= 0; i-- {
		raw = Codec(l[i]).Decode(raw)
	}
	return raw
}

// Decode removes one layer.
func (c Codec) Decode(raw string) string {
	at := c.index(raw)
	if at < 0 {
		return raw
	}
	out := make([]byte, 0, len(raw))
	for ; at >= 0; at = c.index(raw) {
		text, width := c.unit(raw[at:])
		out = append(append(out, raw[:at]...), text...)
		raw = raw[at+width:]
	}
	return string(append(out, raw...))
}

// Offsets gives the place in raw of each byte of Decode(raw), and of its end.
func (c Codec) Offsets(raw string) []int {
	offsets := make([]int, 0, len(raw)+1)
	for at := 0; at < len(raw); {
		text, width := c.unit(raw[at:])
		for range len(text) {
			offsets = append(offsets, at)
		}
		at += width
	}
	return append(offsets, len(raw))
}

// index finds the first byte that may begin an escape.
func (c Codec) index(raw string) int {
	switch c {
	case JSON, Block:
		return strings.IndexByte(raw, '\\')
	case HTML:
		return strings.IndexByte(raw, '&')
	case Percent:
		return strings.IndexAny(raw, "%+")
	default:
		return -1
	}
}

// unit decodes the escape, or else the one byte, that raw starts with.
func (c Codec) unit(raw string) (text string, width int) {
	switch first := raw[0]; {
	case first == '\\' && (c == JSON || c == Block):
		return jsonUnit(raw)
	case first == '&' && c == HTML:
		return entityUnit(raw)
	case first == '+' && c == Percent:
		return " ", 1
	case first == '%' && c == Percent:
		if b, ok := PercentByte(raw); ok {
			return string([]byte{b}), 3
		}
	}
	return raw[:1], 1
}

// PercentByte decodes the "%XX" that raw starts with, if it does.
func PercentByte(raw string) (byte, bool) {
	if len(raw) < 3 || raw[0] != '%' {
		return 0, false
	}
	b, err := strconv.ParseUint(raw[1:3], 16, 8)
	return byte(b), err == nil
}

func jsonUnit(raw string) (text string, width int) {
	if len(raw) > 1 {
		if i := strings.IndexByte(`"\/bfnrt`, raw[1]); i >= 0 {
			return "\"\\/\b\f\n\r\t"[i : i+1], 2
		}
	}
	first, ok := codeUnit(raw)
	if !ok {
		return raw[:1], 1
	}
	if second, ok := codeUnit(raw[6:]); ok {
		if pair := utf16.DecodeRune(first, second); pair != utf8.RuneError {
			return string(pair), 12
		}
	}
	return string(first), 6
}

func codeUnit(raw string) (rune, bool) {
	if len(raw) < 6 || raw[:2] != `\u` {
		return 0, false
	}
	code, err := strconv.ParseUint(raw[2:6], 16, 16)
	return rune(code), err == nil
}

func entityUnit(raw string) (text string, width int) {
	end := 1
	for end < min(len(raw), longestEntity) && (IsAlphanumeric(raw[end]) || raw[end] == '#') {
		end++
	}
	if end < len(raw) && raw[end] == ';' {
		// A semicolon that is left over means that only a part was an entity.
		if text := html.UnescapeString(raw[:end+1]); utf8.RuneCountInString(text) == 1 {
			return text, end + 1
		}
	}
	return raw[:1], 1
}

// IsAlphanumeric reports whether b is an ASCII letter or digit.
func IsAlphanumeric(b byte) bool {
	return b|0x20 >= 'a' && b|0x20 <= 'z' || b >= '0' && b <= '9'
}
