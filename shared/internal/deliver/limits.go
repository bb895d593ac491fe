package deliver

import (
	"cmp"
	"context"
	"slices"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// authorIn returns the reference to a view's author. Its User is nil if there is none.
func authorIn(view merge.View) references.Ref {
	if slot, held := view[protocol.FieldAuthor]; held {
		if refs := slot.Value.Refs(); len(refs) > 0 {
			return refs[0]
		}
	}
	return references.Ref{}
}

func realAuthorKey(author references.Ref) string { return "real:" + author.UserKey() }

// askForRealAuthor looks up the author whose posts a limited write may adopt, where the write itself does not name them.
func (t *task) askForRealAuthor(request *protocol.ResolveRequest) {
	if author := authorIn(t.member.View); author.User != nil && t.route.Author != "" && t.head.Limit() != merge.AnyPost {
		// With Existing, a plugin that does not know MatchOnly creates no account either.
		request.Users[realAuthorKey(author)] = protocol.UserRequest{User: *author.User, Existing: true, MatchOnly: true}
	}
}

// limits returns what a task's write is held to, or nil.
func (t *task) limits(target *protocol.ResolveReply) *protocol.Limits {
	limit := t.head.Limit()
	if limit == merge.AnyPost {
		return nil
	}
	author := authorIn(t.member.View)
	key := author.UserKey()
	if t.route.Author != "" {
		key = realAuthorKey(author)
	}
	return &protocol.Limits{Author: target.Users[key].ID, Copy: t.copy.ID, Published: limit == merge.OwnPosts, Clone: cloneOf(t.head)}
}

// cloneOf describes an original whose author's address is hidden, or returns nil.
func cloneOf(head *merge.Head) *protocol.Clone {
	home := head.Members[head.Home]
	if home == nil {
		return nil
	}
	author := authorIn(home.View)
	if author.User == nil || author.User.Email != "" || home.View[protocol.FieldAuthor].Site != head.Home {
		return nil
	}
	return &protocol.Clone{ID: home.ID, Author: author.Source.ID, AuthorSlug: slugOf(author.User)}
}

func slugOf(user *protocol.User) string { return cmp.Or(user.Profile["user_nicename"], user.Login) }

// mayJoin reports whether two identities may become one without giving an editor of either a post that is not theirs.
// guarded is set if the site has found that the task's limits forbid adopting the other.
func (d *delivery) mayJoin(ctx context.Context, head, other *merge.Head, guarded bool) (bool, error) {
	if other == nil {
		return !guarded, nil
	}
	if !guarded && (other.Limit() == merge.AnyPost || other.MergedInto != "" || isOwnPost(other, head)) {
		return true, nil
	}
	// A site that has lost its links gives one of its posts a second identity.
	for _, site := range []string{head.Home, other.Home} {
		id, err := d.Ledger.LocalID(ctx, head, site)
		if err != nil {
			return false, err
		}
		otherID, err := d.Ledger.LocalID(ctx, other, site)
		if err != nil || id != 0 && id == otherID {
			return err == nil, err
		}
	}
	return false, nil
}

// isOwnPost reports whether the editors of a limited item could have edited another too.
func isOwnPost(limited, other *merge.Head) bool {
	ours, theirs := limited.Members[limited.Home], other.Members[other.Home]
	if ours == nil || theirs == nil {
		return false
	}
	isDraft := slices.Contains([]string{"draft", "pending"}, theirs.View.Text(protocol.FieldStatus))
	isTheirs := isSameUser(authorIn(ours.View), authorIn(theirs.View)) || isCloneOf(limited, theirs) || isCloneOf(other, ours)
	return isTheirs && (isDraft || limited.Limit() == merge.OwnPosts)
}

// isCloneOf reports whether a post has the IDs and the author's slug of an original whose author's address is hidden.
func isCloneOf(head *merge.Head, post *merge.Member) bool {
	clone, author := cloneOf(head), authorIn(post.View)
	return clone != nil && author.User != nil && *clone == protocol.Clone{ID: post.ID, Author: author.Source.ID, AuthorSlug: slugOf(author.User)}
}

// isSameUser asks for the login as well as the address, since users can change only the address.
func isSameUser(a, b references.Ref) bool {
	return a.User != nil && b.User != nil && a.User.Login == b.User.Login && a.User.Email == b.User.Email
}
