package corerest

import (
	"encoding/json"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	restTime     = "2006-01-02T15:04:05"
	featured     = "meta:_thumbnail_id"
	pageTemplate = "meta:_wp_page_template"
)

// form says how a field is written in JSON.
type form int

const (
	text form = iota
	// raw is text that is read from the property's "raw" member.
	raw
	number
	flag
)

// property is the place of a field in the REST API.
type property struct {
	name string
	form form
}

var (
	termProperties = map[string]property{
		protocol.FieldTitle: {"name", text}, protocol.FieldContent: {"description", text}, protocol.FieldSlug: {"slug", text}, protocol.FieldParent: {"parent", number},
	}
	postProperties = map[string]property{
		protocol.FieldTitle: {"title", raw}, protocol.FieldContent: {"content", raw}, protocol.FieldExcerpt: {"excerpt", raw},
		protocol.FieldSlug: {"slug", text}, protocol.FieldStatus: {"status", text}, protocol.FieldDate: {"date_gmt", text},
		protocol.FieldPassword: {"password", text}, protocol.FieldAuthor: {"author", number}, protocol.FieldParent: {"parent", number},
		"order": {"menu_order", number}, "sticky": {"sticky", flag}, "comment_status": {"comment_status", text}, "ping_status": {"ping_status", text},
		featured: {"featured_media", number}, pageTemplate: {"template", text},
	}
	mediaProperties = map[string]property{
		protocol.FieldTitle: {"title", raw}, protocol.FieldContent: {"description", raw}, protocol.FieldExcerpt: {"caption", raw},
		protocol.FieldSlug: {"slug", text}, protocol.FieldDate: {"date_gmt", text}, protocol.FieldAuthor: {"author", number}, protocol.FieldParent: {"post", number},
		"comment_status": {"comment_status", text}, "ping_status": {"ping_status", text}, "meta:_wp_attachment_image_alt": {"alt_text", text},
	}
)

func (c *collection) properties() map[string]property {
	switch {
	case c.kind() == protocol.Term:
		return termProperties
	case c.isMedia():
		return mediaProperties
	}
	return postProperties
}

// depth says how much of an item is asked for.
type depth bool

const (
	// glance leaves out a post's long texts, which cost the site most.
	glance depth = false
	whole  depth = true
)

// wanted is the value of _fields. It spares the site the rendering of content.
func (c *collection) wanted(d depth) string {
	names := []string{"id", "link", "meta", "status", "modified_gmt"}
	if c.isMedia() {
		names = append(names, "source_url", "media_details", "mime_type")
	}
	for field, p := range c.properties() {
		switch {
		case p.form != raw:
			names = append(names, p.name)
		case d == whole || field == protocol.FieldTitle:
			names = append(names, p.name+".raw")
		}
	}
	for _, name := range c.taxonomies {
		names = append(names, name)
	}
	return strings.Join(names, ",")
}

// stored is an item as the site shows it.
type stored struct {
	protocol.Local
	of  *collection
	url string
	// fields has an entry, perhaps with no rows, for each field that the site shows. For
	// protocol.FieldFile it has only the files' addresses, since their hashes cost a download.
	fields           protocol.Fields
	modified, looked time.Time
	upload           upload
	// extras names what the item has that cannot travel.
	extras []string
}

var trashSuffix = regexp.MustCompile(`__trashed(-\d+)?$`)

