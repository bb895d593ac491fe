package corerest

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// catalog is what a site's REST API offers.
type catalog struct {
	loaded  time.Time
	title   string
	home    string
	can     map[string]bool
	uploads string
	// types holds post types and taxonomies, by the type of their items.
	types map[string]*collection
}

// collection is the route of one post type or taxonomy.
type collection struct {
	itemType, path string
	viewable       bool
	// taxonomies gives the property that holds each taxonomy of a post type.
	taxonomies map[string]string

	// extras is nil until extrasOf has looked.
	extras atomic.Pointer[[]string]

	mu     sync.Mutex
	schema *schema
}

// schema is what the items of a collection have.
type schema struct {
	batches    bool
	properties map[string]bool
	readOnly   map[string]bool
	statuses   []string
	meta       map[string]metaSchema
}

func (c *collection) kind() protocol.Kind { return protocol.KindOf(c.itemType) }
func (c *collection) isMedia() bool       { return c.itemType == protocol.AttachmentType }
func (c *collection) at(id int64) string  { return c.path + "/" + strconv.FormatInt(id, 10) }

var (
	// internalTypes are WordPress's own workings, and some are not addressed by ID.
	internalTypes = []string{"nav_menu_item", "wp_template", "wp_template_part", "wp_global_styles", "wp_font_family", "wp_font_face", "term:nav_menu"}
	plainPath     = regexp.MustCompile(`^[\w./-]+$`)
)

type registration struct {
	Base       string   `json:"rest_base"`
	Namespace  string   `json:"rest_namespace"`
	Viewable   bool     `json:"viewable"`
	Types      []string `json:"types"`
	Visibility struct {
		Public bool `json:"publicly_queryable"`
	} `json:"visibility"`
}

func loadCatalog(ctx context.Context, c *client) (*catalog, error) {
	var me struct {
		Capabilities object[bool] `json:"capabilities"`
	}
	var index struct{ Name, Home string }
	var types, taxonomies object[registration]
	edit := params{"context": "edit"}
	for _, read := range []struct {
		path  string
		query params
		into  any
	}{
		{"/wp/v2/users/me", edit, &me},
		{"/", params{"_fields": "name,home"}, &index},
		{"/wp/v2/types", edit, &types},
		{"/wp/v2/taxonomies", edit, &taxonomies},
	} {
		if _, err := c.get(ctx, read.path, read.query, read.into); err != nil {
			return nil, err
		}
	}
	found := &catalog{loaded: c.now(), title: index.Name, home: strings.TrimRight(index.Home, "/"), can: me.Capabilities, types: map[string]*collection{}}
	for name, r := range types {
		found.add(name, r)
	}
	for name, r := range taxonomies {
		if !found.add(protocol.TermTypePrefix+name, r) {
			continue
		}
		for _, postType := range r.Types {
			if posts := found.types[postType]; posts != nil {
				posts.taxonomies[name] = r.Base
			}
		}
	}
	return found, found.findUploads(ctx, c)
}

func (c *catalog) add(itemType string, r registration) bool {
	path := "/" + cmp.Or(r.Namespace, "wp/v2") + "/" + r.Base
	if slices.Contains(internalTypes, itemType) || !plainPath.MatchString(path) {
		return false
	}
	c.types[itemType] = &collection{itemType: itemType, path: path, viewable: r.Viewable || r.Visibility.Public, taxonomies: map[string]string{}}
	return true
}

// findUploads learns the uploads folder from the newest image, since no route names it.
func (c *catalog) findUploads(ctx context.Context, from *client) error {
	if c.types[protocol.AttachmentType] == nil {
		return nil
	}
	var images []upload
	query := params{"per_page": 1, "media_type": "image", "context": "edit", "_fields": "source_url,media_details"}
	if _, err := from.get(ctx, c.types[protocol.AttachmentType].path, query, &images); err != nil {
		return err
	}
	for _, image := range images {
		if prefix, ok := strings.CutSuffix(image.URL, "/"+image.details().File); ok {
			c.uploads = prefix
		}
	}
	return nil
}

func (c *catalog) addresses() protocol.Addresses {
	usual := c.home + "/wp-content/uploads"
	if c.uploads == "" || strings.HasPrefix(c.uploads, usual) {
		return protocol.Addresses{Home: c.home, Uploads: []string{cmp.Or(c.uploads, usual)}}
	}
	return protocol.Addresses{Home: c.home, Uploads: []string{c.uploads, usual}}
}

// ofKind lists collections, the likeliest first.
func (c *catalog) ofKind(kind protocol.Kind) []*collection {
	var found []*collection
	for _, name := range append([]string{"post", protocol.AttachmentType, "page"}, slices.Sorted(maps.Keys(c.types))...) {
		if one := c.types[name]; one != nil && one.kind() == kind && !slices.Contains(found, one) {
			found = append(found, one)
		}
	}
	return found
}

func (c *client) schemaOf(ctx context.Context, of *collection) (*schema, error) {
	of.mu.Lock()
	defer of.mu.Unlock()
	if of.schema != nil {
		return of.schema, nil
	}
	a, err := c.do(ctx, request{Method: http.MethodOptions, Path: of.path})
	if err != nil {
		return nil, err
	}
	var options struct {
		Endpoints []struct {
			AllowBatch struct{ V1 bool } `json:"allow_batch"`
		}
		Schema struct {
			Properties map[string]struct {
				Enum       []string
				ReadOnly   bool
				Properties object[metaSchema]
			}
		}
	}
	// Plugins describe their own properties in any way, and what does not fit is passed over.
	_ = json.Unmarshal(a.Body, &options)
	properties := options.Schema.Properties
	if len(properties) == 0 {
		return nil, protocol.Refuse(codeUnsupported, "Apply the configuration again if it was removed.", "The REST API does not describe %s.", of.path)
	}
	found := &schema{properties: map[string]bool{}, readOnly: map[string]bool{}, statuses: properties["status"].Enum, meta: properties["meta"].Properties}
	for name, property := range properties {
		found.properties[name], found.readOnly[name] = true, property.ReadOnly
	}
	for _, endpoint := range options.Endpoints {
		found.batches = found.batches || endpoint.AllowBatch.V1
	}
	of.schema = found
	return found, nil
}

// object is a map that PHP may send as an empty list. Members of another type are left zero.
type object[V any] map[string]V

func (o *object[V]) UnmarshalJSON(data []byte) error {
	_ = json.Unmarshal(data, (*map[string]V)(o))
	return nil
}
