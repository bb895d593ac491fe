package corerest

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/plugin"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// page returns one page of a collection's items, in any status, and how many there are in all.
func (v *visit) page(ctx context.Context, c *collection, d depth, query params) (items []*stored, total int, err error) {
	s, err := v.schemaOf(ctx, c)
	if err != nil {
		return nil, 0, err
	}
	base := params{"context": "edit", "per_page": pageSize, "orderby": "id", "order": "asc", "_fields": c.wanted(d)}
	switch {
	case c.isMedia():
		base["status"] = []string{"inherit", "private", "trash"}
	case c.kind() == protocol.Post:
		// "any" leaves out the statuses that are hidden from search.
		base["status"] = append([]string{"any", "trash"}, s.statuses...)
	}
	if d == whole && v.sends(c.itemType) {
		extras, err := v.extrasOf(ctx, c, s, with(base, query))
		if err != nil {
			return nil, 0, err
		}
		base["_fields"] = strings.Join(append([]string{c.wanted(d)}, extras...), ",")
	}
	looked := v.siteTime()
	var rows []json.RawMessage
	a, err := v.get(ctx, c.path, with(base, query), &rows)
	if err != nil {
		return nil, 0, err
	}
	for _, row := range rows {
		item, err := parseStored(c, s, row, looked)
		if err != nil {
			return nil, 0, err
		}
		items = append(items, item)
	}
	return items, a.total(), nil
}

// all returns every item that a query selects.
func (v *visit) all(ctx context.Context, c *collection, d depth, query params) ([]*stored, error) {
	var items []*stored
	for offset := 0; ; offset += pageSize {
		some, total, err := v.page(ctx, c, d, with(query, params{"offset": offset}))
		if items = append(items, some...); err != nil || offset+pageSize >= total {
			return items, err
		}
	}
}

// findings holds what became of some items.
type findings struct {
	// found has a nil entry for an item that the site says does not exist.
	found  map[protocol.Local]*stored
	failed map[protocol.Local]*protocol.Error
}

func (f findings) gone(item protocol.Local) bool {
	found, answered := f.found[item]
	return answered && found == nil
}

// fetch reads items by their types. Those of no known type are looked for in every collection.
func (v *visit) fetch(ctx context.Context, types map[protocol.Local]string, d depth) (findings, error) {
	f := findings{map[protocol.Local]*stored{}, map[protocol.Local]*protocol.Error{}}
	typed, untyped := map[string][]int64{}, map[protocol.Kind][]int64{}
	for item, itemType := range types {
		if itemType == "" {
			untyped[item.Kind] = append(untyped[item.Kind], item.ID)
		} else {
			typed[itemType] = append(typed[itemType], item.ID)
		}
	}
	for _, itemType := range slices.Sorted(maps.Keys(typed)) {
		if err := v.fetchTyped(ctx, f, itemType, typed[itemType], d); err != nil {
			return f, err
		}
	}
	for kind, ids := range untyped {
		for _, c := range v.ofKind(kind) {
			var err error
			if ids, err = v.include(ctx, f, c, ids, d); err != nil && !isClosed(err) {
				return f, err
			}
		}
	}
	return f, nil
}

// include returns the IDs that the collection did not list.
func (v *visit) include(ctx context.Context, f findings, c *collection, ids []int64, d depth) ([]int64, error) {
	for some := range slices.Chunk(ids, pageSize) {
		items, _, err := v.page(ctx, c, d, params{"include": some})
		if err != nil {
			return ids, err
		}
		for _, item := range items {
			f.found[item.Local] = item
		}
	}
	return slices.DeleteFunc(ids, func(id int64) bool { return f.found[protocol.Local{Kind: c.kind(), ID: id}] != nil }), nil
}

func (v *visit) fetchTyped(ctx context.Context, f findings, itemType string, ids []int64, d depth) error {
	c, err := v.collection(ctx, itemType)
	if err != nil {
		return err
	}
	if c == nil {
		for _, id := range ids {
			f.failed[protocol.Local{Kind: protocol.KindOf(itemType), ID: id}] = hidden(itemType)
		}
		return nil
	}
	if ids, err = v.include(ctx, f, c, ids, d); err != nil {
		return err
	}
	// Plugins hide items from lists, so only the item's own route can tell that it was deleted.
	for _, id := range ids {
		local, looked := protocol.Local{Kind: c.kind(), ID: id}, v.siteTime()
		a, err := v.do(ctx, request{Method: http.MethodGet, Path: c.at(id), Body: params{"context": "edit", "_fields": c.wanted(d)}})
		switch {
		case err != nil:
		case a.ok():
			f.found[local], err = parseStored(c, c.schema, a.Body, looked)
		case saysGone(a):
			f.found[local] = nil
		default:
			f.failed[local] = v.failure(a, "read "+c.at(id))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func saysGone(a answer) bool {
	code := a.refusal().Code
	return code == "rest_post_invalid_id" || code == "rest_term_invalid"
}

// typesOf returns the items of links that have not been deleted.
func typesOf[K comparable](links map[K]*link) map[protocol.Local]string {
	types := map[protocol.Local]string{}
	for _, l := range links {
		if !l.Deleted {
			types[l.Local] = l.Type
		}
	}
	return types
}

// isClosed reports whether a route is closed to the sync user, while the site works.
func isClosed(err error) bool {
	failure, ok := errors.AsType[*protocol.Error](err)
	return ok && slices.Contains([]string{protocol.CodeForbidden, plugin.CodeRejected, codeUnsupported}, failure.Code)
}
