package protocol

// ReadRequest asks for items in one of three ways.
type ReadRequest struct {
	Items []Local `json:"items,omitempty"`
	// Outbox asks for up to this many of the oldest outbox entries.
	Outbox int      `json:"outbox,omitempty"`
	List   *Listing `json:"list,omitempty"`
	// Copies asks for ReadReply.Copies, and for no items.
	Copies *CopyListing `json:"copies,omitempty"`
	// Check asks for ReadReply.Announces.
	Check bool `json:"check,omitempty"`
	// Ahead asks for what the hub would next ask about the items: their uploads in Known, and ReadReply.Companions.
	Ahead bool `json:"ahead,omitempty"`
	// Suspect is set after requests have failed. An item read alone then fails alone, even if it ends PHP.
	Suspect bool `json:"suspect,omitempty"`
	// Digests says that the hub keeps what it reads, so that a large field need come only once. Whole asks for all fields even so.
	Digests bool `json:"digests,omitempty"`
	Whole   bool `json:"whole,omitempty"`
}

// Listing pages through posts in the order of their IDs.
type Listing struct {
	Types []string `json:"types"`
	After int64    `json:"after"`
	Limit int      `json:"limit"`
	// Since and Until bound the publish date, as "2006-01-02 15:04:05" in UTC; Until is exclusive.
	Since string `json:"since,omitempty"`
	Until string `json:"until,omitempty"`
	// Count asks for ReadReply.Total.
	Count bool `json:"count,omitempty"`
}

// CopyListing pages through the posts that the hub has written, in the order of their identities.
type CopyListing struct {
	After string `json:"after"`
	Limit int    `json:"limit"`
}

// ListedCopy is a post that the hub has written.
type ListedCopy struct {
	Local
	GID  string `json:"gid"`
	Type string `json:"type"`
	// Origin is the site of the original. It is empty on an original, and on a copy that was unlinked.
	Origin string `json:"origin"`
}

// ReadReply holds current items. Each item asked for is in Items or Failures, unless More is set.
type ReadReply struct {
	Site     Addresses     `json:"site"`
	Now      int64         `json:"now"`
	Items    []Item        `json:"items"`
	Failures []ReadFailure `json:"failures,omitempty"`
	// Known describes the authors, parents, terms, featured images and attached
	// items of Items, which spares most Describe calls.
	Known Descriptions `json:"known"`
	// Companions is a reading of terms and attachments that Items use, and that were never read or written. A site may give none.
	Companions *ReadReply `json:"companions,omitempty"`
	// Announces is set while the site has proof that its notices reach the hub.
	Announces bool `json:"announces,omitempty"`
	// More is set when the reply stops short, or the outbox or the listing holds more.
	More bool `json:"more,omitempty"`
	// Copies answers ReadRequest.Copies. A site that cannot list them leaves it out.
	Copies []ListedCopy `json:"copies,omitempty"`
	// Last is the ID to list after next.
	Last  int64 `json:"last,omitempty"`
	Total int   `json:"total,omitempty"`
}

// ReadFailure says why one item was not read.
type ReadFailure struct {
	Local
	Token string `json:"token,omitempty"`
	// Error has the code CodeNotFound for an item that does not exist and never had an identity.
	Error Error `json:"error"`
}

// Addresses are the URL prefixes that belong to a site, with no trailing slash.
type Addresses struct {
	Home string `json:"home"`
	// Former lists the home addresses that the site had before it moved.
	Former []string `json:"former,omitempty"`
	// Uploads starts with the prefix in use; any others are former or CDN prefixes.
	Uploads []string `json:"uploads"`
}

// Ack releases one outbox row, unless the item changed again since Token was read.
type Ack struct {
	Local
	Token string `json:"token"`
	// Whole replaces Item.Whole, unless it is nil.
	Whole []string `json:"whole,omitzero"`
}

// Requeue puts items into the outbox, although they have not changed.
type Requeue struct {
	// SavedSince adds the posts that were saved from this time on, in Unix seconds.
	SavedSince int64    `json:"saved_since,omitempty"`
	GIDs       []string `json:"gids"`
}

// Relink gives an item another identity.
type Relink struct {
	Local
	// From is the identity that it must have now.
	From string `json:"from"`
	GID  string `json:"gid"`
}

// DescribeRequest asks what local IDs and URLs point at.
type DescribeRequest struct {
	Posts []int64  `json:"posts,omitempty"`
	Terms []int64  `json:"terms,omitempty"`
	Users []int64  `json:"users,omitempty"`
	URLs  []string `json:"urls,omitempty"`
	// Readers are the users to check for Description.HiddenFrom.
	Readers []int64 `json:"readers,omitempty"`
}

// Descriptions answers a DescribeRequest. What points at nothing is left out.
type Descriptions struct {
	Posts map[int64]Description  `json:"posts,omitempty"`
	Terms map[int64]Description  `json:"terms,omitempty"`
	Users map[int64]User         `json:"users,omitempty"`
	URLs  map[string]Description `json:"urls,omitempty"`
}

// Description identifies an item without reading it.
type Description struct {
	Local
	GID  string `json:"gid"`
	Type string `json:"type"`
	Slug string `json:"slug,omitempty"`
	// Title is the start of a post's title or a term's name. The first release of the plugin sends none.
	Title string `json:"title,omitempty"`
	// Seq is as Item.Seq, and 0 for an item that was never read or edited.
	Seq int64 `json:"seq"`
	// Embeds says where a post's ID makes it travel with the post that holds the ID: EmbedsAnywhere, EmbedsInMarkup, or "" for nowhere.
	Embeds string `json:"embeds,omitempty"`
	// Variant says, for a URL, which address of the item it is: VariantPage,
	// VariantQuery, or a FileInfo.Variant.
	Variant string `json:"variant,omitempty"`
	// HiddenFrom lists those who may not read the item, among the Readers asked for or the editors of the items read.
	HiddenFrom []int64 `json:"hidden_from,omitempty"`
}

// The values of Description.Embeds.
const (
	EmbedsAnywhere = "anywhere"
	// EmbedsInMarkup leaves out plain custom fields, which may relate two posts without showing one.
	EmbedsInMarkup = "markup"
)

// The addresses of an item that are not files.
const (
	// VariantPage is the permalink.
	VariantPage = "@page"
	// VariantQuery is the plain form, such as "/?p=7".
	VariantQuery = "@query"
)

// User is an account, without any secret.
type User struct {
	Login string   `json:"login"`
	Email string   `json:"email"`
	Roles []string `json:"roles,omitempty"`
	// Profile holds display_name, first_name, description and the like.
	Profile map[string]string `json:"profile,omitempty"`
	Credentials
}

// BrakeNotice tells a site whether the brake holds its removals.
type BrakeNotice struct {
	On bool `json:"on"`
}
