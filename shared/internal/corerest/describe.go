package corerest

import (
	"context"
	"maps"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/wire"
)

func (s *site) Describe(ctx context.Context, request wire.DescribeRequest) (*wire.Descriptions, error) {
	var known wire.Descriptions
	return &known, s.exclusively(ctx, func(ctx context.Context, v *visit) (err error) {
		known, err = v.describe(ctx, request)
		return err
	})
}

func (v *visit) describe(ctx context.Context, request wire.DescribeRequest) (known wire.Descriptions, err error) {
	types := map[wire.Local]string{}
	for _, id := range request.Posts {
		types[wire.Local{Kind: wire.Post, ID: id}] = ""
	}
	for _, id := range request.Terms {
		types[wire.Local{Kind: wire.Term, ID: id}] = ""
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
	known.URLs = map[string]wire.Description{}
	for _, address := range request.URLs {
		at := places[address]
		if d, ok := described[at.item]; ok {
			d.Variant = at.variant
			known.URLs[address] = d
		} else if v.isUpload(address) {
			// It may well exist, so copies keep the link and get a warning.
			gid := uuid.NewSHA1(uuid.NameSpaceURL, []byte(address)).String()
			known.URLs[address] = wire.Description{Local: wire.Local{Kind: wire.File, ID: 1}, GID: gid, Type: wire.FileType}
		}
	}
	known.Users, err = v.describeUsers(ctx, request.Users)
	return known, err
}

// identify describes items, and gives an identity to those that have none.
func (v *visit) identify(ctx context.Context, items map[wire.Local]*stored) (wire.Descriptions, map[wire.Local]wire.Description, error) {
	known := wire.Descriptions{Posts: map[int64]wire.Description{}, Terms: map[int64]wire.Description{}}
	links, err := v.linksAt(ctx, slices.Collect(maps.Keys(items)))
	if err != nil {
		return known, nil, err
	}
	c, described := v.changes(), map[wire.Local]wire.Description{}
	for local, item := range items {
		l := links[local]
		if item == nil || l == nil && isPlaceholder(item) {
			continue
		}
		if l == nil {
			l = c.introduce(item)
		}
		d := wire.Description{Local: local, GID: l.GID, Type: l.Type, Slug: item.slug(), Seq: l.Seq}
		if l.Prints != nil && !l.Unborn && len(l.differing(item.fields)) > 0 {
			d.Seq++ // The next seal will stamp it, so the hub had better read it.
		}
		if described[local] = d; local.Kind == wire.Term {
			known.Terms[local.ID] = d
		} else {
			known.Posts[local.ID] = d
		}
	}
	return known, described, c.save(ctx)
}

// place is one address of an item.
type place struct {
	item    wire.Local
	variant string
}

// derivedName matches what WordPress adds to the name of an upload.
var derivedName = regexp.MustCompile(`(-e\d{13}|-scaled|-rotated|-pdf|-\d+x\d+)*\.\w+$`)

// locate finds what URLs point at, and adds it to f. No route does that, so candidates are found by name and compared.
func (v *visit) locate(ctx context.Context, addresses []string, f findings) (map[string]place, error) {
	index := map[string]*stored{}
	variants := map[string]string{}
	note := func(items ...*stored) {
		for _, item := range items {
			if item == nil {
				continue
			}
			urls := v.urlsOf(item)
			// The main file sorts first and the permalink before the plain form, and each wins over its equals.
			for _, variant := range slices.Backward(slices.Sorted(maps.Keys(urls))) {
				index[plain(urls[variant])], variants[plain(urls[variant])] = item, variant
			}
		}
	}
	note(slices.Collect(maps.Values(f.found))...)
	var slugs []string
	for _, address := range addresses {
		media := v.types[wire.AttachmentType]
		switch {
		case index[plain(address)] != nil:
		case !v.isUpload(address):
			slugs = append(slugs, slugsIn(address)...)
		case media != nil:
			items, err := v.all(ctx, media, glance, params{"search": `"` + derivedName.ReplaceAllString(path.Base(plain(address)), "") + `"`})
			if note(items...); err != nil {
				return nil, err
			}
		}
	}
	for _, c := range append(v.ofKind(wire.Post), v.ofKind(wire.Term)...) {
		if len(slugs) > 0 && c.viewable {
			items, err := v.all(ctx, c, glance, params{"slug": slugs})
			if note(items...); err != nil && !isClosed(err) {
				return nil, err
			}
		}
	}
	places := map[string]place{}
	for _, address := range addresses {
		if item := index[plain(address)]; item != nil {
			f.found[item.Local], places[address] = item, place{item.Local, variants[plain(address)]}
		} else if local, inQuery := numbered(address); inQuery {
			places[address] = place{local, wire.VariantQuery}
		}
	}
	return places, nil
}

func (v *visit) isUpload(address string) bool {
	under := func(prefix string) bool { return strings.HasPrefix(plain(address), plain(prefix)+"/") }
	return slices.ContainsFunc(v.addresses().Uploads, under)
}

// plain reduces the spellings of an address to one.
func plain(address string) string {
	_, rest, _ := strings.Cut(address, "//")
	if decoded, err := url.PathUnescape(rest); err == nil {
		rest = decoded
	}
	return strings.TrimPrefix(strings.TrimSuffix(rest, "/"), "www.")
}

// numbered returns the item whose ID stands in an address, as in "/?p=7" or "/archives/7".
func numbered(address string) (item wire.Local, inQuery bool) {
	parsed, err := url.Parse(address)
	if err != nil {
		return item, false
	}
	for _, key := range []string{"p", "page_id", "attachment_id", "cat"} {
		if id, err := strconv.ParseInt(parsed.Query().Get(key), 10, 64); err == nil && key == "cat" {
			return wire.Local{Kind: wire.Term, ID: id}, true
		} else if err == nil {
			return wire.Local{Kind: wire.Post, ID: id}, true
		}
	}
	id, _ := strconv.ParseInt(path.Base(parsed.Path), 10, 64)
	return wire.Local{Kind: wire.Post, ID: id}, false
}

func slugsIn(address string) []string {
	parsed, err := url.Parse(address)
	if err != nil {
		return nil
	}
	var slugs []string
	if last := path.Base(parsed.Path); last != "/" && last != "." {
		slugs = append(slugs, strings.TrimSuffix(last, path.Ext(last)))
	}
	for _, values := range parsed.Query() {
		slugs = append(slugs, values...)
	}
	return slugs
}

// urlsOf returns an item's addresses by variant.
func (v *visit) urlsOf(item *stored) map[string]string {
	urls := item.upload.urls()
	urls[wire.VariantPage] = item.url
	key := map[string]string{"page": "page_id", wire.AttachmentType: "attachment_id", "term:category": "cat"}[item.of.itemType]
	if key == "" && item.Kind == wire.Post {
		key = "p"
	}
	if key != "" {
		urls[wire.VariantQuery] = v.home + "/?" + key + "=" + strconv.FormatInt(item.ID, 10)
	}
	return urls
}

func (s *site) Resolve(ctx context.Context, request wire.ResolveRequest) (*wire.ResolveReply, error) {
	v, err := s.visit(ctx)
	if err != nil {
		return nil, err
	}
	links, err := v.linksOf(ctx, request.GIDs)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(links, func(_ string, l *link) bool { return l.Unborn })
	f, err := v.fetch(ctx, typesOf(links), depth(request.Inspect))
	if err != nil {
		return nil, err
	}
	reply := &wire.ResolveReply{Items: map[string]wire.Holding{}, Users: map[string]wire.Account{}, Uploads: map[string]string{}}
	for gid, l := range links {
		reply.Items[gid] = v.holding(gid, l, f, request.Inspect)
	}
	for key, user := range request.Users {
		if reply.Users[key], err = v.account(ctx, user); err != nil {
			return nil, err
		}
	}
	for _, upload := range request.Uploads {
		reply.Uploads[upload] = v.addresses().Uploads[0] + "/postferry-missing/" + upload
	}
	return reply, nil
}

func (v *visit) holding(gid string, l *link, f findings, inspect bool) wire.Holding {
	last := l.Held[gid]
	h := wire.Holding{ID: l.ID, Rev: last.Rev, Memo: last.Memo, Warnings: last.Warnings, Seq: l.Seq, Gone: l.Deleted || f.gone(l.Local)}
	unsealed := h.Gone && !l.Deleted
	if item := f.found[l.Local]; item != nil {
		if h.URLs = v.urlsOf(item); inspect {
			differing := l.differing(item.fields)
			unsealed = len(differing) > 0
			h.Altered = slices.DeleteFunc(slices.Clone(l.Written), func(field string) bool {
				return l.Edits[field].Seq == 0 && !slices.Contains(differing, field)
			})
		}
	}
	if gid != l.GID {
		h.Seq = 0 // Edits are read under the item's own identity.
	} else if unsealed {
		h.Seq++
	}
	return h
}
