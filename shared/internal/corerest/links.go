package corerest

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/wire"
	"github.com/postferry/postferry/shared/store"
)

// pairing is a site's place in the network.
type pairing struct {
	Paired bool      `json:"paired"`
	URL    string    `json:"url"`
	At     time.Time `json:"at"`
	// Generation counts the different sites that have had this name.
	Generation int                 `json:"generation,omitempty"`
	Sends      map[string]baseline `json:"sends,omitempty"`
}

var pairings = ledger.Shelf[pairing]{Partition: "rest-sites"}

// link is what the hub knows of one item on the site.
type link struct {
	wire.Local
	Type string `json:"type"`
	GID  string `json:"gid"`
	// Held has an entry for each identity that names the item: GID, and any aliases.
	Held map[string]held `json:"held"`
	Seq  int64           `json:"seq,omitempty"`
	// Prints fingerprints each field as it was last seen. It is nil until the item is sealed or written.
	Prints map[string]string    `json:"prints,omitempty"`
	Edits  map[string]wire.Edit `json:"edits,omitempty"`
	// Pending fingerprints the values of writes that may have landed, so that they are not taken for edits.
	Pending map[string]string `json:"pending,omitempty"`
	// Written lists the fields that the hub has set.
	Written []string `json:"written,omitempty"`
	// Modified is the post's own time, and Looked the site's time before it was last read.
	Modified time.Time `json:"modified,omitzero"`
	Looked   time.Time `json:"looked,omitzero"`
	// Status is the last one out of the trash, which the REST API forgets.
	Status string `json:"status,omitempty"`
	// Unborn is set from the making of a placeholder until the end of its first write.
	Unborn  bool `json:"unborn,omitempty"`
	Deleted bool `json:"deleted,omitempty"`
	// Files is the value of wire.FieldFile while the field has the fingerprint FilesPrint.
	Files      string `json:"files,omitempty"`
	FilesPrint string `json:"files_print,omitempty"`
	// Uploaded is the hash of the main file that the hub brought.
	Uploaded string `json:"uploaded,omitempty"`
}

