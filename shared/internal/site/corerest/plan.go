package corerest

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// unspoken fields are left out with no warning: the site sets them, or a type without them has no use for them.
var unspoken = []string{protocol.FieldType, protocol.FieldModified, "mime", "comment_status", "ping_status"}

// plan works out the requests of a job, and notes on its link what they would store.
func (j *job) plan() {
	j.wanted, j.update, j.Fields = protocol.Fields{}, params{}, j.fieldsToWrite()
	if j.borrowed {
		return
	}
	var left, buried []string
	for _, field := range slices.Sorted(maps.Keys(j.Fields)) {
		rows := j.Fields[field]
		if !j.translate(field, rows) && !isBlank(rows) && !slices.Contains(unspoken, field) {
			left = append(left, field)
		}
	}
	j.planLife()
	if len(left) > 0 {
		j.warn("Left out, because the site's REST API does not take them: %s.", wording.Fields(left))
	}
	if j.Origin.Canonical {
		j.warn("The canonical URL needs the plugin on that site.")
	}
	if j.link.Pending == nil {
		j.link.Pending = map[string]string{}
	}
	for _, field := range slices.Sorted(maps.Keys(j.wanted)) {
		if j.differs(field) {
			if j.link.Pending[field] = fingerprint(j.wanted[field]); (j.Overwrite || j.Keep) && j.link.Edits[field].Seq > 0 {
				buried = append(buried, field)
			}
		}
	}
	if len(buried) > 0 {
		j.warn("Edits made on this site were overwritten: %s.", wording.Fields(buried))
	}
}

func (j *job) fieldsToWrite() protocol.Fields {
	fields := protocol.Fields{}
	maps.Copy(fields, j.Fields)
	maps.DeleteFunc(fields, func(field string, rows []protocol.Text) bool {
		rev, once := j.Once[field]
		sitesOwn := j.Overwrite && len(rows) == 0 && strings.HasPrefix(field, protocol.MetaPrefix) && !slices.Contains(j.link.Written, field)
		return sitesOwn || once && rev <= j.link.Held[j.GID].Rev
	})
	if j.link.Unborn && j.of.kind() == protocol.Post {
		// A placeholder's own values must go, even where a route leaves these to the site.
		for _, field := range []string{protocol.FieldTitle, protocol.FieldSlug} {
			if fields[field] == nil {
				fields[field] = []protocol.Text{""}
			}
		}
	}
	return fields
}

func (j *job) differs(field string) bool { return !slices.Equal(j.wanted[field], j.item.fields[field]) }

func isBlank(rows []protocol.Text) bool {
	return !slices.ContainsFunc(rows, func(row protocol.Text) bool { return row != "" && row != "0" })
}

// translate adds a field to the update if it differs. It reports whether the field can travel.
func (j *job) translate(field string, rows []protocol.Text) bool {
	p, isProperty := j.of.properties()[field]
	taxonomy, isTerms := strings.CutPrefix(field, protocol.TaxonomyPrefix)
	key, isMeta := strings.CutPrefix(field, protocol.MetaPrefix)
	value := j.Fields.First(field)
	switch {
	case field == protocol.FieldLife:
		j.wanted[field] = rows
	case field == protocol.FieldFile:
		if files := j.files(); len(files) > 0 && j.link.Uploaded != files[0].SHA256 && !strings.Contains(j.link.Files, files[0].SHA256) {
			j.warn("The file %q has changed, and cannot be replaced without the plugin.", files[0].Name)
		}
	case field == protocol.FieldStatus && j.of.isMedia():
	case isProperty && j.schema.properties[p.name] && utf8.ValidString(value):
		j.setProperty(field, p, value)
	case isTerms && j.of.taxonomies[taxonomy] != "":
		if j.wanted[field] = idRows(idsIn(rows)); j.differs(field) {
			j.update[j.of.taxonomies[taxonomy]] = idsIn(rows)
		}
	case isMeta && j.schema.meta[key].Type != "":
		return j.setMeta(field, key, rows)
	default:
		return false
	}
	return true
}

