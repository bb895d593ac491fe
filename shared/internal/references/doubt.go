package references

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/keyname"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// The bounds on one item's doubts.
const (
	maxDoubts         = 20
	maxDoubtedNumbers = 100
	longestTitle      = 80
)

// Doubt is a place in an item whose numbers may be IDs, though nothing shows it. They are copied as they are.
type Doubt struct {
	// Rule would confirm the doubt.
	Rule    protocol.Rule `json:"rule"`
	Field   string        `json:"field"`
	Numbers []int64       `json:"numbers"`
	// Type and Title describe what the first number names.
	Type  string `json:"type"`
	Title string `json:"title,omitempty"`
}

// Warning words a site's doubt for the post's editors. It leaves out the title, which they may have no right to read.
func (d Doubt) Warning(site string) string {
	return fmt.Sprintf(`The number %d in %s may be the ID of an item on %s (%s). Nothing shows that it is, so it is copied unchanged. `+
		`An administrator can settle this on that site's References tab, or with "postferry references --from %[3]s".`,
		d.Numbers[0], PlaceOf(d.Rule), site, strings.TrimPrefix(d.Type, protocol.TermTypePrefix))
}

// Equal reports whether two doubts say the same.
func (d Doubt) Equal(other Doubt) bool {
	return d.Rule == other.Rule && d.Field == other.Field && d.Type == other.Type && d.Title == other.Title && slices.Equal(d.Numbers, other.Numbers)
}

// fits reports whether the item is of the sort that the candidate's key leads one to expect.
func (c *candidate) fits(item named) bool {
	key := c.key
	if key.IsBare() {
		key = c.context
	}
	typeName := strings.TrimPrefix(item.Type, protocol.TermTypePrefix)
	isOwnType := key.Mentions(typeName)
	switch {
	case c.needsURL || c.key.IsBare() && c.place.Element != "":
		return false
	case isOwnType:
		// A bare "page" counts the pages of a list.
		return c.key.SaysID || !slices.Equal(key.Words, []string{"page"})
	case c.key.IsPart():
		return false
	case item.to == toUser:
		return true
	case item.to == toTerm:
		return key.Kind == keyname.Term || c.isTop && c.key.IsBare() && slices.ContainsFunc(keyname.Words(typeName), func(word string) bool {
			return slices.Contains(key.Words, word)
		})
	case c.key.IsBare() && c.isTop:
		// Blocks and shortcodes are named too freely to say more.
		return key.Kind != keyname.Term
	case key.Kind == keyname.Unknown:
		return !c.key.IsBare()
	case item.to == toAttachment:
		return key.Kind == keyname.Media || key.Kind == keyname.AnyPost
	case key.Kind == keyname.Content:
		return c.key.SaysID || item.Type != "post" && item.Type != "page"
	}
	return key.Kind == keyname.AnyPost
}

// doubts collects those of one item, one for each place in each field.
type doubts []Doubt

func (all *doubts) add(field string, c *candidate, item named) {
	at := slices.IndexFunc(*all, func(d Doubt) bool {
		d.Rule.To = ""
		return d.Field == field && d.Rule == c.place
	})
	if at < 0 {
		if len(*all) == maxDoubts {
			return
		}
		title := []rune(cmp.Or(item.names...))
		doubt := Doubt{Rule: c.place, Field: field, Type: cmp.Or(item.Type, toUser), Title: string(title[:min(len(title), longestTitle)])}
		doubt.Rule.To = item.to
		at, *all = len(*all), append(*all, doubt)
	}
	if doubt := &(*all)[at]; len(doubt.Numbers) < maxDoubtedNumbers && !slices.Contains(doubt.Numbers, item.Source.ID) {
		doubt.Numbers = append(doubt.Numbers, item.Source.ID)
	}
}