func parseStored(c *collection, s *schema, data json.RawMessage, looked time.Time) (*stored, error) {
	var head struct {
		upload
		ID       int64                   `json:"id"`
		Link     string                  `json:"link"`
		Status   string                  `json:"status"`
		Modified string                  `json:"modified_gmt"`
		Meta     object[json.RawMessage] `json:"meta"`
	}
	var values map[string]json.RawMessage
	if json.Unmarshal(data, &head) != nil || json.Unmarshal(data, &values) != nil || head.ID <= 0 {
		return nil, badReply()
	}
	item := &stored{Local: protocol.Local{Kind: c.kind(), ID: head.ID}, of: c, url: head.Link, looked: looked, upload: head.upload, extras: c.filledExtras(values)}
	item.modified, _ = time.Parse(restTime, head.Modified) // Terms have none.
	item.fields = protocol.Fields{protocol.FieldType: {protocol.Text(c.itemType)}, protocol.FieldLife: {protocol.Live}}
	for key, value := range head.Meta {
		if rows, ok := s.meta[key].rows(value); ok {
			item.fields[protocol.MetaPrefix+key] = rows
		}
	}
	for field, p := range c.properties() {
		if value, ok := p.read(values[p.name]); ok {
			item.fields[field] = usual(field, []protocol.Text{protocol.Text(value)})
		}
	}
	for taxonomy, name := range c.taxonomies {
		var ids []int64
		if json.Unmarshal(values[name], &ids) == nil {
			item.fields[protocol.TaxonomyPrefix+taxonomy] = idRows(ids)
		}
	}
	if c.kind() == protocol.Post {
		item.finishPost(head.Status)
	}
	return item, nil
}

func (item *stored) finishPost(status string) {
	set := func(field, value string) { item.fields[field] = []protocol.Text{protocol.Text(value)} }
	date := item.fields.First(protocol.FieldDate)
	// The API shows an undated draft as dated at its last save.
	if isUnpublished(status) && date == item.modified.Format(restTime) {
		date = ""
	}
	set(protocol.FieldDate, strings.Replace(date, "T", " ", 1))
	set(protocol.FieldStatus, status)
	if status == "trash" {
		delete(item.fields, protocol.FieldStatus)
		set(protocol.FieldLife, protocol.Trashed)
		set(protocol.FieldSlug, trashSuffix.ReplaceAllString(item.fields.First(protocol.FieldSlug), ""))
	}
	if item.of.isMedia() {
		set("mime", item.upload.Mime)
		set(protocol.FieldFile, item.upload.outline())
	}
}

func isUnpublished(status string) bool { return status == "draft" || status == "pending" }

func (p property) read(value json.RawMessage) (string, bool) {
	var err error
	switch p.form {
	case raw:
		var member struct{ Raw *string }
		if json.Unmarshal(value, &member) != nil || member.Raw == nil {
			return "", false
		}
		return *member.Raw, true
	case number:
		var n int64
		err = json.Unmarshal(value, &n)
		return strconv.FormatInt(n, 10), err == nil
	case flag:
		if string(value) == "true" {
			return "1", true
		}
		return "0", value != nil
	default:
		var s string
		err = json.Unmarshal(value, &s)
		return s, err == nil
	}
}

func (p property) write(value string) any {
	switch p.form {
	case number:
		n, _ := strconv.ParseInt(value, 10, 64)
		return n
	case flag:
		return value == "1"
	default:
		return value
	}
}

// usual returns a property's rows as they are read. Meta that has a property of its own is absent when empty.
func usual(field string, rows []protocol.Text) []protocol.Text {
	value := protocol.Fields{field: rows}.First(field)
	if strings.HasPrefix(field, protocol.MetaPrefix) && (value == "" || field == featured && value == "0" || field == pageTemplate && value == "default") {
		return nil
	}
	return []protocol.Text{protocol.Text(value)}
}

func idRows(ids []int64) []protocol.Text {
	var rows []protocol.Text
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		rows = append(rows, protocol.Text(strconv.FormatInt(id, 10)))
	}
	return rows
}

func idsIn(rows []protocol.Text) []int64 {
	ids := []int64{}
	for _, row := range rows {
		if id, err := strconv.ParseInt(string(row), 10, 64); err == nil && id > 0 {
			ids = append(ids, id)
		}
	}
	return ids
}

func (item *stored) slug() string { return item.fields.First(protocol.FieldSlug) }

func (item *stored) trashed() bool { return item.fields.First(protocol.FieldLife) == protocol.Trashed }
