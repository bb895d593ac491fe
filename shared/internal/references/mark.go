package references

import (
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
)

// What an ID can count, as in wire.Hint.To.
const (
	toPost       = "post"
	toAttachment = "attachment"
	toTerm       = "term"
	toUser       = "user"
)

const (
	digits = "0123456789"
	spaces = " \t\n\r\f"
)

// mark is a stretch of a row that becomes an instruction.
type mark struct {
	op         op
	start, end int
	layers     escape.Layers
	pointer
	// url is the address to describe, and upload its path if it stays a reference with nothing there.
	url, upload string
	keep        string
	query       bool
	// uncopied marks a file's URL that stays the source's if it is not described.
	uncopied bool
	// inMarkup marks what stands in a block, tag or shortcode.
	inMarkup bool
	// guess marks one reading of the text. It counts only if it points at something.
	guess bool
}

// pointer is a local ID and what it must point at.
type pointer struct {
	id int64
	to string
	// only is the one type of item that will do, or "".
	only   string
	filter bool
}

// parseID reads text that is a prefix and a positive ID, and says where the ID's digits start.
func parseID(text, prefix string) (id int64, start int, ok bool) {
	number, ok := strings.CutPrefix(text, prefix)
	number = strings.TrimLeft(number, "0")
	if !ok || number == "" || number[0] < '1' || number[0] > '9' {
		return 0, 0, false
	}
	id, err := strconv.ParseInt(number, 10, 64)
	return id, len(text) - len(number), err == nil && id < noSuchID
}
