package corerest

import (
	"context"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func (s *site) Describe(ctx context.Context, request protocol.DescribeRequest) (*protocol.Descriptions, error) {
	var known protocol.Descriptions
	return &known, s.exclusively(ctx, func(ctx context.Context, v *visit) (err error) {
		known, err = v.describe(ctx, request)
		return err
	})
}

func (v *visit) describe(ctx context.Context, request protocol.DescribeRequest) (known protocol.Descriptions, err error) {
	types := map[protocol.Local]string{}
	for _, id := range request.Posts {
		types[protocol.Local{Kind: protocol.Post, ID: id}] = ""
	}
	for _, id := range request.Terms {
		types[protocol.Local{Kind: protocol.Term, ID: id}] = ""
	}
	for _, address := range request.URLs {
		if item, _ := numbered(address); item.ID > 0 {
			types[item] = ""
		}
	}
	f, err := v.fetch(ctx, types, glance)
	if err != nil {
		return known, err
	}
	places, err := v.locate(ctx, request.URLs, f)
	if err != nil {
		return known, err
	}
	known, described, err := v.identify(ctx, f.found)
	if err != nil {
		return known, err
	}
	known.URLs = map[string]protocol.Description{}
	for _, address := range request.URLs {
		at := places[address]
		if d, ok := described[at.item]; ok {
			d.Variant = at.variant
			known.URLs[address] = d
		} else if v.isUpload(address) {
			// It may well exist, so copies keep the link and get a warning.
			gid := uuid.NewSHA1(uuid.NameSpaceURL, []byte(address)).String()
			known.URLs[address] = protocol.Description{Local: protocol.Local{Kind: protocol.File, ID: 1}, GID: gid, Type: protocol.FileType}
		}
	}
	if err := v.markHidden(ctx, &known, f.found, request.Readers); err != nil {
		return known, err
	}
	known.Users, err = v.describeUsers(ctx, request.Users)
	return known, err
}

// identify describes items, and gives an identity to those that have none.
func (v *visit) identify(ctx context.Context, items map[protocol.Local]*stored) (protocol.Descriptions, map[protocol.Local]protocol.Description, error) {
	known := protocol.Descriptions{Posts: map[int64]protocol.Description{}, Terms: map[int64]protocol.Description{}}
	links, err := v.linksAt(ctx, slices.Collect(maps.Keys(items)))
	if err != nil {
		return known, nil, err
	}
	c, described := v.changes(), map[protocol.Local]protocol.Description{}
	for local, item := range items {
		l := links[local]
		if item == nil || l == nil && isPlaceholder(item) {
			continue
		}
		if l == nil {
			l = c.introduce(item)
		}
		d := protocol.Description{Local: local, GID: l.GID, Type: l.Type, Slug: item.slug(), Seq: l.Seq}
		if l.Prints != nil && !l.Unborn && len(l.differing(item.fields)) > 0 {
			d.Seq++ // The next scan will stamp it, so the hub had better read it.
		}
		if described[local] = d; local.Kind == protocol.Term {
			known.Terms[local.ID] = d
		} else {
			known.Posts[local.ID] = d
		}
	}
	return known, described, c.save(ctx)
}
