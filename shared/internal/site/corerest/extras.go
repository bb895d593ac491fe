package corerest

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/wording"
)

// An extra is a property that the REST API shows and that cannot travel: the post format, which it gives
// no term for, and whatever plugins add with register_rest_field. A post that has any gets a warning.

// accountedFor lists the properties that travel under another name, or that each site works out for itself.
var accountedFor = []string{
	"id", "link", "meta", "status", "type", "date", "modified", "modified_gmt", "guid", "permalink_template", "generated_slug", "class_list",
	"source_url", "media_details", "media_type", "mime_type", "missing_image_sizes", "filename", "filesize", "count", "taxonomy", "_links",
}

// extrasOf lists a collection's extras. A plugin need not describe its own, so it looks at one whole item.
func (v *visit) extrasOf(ctx context.Context, c *collection, s *schema, query params) ([]string, error) {
	if known := c.extras.Load(); known != nil {
		return *known, nil
	}
	sample := with(query, params{"per_page": 1})
	delete(sample, "_fields")
	var items []map[string]json.RawMessage
	if _, err := v.get(ctx, c.path, sample, &items); err != nil || len(items) == 0 {
		return nil, err
	}
	extras := slices.DeleteFunc(slices.Sorted(maps.Keys(items[0])), func(name string) bool {
		return s.readOnly[name] || !plainPath.MatchString(name) || c.accountsFor(name)
	})
	c.extras.Store(&extras)
	return extras, nil
}

func (c *collection) accountsFor(name string) bool {
	for _, p := range c.properties() {
		if p.name == name {
			return true
		}
	}
	return slices.Contains(accountedFor, name) || slices.Contains(slices.Collect(maps.Values(c.taxonomies)), name)
}

// filledExtras names the extras that have a value in an item's properties.
func (c *collection) filledExtras(values map[string]json.RawMessage) (names []string) {
	known := c.extras.Load()
	if known == nil {
		return nil
	}
	for _, name := range *known {
		switch value := string(values[name]); {
		case slices.Contains([]string{"", "null", "false", "0", `""`, "[]", "{}"}, value), name == "format" && value == `"standard"`:
		case name == "format":
			names = append(names, "the format "+wording.Excerpt(value))
		default:
			names = append(names, fmt.Sprintf("the field %q", wording.Excerpt(name)))
		}
	}
	return names
}

// warnings names what a source shows of an item and cannot send.
func (item *stored) warnings(site string) []string {
	if len(item.extras) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Not copied, because %s does not have the plugin: %s.", site, strings.Join(item.extras, ", "))}
}
