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

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// place is one address of an item.
type place struct {
	item    protocol.Local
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
				index[comparableAddress(urls[variant])], variants[comparableAddress(urls[variant])] = item, variant
			}
		}
	}
	note(slices.Collect(maps.Values(f.found))...)
	var slugs []string
	for _, address := range addresses {
		media := v.types[protocol.AttachmentType]
		switch {
		case index[comparableAddress(address)] != nil:
		case !v.isUpload(address):
			slugs = append(slugs, slugsIn(address)...)
		case media != nil:
			items, err := v.all(ctx, media, glance, params{"search": `"` + derivedName.ReplaceAllString(path.Base(comparableAddress(address)), "") + `"`})
			if note(items...); err != nil {
				return nil, err
			}
		}
	}
	for _, c := range append(v.ofKind(protocol.Post), v.ofKind(protocol.Term)...) {
		if len(slugs) > 0 && c.viewable {
			items, err := v.all(ctx, c, glance, params{"slug": slugs})
			if note(items...); err != nil && !isClosed(err) {
				return nil, err
			}
		}
	}
	places := map[string]place{}
	for _, address := range addresses {
		if item := index[comparableAddress(address)]; item != nil {
			f.found[item.Local], places[address] = item, place{item.Local, variants[comparableAddress(address)]}
		} else if local, inQuery := numbered(address); inQuery {
			places[address] = place{local, protocol.VariantQuery}
		}
	}
	return places, nil
}

func (v *visit) isUpload(address string) bool {
	under := func(prefix string) bool {
		return strings.HasPrefix(comparableAddress(address), comparableAddress(prefix)+"/")
	}
	return slices.ContainsFunc(v.addresses().Uploads, under)
}

// comparableAddress reduces the spellings of an address to one.
func comparableAddress(address string) string {
	_, rest, _ := strings.Cut(address, "//")
	if decoded, err := url.PathUnescape(rest); err == nil {
		rest = decoded
	}
	return strings.TrimPrefix(strings.TrimSuffix(rest, "/"), "www.")
}

// numbered returns the item whose ID stands in an address, as in "/?p=7" or "/archives/7".
func numbered(address string) (item protocol.Local, inQuery bool) {
	parsed, err := url.Parse(address)
	if err != nil {
		return item, false
	}
	for _, key := range []string{"p", "page_id", "attachment_id", "cat"} {
		if id, err := strconv.ParseInt(parsed.Query().Get(key), 10, 64); err == nil && key == "cat" {
			return protocol.Local{Kind: protocol.Term, ID: id}, true
		} else if err == nil {
			return protocol.Local{Kind: protocol.Post, ID: id}, true
		}
	}
	id, _ := strconv.ParseInt(path.Base(parsed.Path), 10, 64)
	return protocol.Local{Kind: protocol.Post, ID: id}, false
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
	urls[protocol.VariantPage] = item.url
	key := map[string]string{"page": "page_id", protocol.AttachmentType: "attachment_id", "term:category": "cat"}[item.of.itemType]
	if key == "" && item.Kind == protocol.Post {
		key = "p"
	}
	if key != "" {
		urls[protocol.VariantQuery] = v.home + "/?" + key + "=" + strconv.FormatInt(item.ID, 10)
	}
	return urls
}
