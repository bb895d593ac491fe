package brake

import (
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Text of at least longText bytes counts as blanked when less than a tenth of it is left.
const longText = 500

// Values holds some of an item's fields.
type Values = map[string]references.Value

// Removal is a change that takes a post away from its readers.
type Removal struct {
	// What is one of hubapi's kinds of removal.
	What          string
	Before, After Values
}

// RemovalIn returns the removal that a reading brings to the other sites of an item, if any.
// With byValue, as in a verify, a change counts although the site has reported no edit.
func RemovalIn(net *network.Network, head *merge.Head, reading merge.Reading, byValue bool) (Removal, bool) {
	member := head.Members[reading.Site]
	if member == nil || len(head.Members) == 1 {
		return Removal{}, false
	}
	// Terms and files stay on the other sites, unless a route says otherwise.
	deletesCopies := slices.ContainsFunc(net.From(reading.Site), func(r route.Route) bool { return r.OnDelete == route.Delete })
	if protocol.IsCompanion(member.Type()) && !deletesCopies {
		return Removal{}, false
	}
	removal := changesIn(member, reading, byValue)
	removal.What = kindOfRemoval(removal.Before, removal.After)
	return removal, removal.What != "" && member.View.Text(protocol.FieldLife) == protocol.Live
}

func changesIn(member *merge.Member, reading merge.Reading, byValue bool) Removal {
	changes := Removal{Before: Values{}, After: Values{}}
	for field, slot := range member.View {
		value, present := reading.Values[field]
		isEdit := reading.Item.Edits[field].Seq > member.Seen || byValue && present && slot.Own
		if isEdit && !slot.Value.Equal(value) {
			changes.Before[field], changes.After[field] = slot.Value, value
		}
	}
	return changes
}

func (r *Removal) isMendedIn(values Values) bool {
	return values[protocol.FieldLife].Text() == protocol.Live && kindOfRemoval(r.Before, values) == ""
}

// kindOfRemoval compares the fields in before with their values after. It returns "" for an ordinary edit.
func kindOfRemoval(before, after Values) string {
	leaves := func(field, value string) bool { return before[field].Text() == value && after[field].Text() != value }
	switch {
	case leaves(protocol.FieldLife, protocol.Live) && after[protocol.FieldLife].Text() == protocol.Deleted:
		return hubapi.RemovalDeleted
	case leaves(protocol.FieldLife, protocol.Live):
		return hubapi.RemovalTrashed
	case leaves(protocol.FieldStatus, "publish"):
		return hubapi.RemovalUnpublished
	}
	for _, field := range []string{protocol.FieldContent, protocol.FieldTitle} {
		had, has := len(strings.TrimSpace(before[field].Text())), len(strings.TrimSpace(after[field].Text()))
		if had > 0 && has == 0 || had >= longText && has < had/10 {
			return hubapi.RemovalBlanked
		}
	}
	return ""
}
