// Package textfile reads text as editors and spreadsheets save it.
package textfile

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns a file's text, with no byte order mark and with "\n" at the ends of lines.
// Bytes that are neither UTF-8, UTF-16 nor UTF-32 stay as they are.
func Decode(data []byte) (text string, err error) {
	if wide := encodingOf(data); wide != nil {
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", err
		}
	}
	// Some Windows tools end a file with Ctrl-Z.
	return pasted.Replace(string(bytes.TrimRight(data, "\x1a\x00"))), nil
}

// pasted undoes what Windows, and copying from a web page, do to plain text.
var pasted = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u202f", " ", "\ufeff", "", "\u200b", "")

// encodingOf tells UTF-16 and UTF-32 by their mark or by the zero bytes of the
// first character, as the YAML specification does. It returns nil for UTF-8.
func encodingOf(data []byte) encoding.Encoding {
	head := string(data[:min(len(data), 4)])
	switch {
	case len(head) < 4:
		return nil
	case head == "\xff\xfe\x00\x00" || head[1:] == "\x00\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case head[:2] == "\x00\x00":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case head[:2] == "\xff\xfe" || head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[:2] == "\xfe\xff" || head[0] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
