package history

import (
	"context"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/difference"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// These keep a reply within what API Gateway carries.
const (
	maxVersionsShown = 200
	maxDiffsShown    = 1000
)

// History returns the versions of a site's post, newest first.
func (a *Archive) History(ctx context.Context, site string, postID int64) (*hubapi.History, error) {
	head, err := a.headOf(ctx, site, postID)
	if err != nil {
		return nil, err
	}
	t, err := a.timelineOf(ctx, head)
	if err != nil {
		return nil, err
	}
	history := &hubapi.History{GID: head.GID, Title: wording.Excerpt(head.Members[site].Title()), Versions: []hubapi.Version{}}
	diffs := 0
	for _, v := range t.versions {
		if !v.isShown() {
			continue
		}
		if diffs += len(v.Changes); len(history.Versions) == maxVersionsShown || diffs > maxDiffsShown && len(history.Versions) > 0 {
			history.Older++
			continue
		}
		shown := hubapi.Version{Time: time.UnixMicro(v.madeAt()).UTC(), Site: v.Site, User: v.User, Kind: v.Kind, Changes: []hubapi.FieldChange{}}
		for _, c := range v.Changes {
			if c.Field != protocol.FieldModified {
				shown.Changes = append(shown.Changes, t.describe(c))
			}
		}
		history.Versions = append(history.Versions, shown)
	}
	return history, nil
}

// madeAt returns when the last of a version's edits was made.
func (v *version) madeAt() int64 {
	var latest int64
	for _, c := range v.Changes {
		latest = max(latest, c.At)
	}
	if latest == 0 {
		return v.Rev
	}
	return latest
}

func (t *timeline) describe(c change) hubapi.FieldChange {
	shown := hubapi.FieldChange{Field: c.Field, Name: wording.Field(c.Field)}
	after, hasAfter := t.value(c.After)
	before, hasBefore := t.value(c.Before)
	if hasAfter && hasBefore && c.Field != protocol.FieldPassword {
		shown.Diff = difference.Spans(difference.Readable(c.Field, after), difference.Readable(c.Field, before))
	}
	return shown
}

// EraseHistory deletes the versions of a site's post, those made on other sites included.
func (a *Archive) EraseHistory(ctx context.Context, site string, postID int64) error {
	head, err := a.headOf(ctx, site, postID)
	if err != nil {
		return err
	}
	net, err := a.Sites.Network(ctx)
	if err != nil {
		return err
	}
	_, err = a.Ledger.ReviseHead(ctx, net.Graph, head.GID, func(r *merge.Revision) error {
		r.ForgetPast()
		return nil
	})
	if err != nil {
		return err
	}
	return versionsOf(head.GID).Empty(ctx, a.Ledger)
}

func (a *Archive) headOf(ctx context.Context, site string, postID int64) (*merge.Head, error) {
	net, err := a.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	item, err := a.Sites.ReadPost(ctx, net, site, postID)
	if err != nil {
		return nil, err
	}
	head, err := ledger.Head(item.GID).Get(ctx, a.Ledger)
	if err == nil && (head == nil || head.Members[site] == nil) {
		err = protocol.NotFound("Post %d of %s has never been synced, so the hub has no history of it.", postID, site)
	}
	return head, err
}