// held is the last write under one identity.
type held struct {
	Rev      int64    `json:"rev,omitempty"`
	Memo     string   `json:"memo,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Borrowed is set when the site's own term stands in for a different one, and is left alone.
	Borrowed bool `json:"borrowed,omitempty"`
}

// change is a row of the outbox. Seq is 0 where a poll only suspects one.
type change struct {
	wire.Local
	Type string `json:"type"`
	Seq  int64  `json:"seq,omitempty"`
}

type shelves struct {
	records    *ledger.Ledger
	links      ledger.Shelf[link]
	identities ledger.Shelf[wire.Local]
	outbox     ledger.Shelf[change]
	progress   ledger.Ref[progress]
}

func shelvesOf(l *ledger.Ledger, site string, p pairing) shelves {
	suffix := fmt.Sprintf("#%s#%d", site, p.Generation)
	return shelves{
		records:    l,
		links:      ledger.Shelf[link]{Partition: "rest-links" + suffix},
		identities: ledger.Shelf[wire.Local]{Partition: "rest-identities" + suffix},
		outbox:     ledger.Shelf[change]{Partition: "rest-outbox" + suffix},
		progress:   ledger.Shelf[progress]{Partition: "rest-polls"}.At(suffix[1:]),
	}
}

func keyOf(item wire.Local) string { return fmt.Sprintf("%s#%019d", item.Kind, item.ID) }

func load[K comparable, T any](ctx context.Context, l *ledger.Ledger, shelf ledger.Shelf[T], names []K, sortKey func(K) string) (map[K]*T, error) {
	keys := make([]store.Key, len(names))
	for i, name := range names {
		keys[i] = shelf.At(sortKey(name)).Key
	}
	snapshot, err := l.Load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	found := map[K]*T{}
	for _, name := range names {
		record, err := shelf.At(sortKey(name)).In(snapshot)
		if err != nil {
			return nil, err
		}
		if record != nil {
			found[name] = record
		}
	}
	return found, nil
}

func (s shelves) linksAt(ctx context.Context, items []wire.Local) (map[wire.Local]*link, error) {
	return load(ctx, s.records, s.links, items, keyOf)
}

// linksOf finds links by identity. One counts only if its link agrees.
func (s shelves) linksOf(ctx context.Context, gids []string) (map[string]*link, error) {
	places, err := load(ctx, s.records, s.identities, gids, func(gid string) string { return gid })
	if err != nil {
		return nil, err
	}
	var items []wire.Local
	for _, place := range places {
		items = append(items, *place)
	}
	links, err := s.linksAt(ctx, items)
	found := map[string]*link{}
	for gid, place := range places {
		if l := links[*place]; l != nil {
			if _, named := l.Held[gid]; named {
				found[gid] = l
			}
		}
	}
	return found, err
}

// changes collects writes to the shelves.
type changes struct {
	shelves
	// first lands before any link does, so that a link never lacks its identity or its outbox row.
	first *ledger.Batch
	dirty map[wire.Local]*link
}

func (s shelves) changes() *changes {
	return &changes{shelves: s, first: s.records.Batch(), dirty: map[wire.Local]*link{}}
}

func (c *changes) keep(l *link) { c.dirty[l.Local] = l }

// name makes gid one of a link's identities.
func (c *changes) name(l *link, gid string) {
	if l.Held == nil {
		l.Held = map[string]held{}
	}
	l.Held[gid] = held{}
	c.identities.At(gid).Put(c.first, &l.Local, ledger.Always)
	c.keep(l)
}

// introduce gives an item of the site its own identity.
func (c *changes) introduce(item *stored) *link {
	l := &link{Local: item.Local, Type: item.of.itemType, GID: uuid.Must(uuid.NewV7()).String()}
	c.name(l, l.GID)
	return l
}

func (c *changes) announce(l *link) {
	c.outbox.At(keyOf(l.Local)).Put(c.first, &change{Local: l.Local, Type: l.Type, Seq: l.Seq}, ledger.Always)
}

func (c *changes) save(ctx context.Context) error {
	links := c.records.Batch()
	for item, l := range c.dirty {
		c.links.At(keyOf(item)).Put(links, l, ledger.Always)
	}
	if err := c.first.Save(ctx); err != nil {
		return err
	}
	c.first, c.dirty = c.records.Batch(), map[wire.Local]*link{}
	return links.Save(ctx)
}

// fingerprint is empty for a field with no rows.
func fingerprint(rows []wire.Text) string {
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
func (l *link) differing(fields wire.Fields) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(fields)), func(field string) bool { return fingerprint(fields[field]) == l.Prints[field] })
}

// seal stamps the fields that were edited on the site. A nil item is one that was deleted.
func (v *visit) seal(c *changes, l *link, item *stored) {
	fields := wire.Fields{wire.FieldLife: {wire.Deleted}}
	stamp := wire.Edit{Seq: max(v.Now().UnixMicro(), l.Seq+1), At: v.siteTime().UnixMicro()}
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
			l.Edits = map[string]wire.Edit{}
		}
		l.Edits[field], l.Seq, edited = stamp, stamp.Seq, true
	}
	// The time alone is no edit: every write by the hub changes it.
	if edited && item != nil && !item.modified.IsZero() {
		l.Edits[wire.FieldModified] = stamp
	}
	if edited && v.sends(l.Type) {
		c.announce(l)
	}
	l.see(fields, item)
	c.keep(l)
}

func (l *link) see(fields wire.Fields, item *stored) {
	if l.Prints == nil {
		l.Prints = map[string]string{}
	}
	for field, rows := range fields {
		if l.Prints[field] = fingerprint(rows); len(rows) == 0 {
			delete(l.Prints, field)
		}
	}
	if status := fields.First(wire.FieldStatus); status != "" {
		l.Status = status
	}
	if item != nil {
		l.Modified, l.Looked = item.modified, item.looked
	}
}

func (v *visit) sends(itemType string) bool {
	_, named := v.pairing.Sends[itemType]
	return named || len(v.pairing.Sends) > 0 && wire.IsCompanion(itemType)
}
