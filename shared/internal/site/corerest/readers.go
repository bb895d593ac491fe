package corerest

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// editorsOf takes the author for an item's editor, since the REST API names no other. Editors may read everything, and are left out.
func editorsOf(item *protocol.Item, authorID int64, author protocol.User) []protocol.Editor {
	switch {
	case author.Rank == 0:
		return nil
	case author.Rank >= protocol.RankEditor:
		return []protocol.Editor{}
	}
	return []protocol.Editor{{ID: authorID, Seq: item.Seq, EditsPublished: author.Rank == protocol.RankAuthor}}
}

// markHidden says which of the described posts each reader may not read. A reader may read what is public, and their own.
func (v *visit) markHidden(ctx context.Context, known *protocol.Descriptions, items map[protocol.Local]*stored, readers []int64) error {
	if len(readers) == 0 {
		return nil
	}
	wanted := map[protocol.Local]string{}
	for _, item := range items {
		if parent := mediaParent(item); parent.ID != 0 && len(strangers(item, readers)) > 0 {
			wanted[parent] = ""
		}
	}
	parents, err := v.fetch(ctx, wanted, glance)
	if err != nil {
		return err
	}
	mark := func(d protocol.Description) protocol.Description {
		item := items[d.Local]
		if d.Kind != protocol.Post || item == nil {
			return d
		}
		switch parent := mediaParent(item); {
		case !item.of.isMedia() && !isOpen(item):
			d.HiddenFrom = strangers(item, readers)
		case parent.ID != 0 && parents.found[parent] == nil:
			// Its post is of a type that the REST API does not show, so nobody can tell.
			d.HiddenFrom = strangers(item, readers)
		case parent.ID != 0 && !isOpen(parents.found[parent]):
			d.HiddenFrom = strangers(parents.found[parent], strangers(item, readers))
		}
		return d
	}
	for _, id := range slices.Collect(maps.Keys(known.Posts)) {
		known.Posts[id] = mark(known.Posts[id])
	}
	for _, address := range slices.Collect(maps.Keys(known.URLs)) {
		known.URLs[address] = mark(known.URLs[address])
	}
	return nil
}

// mediaParent returns the post that an attachment belongs to. Its ID is 0 for any other item.
func mediaParent(item *stored) protocol.Local {
	if item != nil && item.of.isMedia() {
		if ids := idsIn(item.fields[protocol.FieldParent]); len(ids) > 0 {
			return protocol.Local{Kind: protocol.Post, ID: ids[0]}
		}
	}
	return protocol.Local{}
}

func isOpen(post *stored) bool {
	return post.fields.First(protocol.FieldStatus) == "publish" && post.fields.First(protocol.FieldPassword) == ""
}

// strangers returns those of the users who are not an item's author.
func strangers(item *stored, users []int64) []int64 {
	return slices.DeleteFunc(slices.Clone(users), func(id int64) bool { return slices.Contains(idsIn(item.fields[protocol.FieldAuthor]), id) })
}

// allowsAdopting reports whether a job's limits let an existing post become its copy.
func (v *visit) allowsAdopting(ctx context.Context, j *job, item *stored) (bool, error) {
	limits := j.Limits
	if limits == nil || item.Kind == protocol.Term || item.ID == limits.Copy {
		return true, nil
	}
	isDraft := item.of.isMedia() || slices.Contains([]string{"draft", "pending"}, item.fields.First(protocol.FieldStatus))
	if !isDraft && !limits.Published {
		return false, nil
	}
	authors, clone := idsIn(item.fields[protocol.FieldAuthor]), limits.Clone
	if slices.Contains(authors, limits.Author) {
		return true, nil
	}
	if clone == nil || clone.ID != item.ID || !slices.Contains(authors, clone.Author) {
		return false, nil
	}
	found, err := v.users(ctx, params{"include": authors})
	return len(found) > 0 && found[0].Slug == clone.AuthorSlug, err
}

// passOver leaves alone a post that a job may not adopt. If it is a copy, the hub is asked whether it is the job's own.
func (j *job) passOver(item *stored, l *link) {
	switch {
	case item.of.isMedia():
	case l != nil && l.Held[l.GID].Rev > 0:
		j.result.Twin, j.result.TwinGuarded = l.GID, true
		j.end(protocol.Twin)
	default:
		j.warn("%s", protocol.NotAdopted)
	}
}
