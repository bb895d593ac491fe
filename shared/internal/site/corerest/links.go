package corerest

import (
	"context"
	"fmt"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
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
	protocol.Local
	Type string `json:"type"`
	GID  string `json:"gid"`
	// Held has an entry for each identity that names the item: GID, and any aliases.
	Held map[string]held `json:"held"`
	Seq  int64           `json:"seq,omitempty"`
	// Prints fingerprints each field as it was last seen. It is nil until the item is scanned or written.
	Prints map[string]string        `json:"prints,omitempty"`
	Edits  map[string]protocol.Edit `json:"edits,omitempty"`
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
	// Files is the value of protocol.FieldFile while the field has the fingerprint FilesPrint.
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

// outboxRow notes an item that has changed. Seq is 0 where a poll only suspects one.
type outboxRow struct {
	protocol.Local
	Type string `json:"type"`
	Seq  int64  `json:"seq,omitempty"`
}

type shelves struct {
	records    *ledger.Ledger
	links      ledger.Shelf[link]
	identities ledger.Shelf[protocol.Local]
	outbox     ledger.Shelf[outboxRow]
	progress   ledger.Ref[progress]
}

func shelvesOf(l *ledger.Ledger, site string, p pairing) shelves {
	suffix := fmt.Sprintf("#%s#%d", site, p.Generation)
	return shelves{
		records:    l,
		links:      ledger.Shelf[link]{Partition: "rest-links" + suffix},
		identities: ledger.Shelf[protocol.Local]{Partition: "rest-identities" + suffix},
		outbox:     ledger.Shelf[outboxRow]{Partition: "rest-outbox" + suffix},
		progress:   ledger.Shelf[progress]{Partition: "rest-polls"}.At(suffix[1:]),
	}
}

func keyOf(item protocol.Local) string { return fmt.Sprintf("%s#%019d", item.Kind, item.ID) }

func (s shelves) linksAt(ctx context.Context, items []protocol.Local) (map[protocol.Local]*link, error) {
	return ledger.GetAll(ctx, s.records, items, func(item protocol.Local) ledger.Ref[link] { return s.links.At(keyOf(item)) })
}

// linksOf finds links by identity. One counts only if its link agrees.
func (s shelves) linksOf(ctx context.Context, gids []string) (map[string]*link, error) {
	places, err := ledger.GetAll(ctx, s.records, gids, s.identities.At)
	if err != nil {
		return nil, err
	}
	var items []protocol.Local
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
