package references

import (
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/route"
)

// What an ID can count.
const (
	toPost       = route.ToPost
	toAttachment = route.ToAttachment
	toTerm       = route.ToTerm
	toUser       = route.ToUser
	toNone       = route.ToNone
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
	// home marks the home address in a link that names an item by a parameter.
	home bool
	// scope is where a URL stands, as evidence for the numbers beside it.
	scope *scope
	// keyScope is that of the numeric key under which it stands, if any.
	keyScope *scope
}

// pointer is a local ID and what it must point at.
type pointer struct {
	id int64
	to string
	// only is the one type of item that will do, or "".
	only   string
	filter bool
	// rule is what named the place, or nil in WordPress's own fields and markup.
	rule *rule
}

// candidate returns what is known of the place, if no rule names it.
func (p pointer) candidate() *candidate {
	if p.rule == nil {
		return nil
	}
	return p.rule.candidate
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