func (j *job) setProperty(field string, p property, value string) {
	switch {
	case field == protocol.FieldStatus && !slices.Contains(j.schema.statuses, value):
		j.warn("The site has no status %q, so the copy is a draft.", value)
		value = "draft"
	case field == protocol.FieldAuthor && isBlank(j.Fields[field]):
		return
	}
	if j.wanted[field] = usual(field, []protocol.Text{protocol.Text(value)}); !j.differs(field) {
		return
	}
	switch value = j.wanted.First(field); {
	case field != protocol.FieldDate:
		j.update[p.name] = p.write(value)
	case value == "":
		j.update[p.name] = nil
	default:
		j.update[p.name] = strings.Replace(value, " ", "T", 1)
	}
}

func (j *job) setMeta(field, key string, rows []protocol.Text) bool {
	value, ok := j.schema.meta[key].value(rows)
	if !ok {
		return false
	}
	if j.wanted[field], _ = j.schema.meta[key].rows(value); j.differs(field) {
		meta, _ := j.update["meta"].(map[string]json.RawMessage)
		if meta == nil {
			meta = map[string]json.RawMessage{}
		}
		meta[key], j.update["meta"] = value, meta
	}
	return true
}

// planLife takes the item into the trash or out of it. The API does the first by DELETE, and the second by a status.
func (j *job) planLife() {
	life := cmp.Or(j.wanted.First(protocol.FieldLife), j.item.fields.First(protocol.FieldLife))
	switch {
	case life == protocol.Deleted:
		j.update, j.remove = nil, true
	case j.item.trashed() && life == protocol.Trashed:
		j.link.Status = cmp.Or(j.wanted.First(protocol.FieldStatus), j.link.Status)
		j.drop("status")
		j.drop("slug")
	case j.item.trashed():
		j.update["status"] = cmp.Or(j.wanted.First(protocol.FieldStatus), j.link.Status, "draft")
	case life == protocol.Trashed:
		// What is bound for the trash must not be published on its way.
		j.link.Status, j.remove = cmp.Or(j.wanted.First(protocol.FieldStatus), j.link.Status), true
		j.drop("status")
	}
}

// drop takes a property out of the write, and reports whether it was in the update.
func (j *job) drop(name string) bool {
	for field, p := range j.of.properties() {
		if p.name == name {
			delete(j.wanted, field)
		}
	}
	for taxonomy, property := range j.of.taxonomies {
		if property == name {
			delete(j.wanted, protocol.TaxonomyPrefix+taxonomy)
		}
	}
	_, sent := j.update[name]
	delete(j.update, name)
	return sent
}

// culprits gives the property that each of these refusals is about.
var culprits = map[string]string{
	"rest_invalid_author": "author", "rest_cannot_edit_others": "author", "rest_cannot_assign_sticky": "sticky",
	"rest_invalid_field": "sticky", "duplicate_term_slug": "slug",
}

// dropRefused leaves out the parts that a refusal names, and reports whether it named any.
func (j *job) dropRefused(r refusal, quote func(string) string) bool {
	var dropped []string
	for _, name := range append(slices.Sorted(maps.Keys(r.Data.Params)), culprits[r.Code]) {
		// Without its password, a protected post would be open to all.
		if name != "password" && name != "status" && j.drop(name) {
			dropped = append(dropped, name)
		}
	}
	meta, _ := j.update["meta"].(map[string]json.RawMessage)
	for _, key := range slices.Sorted(maps.Keys(meta)) {
		if key == r.Data.Key || strings.Contains(r.Message, "meta."+key+" ") || strings.Contains(r.Message, "meta."+key+"[") {
			delete(meta, key)
			delete(j.wanted, protocol.MetaPrefix+key)
			dropped = append(dropped, protocol.MetaPrefix+key)
		}
	}
	if len(dropped) > 0 {
		j.warn("Left out %s, which the site refused. (%s)", wording.Fields(dropped), quote(r.Message))
	}
	return len(dropped) > 0
}

// reportAltered names the fields that WordPress or a plugin stored otherwise than they were sent.
func (j *job) reportAltered() {
	var altered []string
	for _, field := range slices.Sorted(maps.Keys(j.wanted)) {
		if _, shown := j.item.fields[field]; shown && j.differs(field) && !isBlank(j.wanted[field]) && !j.looksUndated(field) {
			altered = append(altered, field)
		}
	}
	if len(altered) > 0 {
		j.warn("The site stored other values than were sent for: %s.", wording.Fields(altered))
	}
}

func (j *job) looksUndated(field string) bool {
	return field == protocol.FieldDate && j.wanted.First(field) == j.item.modified.Format(time.DateTime)
}
