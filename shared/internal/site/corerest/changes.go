package corerest

import (
	"context"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// changes collects writes to the shelves.
type changes struct {
	shelves
	// first lands before any link does, so that a link never lacks its identity or its outbox row.
	first *ledger.Batch
	dirty map[protocol.Local]*link
}

func (s shelves) changes() *changes {
	return &changes{shelves: s, first: s.records.Batch(), dirty: map[protocol.Local]*link{}}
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
	c.outbox.At(keyOf(l.Local)).Put(c.first, &outboxRow{Local: l.Local, Type: l.Type, Seq: l.Seq}, ledger.Always)
}

func (c *changes) save(ctx context.Context) error {
	links := c.records.Batch()
	for item, l := range c.dirty {
		c.links.At(keyOf(item)).Put(links, l, ledger.Always)
	}
	if err := c.first.Save(ctx); err != nil {
		return err
	}
	c.first, c.dirty = c.records.Batch(), map[protocol.Local]*link{}
	return links.Save(ctx)
}

// retire drops the link of a deleted item whose identity goes to another.
func (c *changes) retire(l *link) {
	delete(c.dirty, l.Local)
	c.links.At(keyOf(l.Local)).Delete(c.first, ledger.Always)
}
