package wording

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// FieldCanonical stands for a copy's canonical URL in a list of fields.
const FieldCanonical = "canonical"

// fieldNames has the words of WordPress's editor for the protocol's fields. The plugin's Field_Names has the same.
var fieldNames = map[string]string{
	protocol.FieldType:              "post type",
	protocol.FieldLife:              "trash state",
	protocol.FieldDate:              "publish date",
	protocol.FieldModified:          "modification date",
	protocol.FieldAttached:          "attached files",
	"content_filtered":              "content source",
	"comment_status":                "comment setting",
	"ping_status":                   "pingback setting",
	FieldCanonical:                  "canonical URL",
	"sticky":                        "sticky setting",
	"mime":                          "file type",
	"tax:category":                  "categories",
	"tax:post_tag":                  "tags",
	"tax:post_format":               "format",
	"tax:product_cat":               "product categories",
	"tax:product_tag":               "product tags",
	"meta:_thumbnail_id":            "featured image",
	"meta:_wp_page_template":        "template",
	"meta:_wp_attachment_image_alt": "alternative text",
}

// Field names a field as an editor would, in lower case and with no article.
func Field(field string) string {
	if name, known := fieldNames[field]; known {
		return name
	}
	if key, isMeta := strings.CutPrefix(field, protocol.MetaPrefix); isMeta {
		return fmt.Sprintf("custom field %q", Excerpt(key))
	}
	if taxonomy, isTerms := strings.CutPrefix(field, protocol.TaxonomyPrefix); isTerms {
		return fmt.Sprintf("%q terms", Excerpt(taxonomy))
	}
	if owner, name, isAdapters := strings.Cut(strings.TrimPrefix(field, "optional:"), ":"); isAdapters {
		return fmt.Sprintf("%s field %q", Excerpt(owner), Excerpt(name))
	}
	return Excerpt(field)
}

// Fields lists some fields, or the first of many.
func Fields(fields []string) string {
	const mostNamed = 20
	var names []string
	for _, field := range fields[:min(len(fields), mostNamed)] {
		names = append(names, Field(field))
	}
	if len(fields) > mostNamed {
		return strings.Join(names, ", ") + " and more"
	}
	return strings.Join(names, ", ")
}

var typeNames = map[string]string{
	"term:post_tag":     "tag",
	"term:post_format":  "format",
	"term:product_cat":  "product category",
	"term:product_tag":  "product tag",
	"wp_block":          "pattern",
	"wp_navigation":     "navigation menu",
	"product_variation": "product variation",
	"elementor_library": "Elementor template",
}

// Type names a type of item.
func Type(itemType string) string {
	return cmp.Or(typeNames[itemType], Excerpt(strings.TrimSuffix(strings.TrimPrefix(itemType, protocol.TermTypePrefix), ":")))
}
