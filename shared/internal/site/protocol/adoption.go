package protocol

// Original is a post as the site that sends it holds it. By this a target finds the copies that other plugins made.
type Original struct {
	// Name and Site are that site's name in the hub, and its address.
	Name string `json:"name,omitempty"`
	Site string `json:"site"`
	ID   int64  `json:"id"`
	URL  string `json:"url,omitempty"`
	// CopyOf is the post that another plugin made this one from. Any user can say so, so it never makes a post adopt another.
	CopyOf *Original `json:"copy_of,omitempty"`
}

// ByHand is whose word an adoption rests on after postferry link. The other words are plugins' names.
const ByHand = "hand"

// Pin is the request of the route "pin": the next write of GID is to adopt post ID. The present copy, if any, is cut loose.
type Pin struct {
	GID string `json:"gid"`
	// ID is 0 to cut loose only.
	ID   int64  `json:"id,omitempty"`
	Type string `json:"type,omitempty"`
}

// PinReply answers a Pin.
type PinReply struct {
	Title string `json:"title"`
	// Already is set if the post is that copy, and nothing was changed.
	Already bool `json:"already,omitempty"`
	// OwnGID is the identity that the post has until it is adopted, if any.
	OwnGID string `json:"own_gid,omitempty"`
	// Former is the post that was cut loose.
	Former int64 `json:"former,omitempty"`
}

// Forecast is what the route "forecast" expects of one write of a post that the site does not hold.
type Forecast struct {
	// Outcome is Created, Adopted, Unlinked or Failed.
	Outcome Outcome `json:"outcome"`
	// ID is the post that is adopted or stays unlinked, or that has a new post's slug.
	ID int64 `json:"id,omitempty"`
	// By is whose word the adoption rests on. It is empty for a post that looks the same.
	By string `json:"by,omitempty"`
	// Slug is what a new post gets, if its own is taken.
	Slug     string   `json:"slug,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}
