package protocol

import (
	"maps"
	"regexp"
	"slices"
)

// Editor is a user who has edited an item and is no administrator.
type Editor struct {
	ID int64 `json:"id"`
	// Seq is the item's Seq at this user's latest edit.
	Seq int64 `json:"seq"`
	// EditsOthers and EditsPublished say what the user may do with posts of the item's type.
	EditsOthers    bool `json:"edits_others,omitempty"`
	EditsPublished bool `json:"edits_published,omitempty"`
}

// Limits hold a Write to the rights of editors who may not change other people's posts at home.
// It may adopt only its author's own post, and may not describe a term that the site made.
type Limits struct {
	// Author is the target's account of the post's real author, or 0 if there is none.
	Author int64 `json:"author,omitempty"`
	// Copy is the ID that the copy had, for a target that has lost its links.
	Copy int64 `json:"copy,omitempty"`
	// Published lets the write adopt a post that is no draft.
	Published bool `json:"published,omitempty"`
	// Clone is set if the source hides the author's address, so that their account cannot be found.
	Clone *Clone `json:"clone,omitempty"`
}

// Clone is how a post looks on a site that began as a clone of its source. A user can choose their slug, but neither ID.
type Clone struct {
	ID         int64  `json:"id"`
	Author     int64  `json:"author"`
	AuthorSlug string `json:"author_slug"`
}

// Credentials are what a site knows of who a user is. Older plugins give none.
type Credentials struct {
	// Identity is "{site}:{anything}", and outlasts a change of email address.
	Identity string `json:"identity,omitempty"`
	// CreatedFor lists the identities for which the account was created, and Matched those that were matched with it.
	CreatedFor []string `json:"created_for,omitempty"`
	Matched    []string `json:"matched,omitempty"`
	// Created is set if the account was created for a user with this very login and address.
	Created      bool     `json:"created,omitempty"`
	FormerEmails []string `json:"former_emails,omitempty"`
	// EmailUnconfirmed is set if the user took the address without showing that it is theirs.
	EmailUnconfirmed bool `json:"email_unconfirmed,omitempty"`
	Rank             Rank `json:"rank,omitempty"`
}

// Rank puts users of any role on one scale. 0 means unknown.
type Rank int

// The ranks, named after WordPress's roles.
const (
	RankSubscriber Rank = iota + 1
	RankContributor
	RankAuthor
	RankEditor
	RankAdministrator
)

var roleRanks = map[string]Rank{
	"subscriber": RankSubscriber, "customer": RankSubscriber, "contributor": RankContributor, "author": RankAuthor,
	"editor": RankEditor, "shop_manager": RankEditor, "administrator": RankAdministrator,
}

// RankOfRoles ranks a user by the names of their roles. An unknown role counts as Author.
func RankOfRoles(roles []string) Rank {
	rank := RankSubscriber
	for _, role := range roles {
		if known, ok := roleRanks[role]; ok {
			rank = max(rank, known)
		} else {
			rank = max(rank, RankAuthor)
		}
	}
	return rank
}

var userIdentity = regexp.MustCompile(`^[\w.-]{1,63}:[\w-]{1,40}$`)

// IsUserIdentity reports whether text has the form of Credentials.Identity, and so is safe as part of a key.
func IsUserIdentity(text string) bool { return userIdentity.MatchString(text) }

// Readers lists the editors of items, for whom the site must say what they may not read.
func Readers(items []Item) []int64 {
	readers := map[int64]bool{}
	for _, item := range items {
		for _, editor := range item.Editors {
			readers[editor.ID] = true
		}
	}
	return slices.Sorted(maps.Keys(readers))
}

// NotAdopted is the warning for a write whose Limits kept it from adopting a post.
const NotAdopted = "A post on this site looks like this one, but a user who edited this one may not replace it. The copy is a separate post."
