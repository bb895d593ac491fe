package corerest

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// fingerprint is empty for a field with no rows.
func fingerprint(rows []protocol.Text) string {
	if len(rows) == 0 {
		return ""
	}
	hash := sha256.New()
	for _, row := range rows {
		_, _ = fmt.Fprintf(hash, "%d:%s", len(row), row)
	}
	return base64.RawURLEncoding.EncodeToString(hash.Sum(nil)[:12])
}

// differing lists the fields that are not as last seen. A field that the API no longer shows has not changed.
func (l *link) differing(fields protocol.Fields) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(fields)), func(field string) bool { return fingerprint(fields[field]) == l.Prints[field] })
}

// scan stamps the fields that were edited on the site. A nil item is one that was deleted.
func (v *visit) scan(c *changes, l *link, item *stored) {
	fields := protocol.Fields{protocol.FieldLife: {protocol.Deleted}}
	stamp := protocol.Edit{Seq: max(v.Now().UnixMicro(), l.Seq+1), At: v.siteTime().UnixMicro()}
	if l.Deleted = item == nil; item != nil {
		if fields = item.fields; !item.modified.IsZero() && !item.modified.Equal(l.Modified) {
			stamp.At = min(stamp.At, item.modified.UnixMicro())
		}
	}
	edited := false
	for _, field := range l.differing(fields) {
		if expected, pending := l.Pending[field]; pending && expected == fingerprint(fields[field]) {
			delete(l.Edits, field)
			delete(l.Pending, field)
			continue
		}
		if l.Edits == nil {
			l.Edits = map[string]protocol.Edit{}
		}
		l.Edits[field], l.Seq, edited = stamp, stamp.Seq, true
	}
	// A save that changed only what cannot travel is sent all the same, so that its copies get the warning.
	if item != nil && len(item.extras) > 0 && len(l.Pending) == 0 && !l.Modified.IsZero() && !item.modified.Equal(l.Modified) && l.Edits != nil {
		l.Seq, edited = stamp.Seq, true
	}
	// Otherwise the time alone is no edit: every write by the hub changes it.
	if edited && item != nil && !item.modified.IsZero() {
		l.Edits[protocol.FieldModified] = stamp
	}
	if edited && v.sends(l.Type) {
		c.announce(l)
	}
	l.see(fields, item)
	c.keep(l)
}

func (l *link) see(fields protocol.Fields, item *stored) {
	if l.Prints == nil {
		l.Prints = map[string]string{}
	}
	for field, rows := range fields {
		if l.Prints[field] = fingerprint(rows); len(rows) == 0 {
			delete(l.Prints, field)
		}
	}
	if status := fields.First(protocol.FieldStatus); status != "" {
		l.Status = status
	}
	if item != nil {
		l.Modified, l.Looked = item.modified, item.looked
	}
}

func (v *visit) sends(itemType string) bool {
	_, named := v.pairing.Sends[itemType]
	return named || len(v.pairing.Sends) > 0 && protocol.IsCompanion(itemType)
}
