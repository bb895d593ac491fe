package corerest

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// list returns the next posts of a listing with their types, and notes in reply how to go on.
func (v *visit) list(ctx context.Context, listing *protocol.Listing, reply *protocol.ReadReply) (map[protocol.Local]string, error) {
	// WordPress compares local times, so the bounds are loose here and exact below.
	query := params{}
	if since, err := time.Parse(time.DateTime, listing.Since); err == nil {
		query["after"] = since.Add(-24 * time.Hour).Format(time.RFC3339)
	}
	if until, err := time.Parse(time.DateTime, listing.Until); err == nil {
		query["before"] = until.Add(24 * time.Hour).Format(time.RFC3339)
	}
	var posts []*stored
	// Above complete, some type has posts that were not listed.
	complete := int64(math.MaxInt64)
	for _, postType := range listing.Types {
		c := v.types[postType]
		if c == nil {
			continue
		}
		some, total, more, err := v.pageAfter(ctx, c, query, listing.After)
		if err != nil {
			return nil, err
		}
		if posts = append(posts, some...); more {
			complete = min(complete, some[len(some)-1].ID)
		}
		if listing.Count && len(query) == 0 {
			reply.Total += total
		}
	}
	slices.SortFunc(posts, func(a, b *stored) int { return cmp.Compare(a.ID, b.ID) })
	reply.More, reply.Last = complete < math.MaxInt64, listing.After
	types := map[protocol.Local]string{}
	for _, post := range posts {
		if post.ID > complete || len(types) >= max(listing.Limit, 1) {
			reply.More = true
			break
		}
		reply.Last = post.ID
		date := cmp.Or(post.fields.First(protocol.FieldDate), post.modified.Format(time.DateTime))
		if date >= listing.Since && (listing.Until == "" || date < listing.Until) {
			types[post.Local] = post.of.itemType
		}
	}
	return types, nil
}

// pageAfter returns the posts that follow an ID. The API pages only by offset, so it searches for the right one.
func (v *visit) pageAfter(ctx context.Context, c *collection, query params, after int64) (posts []*stored, total int, more bool, err error) {
	low, high, offset := 0, math.MaxInt, 0
	if kept, ok := v.bookmarks.Load(c.itemType); ok {
		offset = kept.(bookmark).before(after)
	}
	for {
		page, total, err := v.page(ctx, c, glance, with(query, params{"offset": offset}))
		if err != nil {
			return nil, 0, false, err
		}
		mark := bookmark{offset: offset}
		for _, post := range page {
			mark.ids = append(mark.ids, post.ID)
		}
		v.bookmarks.Store(c.itemType, mark)
		more = offset+pageSize < total
		skipped := slices.IndexFunc(page, func(post *stored) bool { return post.ID > after })
		switch {
		case offset > low && (skipped == 0 || len(page) == 0):
			high = offset
			offset = (low + high) / 2
		case skipped < 0 && more:
			low = offset + pageSize
			high = max(min(high, total), low)
			offset = (low + high) / 2
		case skipped < 0:
			return nil, total, false, nil
		default:
			return page[skipped:], total, more, nil
		}
	}
}

// bookmark is the last page that a listing read.
type bookmark struct {
	offset int
	ids    []int64
}

// before guesses the offset of the last post up to an ID.
func (b bookmark) before(id int64) int {
	if at, _ := slices.BinarySearch(b.ids, id+1); at > 0 {
		return b.offset + at - 1
	}
	return 0
}
