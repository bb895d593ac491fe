package protocol

// ResolveRequest asks a target for its own IDs and URLs.
type ResolveRequest struct {
	GIDs []string `json:"gids,omitempty"`
	// Linked lists those of GIDs whose addresses go into links. The site remembers where these addresses led.
	Linked []string `json:"linked,omitempty"`
	// Users are matched, and created when missing. The keys are the hub's.
	Users map[string]UserRequest `json:"users,omitempty"`
	// Uploads are paths under a source's uploads folder at which no file was.
	Uploads []string `json:"uploads,omitempty"`
	// Terms are looked up by slug. The keys are the hub's.
	Terms map[string]TermRequest `json:"terms,omitempty"`
	// Originals is by identity, for the posts that the site may lack. With DryRun the site records nothing that it finds by them.
	Originals map[string][]Original `json:"originals,omitempty"`
	DryRun    bool                  `json:"dry_run,omitempty"`
	// Inspect asks for Holding.Altered, which costs a reading of each item.
	Inspect bool `json:"inspect,omitempty"`
	// Files are offered as by "files/offer", for ResolveReply.Offer.
	Files []FileInfo `json:"files,omitempty"`
}

// UserRequest asks for one account.
type UserRequest struct {
	User
	// Existing looks the account up by login alone, and creates none.
	Existing bool `json:"existing,omitempty"`
	// AllowAdministrator lets a created account keep administrator rights.
	AllowAdministrator bool `json:"allow_administrator,omitempty"`
	// MatchOnly finds the account as usual, whatever Existing says, but creates and records nothing.
	MatchOnly bool `json:"match_only,omitempty"`
}

// ResolveReply answers a ResolveRequest.
type ResolveReply struct {
	// Items leaves out what the site never held.
	Items map[string]Holding `json:"items,omitempty"`
	Users map[string]Account `json:"users,omitempty"`
	// Uploads gives for each path a URL on this site at which there is no file either.
	Uploads map[string]string `json:"uploads,omitempty"`
	// Terms has an entry for each term asked for, whose ID is 0 if the site lacks it. The first release of the plugin gives none.
	Terms map[string]Holding `json:"terms,omitempty"`
	// Offer answers Files. A plugin that gives it also takes a Guess with an Upload.
	Offer *FileOffer `json:"offer,omitempty"`
	// TakesGuesses is set by a plugin that understands a Guess.
	TakesGuesses bool `json:"takes_guesses,omitempty"`
}

