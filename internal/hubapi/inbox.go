package hubapi

import (
	"cmp"
	"context"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// The states of a copy whose site has a say. None is a failure.
const (
	// CopyOffered waits in the site's inbox, and CopyInReview has an update that does.
	CopyOffered  = "offered"
	CopyInReview = "in_review"
	// CopyDeclined is an offer or an update that the site has turned down.
	CopyDeclined = "declined"
	// CopySenderPaused waits until the site's owner lets its sender go on.
	CopySenderPaused = "sender_paused"
)

// InboxCounts counts a site's entries by state.
type InboxCounts struct {
	Offered  int `json:"offered"`
	InReview int `json:"in_review"`
	Declined int `json:"declined"`
	Paused   int `json:"sender_paused"`
}

// InboxQuery selects entries of an inbox. All its members are optional.
type InboxQuery struct {
	// State is CopyOffered, CopyInReview or CopyDeclined. Empty means the first two.
	State string `json:"state,omitempty"`
	From  string `json:"from,omitempty"`
	// Types are as the inbox's site names them.
	Types []string `json:"types,omitempty"`
	// Search holds words, each of which must start a word of the title or of a term's slug.
	Search string `json:"search,omitempty"`
	// After is the Next of the page before.
	After string `json:"after,omitempty"`
	Limit int    `json:"limit,omitempty"`
}

// InboxPage is part of an inbox.
type InboxPage struct {
	Entries []InboxEntry `json:"entries"`
	// Next is set if there may be more, even after a short page: one request looks at a limited number of entries.
	Next string `json:"next,omitempty"`
	// Counts are of the whole inbox, and stop at CountLimit.
	Counts     InboxCounts `json:"counts"`
	CountLimit int         `json:"count_limit"`
	// Senders lists the sites whose routes lead here.
	Senders []string `json:"senders"`
}

// InboxEntry is an offer, or an update of a copy.
type InboxEntry struct {
	GID   string `json:"gid"`
	State string `json:"state"`
	// Rev names what waits. A decision that gives it is refused after a further change.
	Rev int64 `json:"rev"`
	// From is the sender, and ID and URL are the post's there.
	From string `json:"from"`
	ID   int64  `json:"id,omitempty"`
	URL  string `json:"url,omitempty"`
	// Type is the one on the inbox's site, and Status the one on the sender.
	Type    string   `json:"type"`
	Status  string   `json:"status,omitempty"`
	Title   string   `json:"title"`
	Excerpt string   `json:"excerpt,omitempty"`
	Terms   []string `json:"terms,omitempty"`
	// Time is an offer's publish date, or when an update last changed.
	Time time.Time `json:"time"`
	// Fields are those that an update changes, and Copy is the ID of the post that it is for.
	Fields []string `json:"fields,omitempty"`
	Copy   int64    `json:"copy,omitempty"`
}

// InboxPreview is an entry in full.
type InboxPreview struct {
	Entry InboxEntry `json:"entry"`
	// Content is the sender's HTML, which nobody has checked. Shortened is set if it or a diff was cut.
	Content   string        `json:"content"`
	Changes   []FieldChange `json:"changes"`
	Shortened bool          `json:"shortened,omitempty"`
}

// The ways to take an offer.
const (
	AsDraft     = "draft"
	AsPublished = "publish"
)

// MaxInboxPosts is the most entries in one page, and the most posts in one decision.
const MaxInboxPosts = 100

// InboxPost names an entry by its GID, or by a sender and the post's ID there.
type InboxPost struct {
	GID  string `json:"gid,omitempty"`
	From string `json:"from,omitempty"`
	ID   int64  `json:"id,omitempty"`
	Rev  int64  `json:"rev,omitempty"`
}

// InboxDecision takes or declines some entries.
type InboxDecision struct {
	Posts []InboxPost `json:"posts"`
	// As is AsDraft or AsPublished, for offers that are taken. Empty gives the status that the route would.
	As string `json:"as,omitempty"`
}

// The outcomes of a decision about one entry. Only the first two change anything.
const (
	InboxTaken    = "taken"
	InboxDeclined = "declined"
	// InboxGone means that nothing waits, and InboxChanged that something newer than the given Rev does.
	InboxGone      = "gone"
	InboxChanged   = "changed"
	InboxPaused    = "paused"
	InboxForbidden = "forbidden"
)

// InboxResult is what became of one post of a decision.
type InboxResult struct {
	InboxPost
	Title   string `json:"title,omitempty"`
	Outcome string `json:"outcome"`
	// Reason explains an outcome that changed nothing.
	Reason string `json:"reason,omitempty"`
}

// InboxReply answers a decision, with a result for each of its posts in order.
type InboxReply struct {
	Results []InboxResult `json:"results"`
}

// Inbox returns a page of a site's inbox.
func (c *Client) Inbox(ctx context.Context, site string, query InboxQuery) (*InboxPage, error) {
	parameters := map[string]string{"state": query.State, "from": query.From, "types": strings.Join(query.Types, ","), "search": query.Search, "after": query.After}
	if query.Limit != 0 {
		parameters["limit"] = strconv.Itoa(query.Limit)
	}
	return call[InboxPage](ctx, c, http.MethodGet, withQuery(address("sites", site, "inbox"), parameters), nil)
}

// InboxPreview returns what waits in a site's inbox of a sender's post.
func (c *Client) InboxPreview(ctx context.Context, site string, post InboxPost) (*InboxPreview, error) {
	return call[InboxPreview](ctx, c, http.MethodGet, address("sites", site, "inbox", post.From, cmp.Or(post.GID, strconv.FormatInt(post.ID, 10))), nil)
}

// DecideInbox does "take" or "decline".
func (c *Client) DecideInbox(ctx context.Context, site, verb string, decision InboxDecision) (*InboxReply, error) {
	return call[InboxReply](ctx, c, http.MethodPost, address("sites", site, "inbox", verb), decision)
}
