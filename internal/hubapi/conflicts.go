package hubapi

import (
	"context"
	"net/http"
	"time"
)

// Conflict is an edit that lost to a later one made at the same time elsewhere.
type Conflict struct {
	ID    string    `json:"id"`
	Time  time.Time `json:"time"`
	GID   string    `json:"gid"`
	Title string    `json:"title"`
	Field string    `json:"field"`
	// FieldName is Field in an editor's words.
	FieldName string `json:"field_name,omitempty"`
	// Part names the part that lost, such as "paragraph block", if the rest of the field was merged.
	Part string `json:"part,omitempty"`
	// Lost and Won are excerpts of the two texts, from near their first difference.
	LostSite string `json:"lost_site"`
	Lost     string `json:"lost"`
	WonSite  string `json:"won_site"`
	Won      string `json:"won"`
	// Diff compares the two texts word by word. Long stretches are shortened with "…".
	Diff []DiffSpan `json:"diff,omitempty"`
}

// DiffSpan is a stretch of a conflict's texts.
type DiffSpan struct {
	Kind string `json:"kind"`
	Text string `json:"text"`
}

// The kinds of DiffSpan say which of the two texts have it.
const (
	DiffSame = "same"
	DiffWon  = "won"
	DiffLost = "lost"
)

// ConflictList holds open conflicts.
type ConflictList struct {
	Conflicts []Conflict `json:"conflicts"`
}

// Conflicts lists the open conflicts of a site, or with "" of all.
func (c *Client) Conflicts(ctx context.Context, site string) (*ConflictList, error) {
	return call[ConflictList](ctx, c, http.MethodGet, withQuery(address("conflicts"), map[string]string{"site": site}), nil)
}

// SettleConflict restores the edit that lost, or dismisses it.
func (c *Client) SettleConflict(ctx context.Context, id string, restore bool) error {
	action := "dismiss"
	if restore {
		action = "restore"
	}
	return c.Do(ctx, http.MethodPost, address("conflicts", id, action), nil, &struct{}{})
}