// Holding is what a site holds under one identity.
type Holding struct {
	ID  int64 `json:"id"`
	Rev int64 `json:"rev"`
	Seq int64 `json:"seq"`
	// URLs holds the item's addresses by variant.
	URLs map[string]string `json:"urls,omitempty"`
	// Gone is set when the item was deleted for good.
	Gone bool `json:"gone,omitempty"`
	// FileMissing is set when the item exists but one of its files does not.
	FileMissing bool `json:"file_missing,omitempty"`
	Unlinked    bool `json:"unlinked,omitempty"`
	// KeptOut says why a post that the site lacks must not be made there.
	KeptOut string `json:"kept_out,omitempty"`
	// BlockedBy names the post, this one or an ancestor, that still lacks its
	// parent. The permalink changes when that post is written again.
	BlockedBy string `json:"blocked_by,omitempty"`
	// Blockers are those of the last write. Unblocked takes their place once one of them has changed.
	Blockers  []Blocker `json:"blockers,omitempty"`
	Unblocked bool      `json:"unblocked,omitempty"`
	// Memo and Warnings are those of the last write, whose reply may have been lost.
	Memo     string   `json:"memo,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Altered lists fields that were last written by the hub and have changed since.
	Altered []string `json:"altered,omitempty"`
}

// Exists reports whether the site has the item now.
func (h Holding) Exists() bool { return h.ID != 0 && !h.Gone }

// Account is a user on the target. ID is 0 if there is none, and Warning says why.
type Account struct {
	ID      int64  `json:"id"`
	Warning string `json:"warning,omitempty"`
}

// Write brings one item on a target to a revision. Its fields hold the target's own IDs.
type Write struct {
	GID  string `json:"gid"`
	Type string `json:"type"`
	Rev  int64  `json:"rev"`
	// Fields that are not named stay as they are.
	Fields Fields `json:"fields"`
	Nulls  Nulls  `json:"nulls,omitempty"`
	// Digests stands for further fields. If the site holds anything else in one of them, the outcome is Unknown.
	Digests Digests `json:"digests,omitempty"`
	// Whole lists the large fields that hold the site's own IDs. The hub does not keep their bytes, so a reading must bring them.
	Whole []string `json:"whole,omitempty"`
	// Once gives, for some of Fields, the revision that set them. They apply only if the site holds an older one.
	Once map[string]int64 `json:"once,omitempty"`
	// Seen is the highest Seq that the hub has read. A higher one refuses the write as Dirty.
	Seen int64 `json:"seen"`
	// Overwrite waives Seen, for a site whose edits go nowhere.
	Overwrite bool `json:"overwrite,omitempty"`
	// Keep asks, as Overwrite does, for a revision of the local edits that the write replaces.
	Keep bool `json:"keep,omitempty"`
	// Kept lists the fields in which the copy keeps edits of its own. Those among Fields have been merged with them.
	Kept []string `json:"kept,omitempty"`
	// Via names the site whose route brings the write.
	Via string `json:"via,omitempty"`
	// Again applies the write even if the site holds this revision.
	Again bool `json:"again,omitempty"`
	// Partial marks Fields as too few to create the item from.
	Partial bool `json:"partial,omitempty"`
	// Revive creates the item again if it was deleted for good.
	Revive bool `json:"revive,omitempty"`
	// AwaitsParent is set while the item's parent has not arrived.
	AwaitsParent bool `json:"awaits_parent,omitempty"`
	// Import marks a write that brings an existing post over, so that the site's plugins do not announce it as new.
	Import bool `json:"import,omitempty"`
	// Embedded is set when no route names the item's type. The site refuses a type that it would not embed itself.
	Embedded bool `json:"embedded,omitempty"`
	// MatchSlug adopts a post by type and slug alone.
	MatchSlug bool `json:"match_slug,omitempty"`
	// Originals is set for a post that the site lacks.
	Originals []Original `json:"originals,omitempty"`
	// TakeOver names the identity of a Twin that is to get this one instead.
	TakeOver string `json:"take_over,omitempty"`
	// Distinct lists identities of Twins that are other posts.
	Distinct []string `json:"distinct,omitempty"`
	Origin   Origin   `json:"origin"`
	// ChangedBy names the latest edit that the write brings to an existing copy, for those who have it open.
	ChangedBy ChangedBy `json:"changed_by,omitzero"`
	// Options are the route's choices for adapters.
	Options map[string]string `json:"options,omitempty"`
	// Memo is the hub's own note, which the site stores with the write.
	Memo string `json:"memo,omitempty"`
	// Trace is the ID that the hub's logs carry for this change.
	Trace string `json:"trace,omitempty"`
	// Limits is nil if the item's editors may change any post on their own site.
	Limits *Limits `json:"limits,omitempty"`
}

// ChangedBy says where an edit was made and, if that is known, by whom.
type ChangedBy struct {
	Site string `json:"site"`
	User string `json:"user,omitempty"`
}

// Origin says where a copy came from.
type Origin struct {
	Site string `json:"site"`
	URL  string `json:"url,omitempty"`
	// Canonical makes URL the copy's canonical URL.
	Canonical bool `json:"canonical,omitempty"`
	// Credit ends the copy with a line that links to URL.
	Credit bool `json:"credit,omitempty"`
}

// Outcome is what became of a Write.
type Outcome string

// The outcomes. Only the first three change anything.
const (
	Created Outcome = "created"
	Updated Outcome = "updated"
	Adopted Outcome = "adopted"
	// Unchanged means that the site already holds this revision or a later one.
	Unchanged Outcome = "unchanged"
	// Dirty means that the item has an edit that the hub has not read.
	Dirty Outcome = "dirty"
	// Gone means that the item was deleted for good here.
	Gone Outcome = "gone"
	// Unknown answers a Partial write to an item that would have to be created or adopted, or whose Digests are wrong.
	Unknown Outcome = "unknown"
	// Twin means that the post to adopt has another identity, Result.Twin.
	Twin     Outcome = "twin"
	Unlinked Outcome = "unlinked"
	// Deferred means that the write was not tried, and should be sent again.
	Deferred Outcome = "deferred"
	Failed   Outcome = "failed"
)

// Result answers one Write.
type Result struct {
	GID     string  `json:"gid"`
	Outcome Outcome `json:"outcome"`
	ID      int64   `json:"id,omitempty"`
	URL     string  `json:"url,omitempty"`
	// Rev is the revision that the site holds now.
	Rev      int64     `json:"rev,omitempty"`
	Twin     string    `json:"twin,omitempty"`
	Warnings []string  `json:"warnings,omitempty"`
	Blockers []Blocker `json:"blockers,omitempty"`
	Error    *Error    `json:"error,omitempty"`
	// TwinNamedBy is whose word makes Twin the copy: ByHand, a plugin's name, or "" if it only looks the same.
	TwinNamedBy string `json:"twin_named_by,omitempty"`
	// TwinGuarded is set if the write's Limits forbid adopting Twin, unless it is the copy of this very post.
	TwinGuarded bool `json:"twin_guarded,omitempty"`
	// Displaces is as in Item. Only a site whose edits travel gives it.
	Displaces string `json:"displaces,omitempty"`
	// TakesDigests is set by a plugin that understands Write.Digests. Rewritten lists the large fields that it does not hold as they were sent.
	TakesDigests bool     `json:"takes_digests,omitempty"`
	Rewritten    []string `json:"rewritten,omitempty"`
}

// Blocker is another copy that keeps a write from being exact: it has the slug that the item
// needs, or stands between the item and its new parent. Its own write may be on the way.
type Blocker struct {
	GID string `json:"gid"`
	// Warning is the one among the write's that holds while the blocker does.
	Warning string `json:"warning"`
}
