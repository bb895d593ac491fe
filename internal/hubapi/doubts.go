package hubapi

import (
	"context"
	"net/http"

	"github.com/postferry/postferry/shared/route"
)

// Doubt is a place in a site's posts whose numbers may be IDs. They are copied as they are until a rule names the place.
type Doubt struct {
	ID    string `json:"id"`
	Place string `json:"place"`
	// Rule confirms the doubt. With "none" as its To, it dismisses it.
	Rule route.Reference `json:"rule"`
	// Items counts the posts and terms that have it. MoreItems is set if the count stopped short.
	Items     int            `json:"items"`
	MoreItems bool           `json:"more_items,omitempty"`
	Examples  []DoubtExample `json:"examples"`
}

// DoubtExample is a post or term with a doubted number, and what that number would name.
type DoubtExample struct {
	Kind       string `json:"kind"`
	ID         int64  `json:"id"`
	Title      string `json:"title"`
	Number     int64  `json:"number"`
	NamedType  string `json:"named_type"`
	NamedTitle string `json:"named_title"`
}

// DoubtList holds a site's doubts. More is set if settling these would show further ones.
type DoubtList struct {
	Doubts []Doubt `json:"doubts"`
	More   bool    `json:"more,omitempty"`
}

// Doubts lists the numbers of a site that may be IDs.
func (c *Client) Doubts(ctx context.Context, site string) (*DoubtList, error) {
	return call[DoubtList](ctx, c, http.MethodGet, address("sites", site, "references"), nil)
}
