package corerest

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A post or attachment starts as a placeholder, whose slug holds its identity.
// If the reply is lost, the next try finds it by that. A term is found by its own slug.
func placeholderSlug(gid string) string { return "postferry-" + gid }

var placeholderPattern = regexp.MustCompile(`^postferry-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)

func isPlaceholder(item *stored) bool { return placeholderPattern.MatchString(item.slug()) }

// adoptOrCreate gives an item to each job of one collection that has none.
func (v *visit) adoptOrCreate(ctx context.Context, c *changes, jobs []*job) error {
	var slugs []string
	for _, j := range jobs {
		if slugs = append(slugs, placeholderSlug(j.GID)); j.Fields.First(protocol.FieldSlug) != "" {
			slugs = append(slugs, j.Fields.First(protocol.FieldSlug))
		}
	}
	candidates, err := v.all(ctx, jobs[0].of, whole, params{"slug": slugs})
	if err != nil {
		return err
	}
	var locals []protocol.Local
	for _, item := range candidates {
		locals = append(locals, item.Local)
	}
	links, err := v.linksAt(ctx, locals)
	if err != nil {
		return err
	}
	var fresh []*job
	for _, j := range jobs {
		if err := v.adopt(ctx, c, j, candidates, links); err != nil {
			return err
		}
		switch {
		case j.item != nil || j.done:
		case j.Fields.First(protocol.FieldLife) == protocol.Deleted:
			j.end(protocol.Gone)
		case j.of.isMedia():
			if err := v.createAttachment(ctx, c, j); err != nil {
				return err
			}
		default:
			fresh = append(fresh, j)
		}
	}
	return v.create(ctx, c, fresh)
}

func (v *visit) adopt(ctx context.Context, c *changes, j *job, candidates []*stored, links map[protocol.Local]*link) error {
	// Anyone can give a post that slug, but such a post's copy is not unborn.
	isOwnPlaceholder := func(item *stored) bool {
		l := links[item.Local]
		return item.slug() == placeholderSlug(j.GID) && (l == nil || l.Unborn)
	}
	if at := slices.IndexFunc(candidates, isOwnPlaceholder); at >= 0 {
		j.beginWith(c, candidates[at])
		return v.finishUpload(ctx, j)
	}
	for _, item := range candidates {
		l := links[item.Local]
		if item.slug() != j.Fields.First(protocol.FieldSlug) || item.trashed() || l != nil && (l.Unborn || slices.Contains(j.Distinct, l.GID)) {
			continue
		}
		same, err := v.isSame(ctx, j, item, l)
		if err != nil {
			return err
		}
		if !same {
			continue
		}
		allowed, err := v.allowsAdopting(ctx, j, item)
		if err != nil {
			return err
		}
		if !allowed && (l == nil || l.GID != j.TakeOver) {
			if j.passOver(item, l); j.done {
				return nil
			}
		} else {
			links[item.Local] = j.adopt(c, item, l)
			return nil
		}
	}
	return nil
}

func (v *visit) isSame(ctx context.Context, j *job, item *stored, l *link) (bool, error) {
	sameDate := item.fields.First(protocol.FieldDate) == j.Fields.First(protocol.FieldDate)
	if !j.of.isMedia() {
		return item.Kind == protocol.Term || sameDate || j.MatchSlug, nil
	}
	// A source can hold one picture twice, and their copies must stay two.
	files := j.files()
	if len(files) == 0 || fileName(item.upload.URL) != string(files[0].Name) || !sameDate && l != nil && l.Held[l.GID].Rev > 0 {
		return false, nil
	}
	file, err := v.hash(ctx, item.upload.URL)
	if errors.Is(err, errUnavailable) {
		return false, nil
	}
	return file.SHA256 == files[0].SHA256, err
}

// adopt takes an item that was there, unless it is a twin. It returns the item's link.
func (j *job) adopt(c *changes, item *stored, l *link) *link {
	switch {
	case l == nil:
		l = &link{Local: item.Local, Type: j.Type, GID: j.GID}
	case l.Prints == nil && len(l.Held) == 1 && l.Uploaded == "" && c.dirty[l.Local] == nil:
		l.GID = j.GID
	case item.Kind == protocol.Term || j.of.isMedia():
	case l.GID == j.TakeOver:
		l.GID = j.GID // The former identity stays in Held, as an alias.
	default:
		j.result.Twin = l.GID
		j.end(protocol.Twin)
		return l
	}
	// Slugs are unique in a taxonomy, so a different term with this slug has to do.
	name := item.fields.First(protocol.FieldTitle)
	if j.borrowed = item.Kind == protocol.Term && (name != j.Fields.First(protocol.FieldTitle) || j.Limits != nil); j.borrowed {
		j.warn("The site's own term %q has the same slug, and is used as it is.", name)
	}
	j.attach(c, l, item, protocol.Adopted)
	return l
}

func (j *job) beginWith(c *changes, item *stored) {
	j.attach(c, &link{Local: item.Local, Type: j.Type, GID: j.GID, Unborn: true}, item, protocol.Created)
}

func (j *job) attach(c *changes, l *link, item *stored, outcome protocol.Outcome) {
	if former := j.link; former != nil && former.Local != l.Local {
		l.Seq = max(l.Seq, former.Seq)
		c.retire(former)
	}
	if files := j.files(); len(files) > 0 {
		l.Uploaded = files[0].SHA256
	}
	c.name(l, j.GID)
	j.link, j.item, j.result.Outcome = l, item, outcome
}

func (v *visit) create(ctx context.Context, c *changes, jobs []*job) error {
	requests := make([]request, len(jobs))
	for i, j := range jobs {
		// It is a draft by default. Saying so, with a slug, makes WordPress log warnings of its own.
		body := params{"slug": placeholderSlug(j.GID), "title": placeholderSlug(j.GID)}
		if j.of.kind() == protocol.Term {
			body = params{"name": j.Fields.First(protocol.FieldTitle), "slug": j.Fields.First(protocol.FieldSlug)}
			if parents := idsIn(j.Fields[protocol.FieldParent]); len(parents) > 0 && j.schema.properties["parent"] {
				body["parent"] = parents[0]
			}
		}
		requests[i] = j.request(http.MethodPost, j.of.path, body)
		requests[i].creates = true
	}
	looked := v.siteTime()
	answers, err := v.doAll(ctx, requests)
	for i, a := range answers {
		if err := v.created(c, jobs[i], a, looked); err != nil {
			return err
		}
	}
	return err
}

func (v *visit) created(c *changes, j *job, a answer, looked time.Time) error {
	if !a.ok() {
		j.fail(v.failure(a, "create it"))
		return nil
	}
	item, err := parseStored(j.of, j.schema, a.Body, looked)
	if err == nil {
		j.beginWith(c, item)
	}
	return err
}

// byCollection groups the jobs that still need an item.
func byCollection(jobs []*job) [][]*job {
	groups := map[string][]*job{}
	for _, j := range jobs {
		if !j.done && j.item == nil {
			groups[j.Type] = append(groups[j.Type], j)
		}
	}
	var ordered [][]*job
	for _, itemType := range slices.Sorted(maps.Keys(groups)) {
		ordered = append(ordered, groups[itemType])
	}
	return ordered
}
