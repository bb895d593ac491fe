package simulation

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	termType   = protocol.TermTypePrefix + "category"
	termField  = protocol.TaxonomyPrefix + "category"
	imageField = protocol.MetaPrefix + "_thumbnail_id"
)

var (
	textFields      = []string{protocol.FieldTitle, protocol.FieldExcerpt, protocol.MetaPrefix + "colour"}
	referenceFields = []string{protocol.FieldParent, imageField}
)

// change is one field that a user set.
type change struct {
	site, item, field, value string
	// replaced is what the user saw in the field.
	replaced string
}

// history is what users did, in order. Every text that they write is unique.
type history struct {
	changes     []change
	partChanges []partChange
	// favouriteParts lists the fields whose parts users edit.
	favouriteParts []string
	everPassed     passes
	homes          map[string]string
	counter        int
	// written counts the writes that changed a site, and violations lists those that should not have.
	written    int
	violations []string
}

func rows(value string) []protocol.Text {
	if value == "" {
		return nil
	}
	return []protocol.Text{protocol.Text(value)}
}

func (w *world) unique(prefix string) string {
	w.counter++
	return prefix + strconv.Itoa(w.counter)
}

func (w *world) set(s *site, it *item, fields protocol.Fields) {
	w.clock = w.clock.Add(time.Millisecond)
	for _, field := range slices.Concat(textFields, referenceFields, []string{protocol.FieldLife}) {
		if value, named := fields[field]; named {
			c := change{site: s.name, item: it.name, field: field, replaced: s.value(it, field)}
			c.value = s.value(&item{fields: protocol.Fields{field: value}}, field)
			w.changes = append(w.changes, c)
			w.tell("%s: %s %s = %q", s.name, it.name, field, c.value)
		}
	}
	s.edit(it, fields)
	w.clock = w.clock.Add(time.Millisecond)
}

func (w *world) create(s *site, itemType string) *item {
	name := w.unique(itemType + "-")
	it := s.add(fmt.Sprintf("00000000-0000-7000-8000-%012d", w.counter), itemType, name)
	if w.homes == nil {
		w.homes = map[string]string{}
	}
	w.homes[name] = s.name
	fields := protocol.Fields{protocol.FieldType: rows(itemType), protocol.FieldSlug: rows(name), protocol.FieldLife: rows(protocol.Live), protocol.FieldTitle: rows(w.unique("text"))}
	if itemType == "post" {
		maps.Copy(fields, w.firstParts())
	}
	if itemType == protocol.AttachmentType {
		hash := fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
		s.files[hash] = name
		set, err := json.Marshal(protocol.FileSet{Files: []protocol.FileInfo{{Name: "a.png", SHA256: hash, Size: int64(len(name))}}})
		must(err)
		fields[protocol.FieldFile] = rows(string(set))
	}
	w.set(s, it, fields)
	return it
}

func (w *world) someOrNew(s *site, itemType string) *item {
	if items := s.present(itemType); len(items) > 0 && w.chance(0.8) {
		return pick(w, items)
	}
	return w.create(s, itemType)
}

// act has a user do one thing on some site.
func (w *world) act(deleting bool) {
	s := pick(w, w.sites)
	if len(s.present("post")) == 0 {
		s = w.sites[0]
	}
	post := w.someOrNew(s, "post")
	link := func(field string, to *item) {
		if to != post && s.value(post, field) != to.name {
			w.set(s, post, protocol.Fields{field: rows(strconv.FormatInt(to.ID, 10))})
		}
	}
	switch kind := w.random.IntN(20); {
	case kind == 0 && post.fields.First(textFields[2]) != "":
		w.set(s, post, protocol.Fields{textFields[2]: nil})
	case kind == 1:
		link(protocol.FieldParent, w.someOrNew(s, "post"))
	case kind == 2:
		w.editTerms(s, post)
	case kind == 3:
		link(imageField, w.someOrNew(s, protocol.AttachmentType))
	case kind == 4 && len(s.present(termType)) > 0:
		w.set(s, pick(w, s.present(termType)), protocol.Fields{protocol.FieldTitle: rows(w.unique("text"))})
	case kind == 5 && deleting:
		w.set(s, post, protocol.Fields{protocol.FieldLife: rows(protocol.Deleted)})
	case kind == 6 && len(w.routes[s.name]) > 0:
		w.tell("resync from %s", s.name)
		w.resync(s)
	case kind < 9 && post.fields.First(protocol.FieldLife) == protocol.Live:
		w.set(s, post, protocol.Fields{protocol.FieldLife: rows(protocol.Trashed)})
	case post.fields.First(protocol.FieldLife) == protocol.Trashed:
		w.set(s, post, protocol.Fields{protocol.FieldLife: rows(protocol.Live)})
	case kind < 12:
		w.editPart(s, post)
	default:
		w.set(s, post, protocol.Fields{pick(w, textFields): rows(w.unique("text"))})
	}
}

func (w *world) resync(s *site) {
	e := w.engine
	w.spawn(0, func(ctx context.Context) error {
		_, err := e.Jobs.StartJob(ctx, hubapi.JobRequest{Kind: hubapi.Resync, From: s.name})
		return err
	})
}
