package hubapi

import (
	"context"
	"net/http"
	"time"
)

// BrakeSection is the key of the file that holds BrakeSettings.
const BrakeSection = "brake"

// BrakeSettings says how many posts one site may remove in a length of time, such as "10m".
type BrakeSettings struct {
	Posts  int    `json:"posts"`
	Within string `json:"within"`
}

// UsualBrake is the one that a new network is given.
func UsualBrake() BrakeSettings { return BrakeSettings{Posts: 50, Within: "10m"} }

// The kinds of removal.
const (
	RemovalDeleted     = "deleted"
	RemovalTrashed     = "trashed"
	RemovalUnpublished = "unpublished"
	RemovalBlanked     = "blanked"
)

// Brake is a site whose removals wait for a person.
type Brake struct {
	Site  string    `json:"site"`
	Since time.Time `json:"since"`
	// Held counts them, and Posts lists the first 500.
	Held  int        `json:"held"`
	Posts []HeldPost `json:"posts"`
}

// HeldPost is one removal that waits.
type HeldPost struct {
	GID   string    `json:"gid"`
	ID    int64     `json:"id"`
	Title string    `json:"title"`
	What  string    `json:"what"`
	Time  time.Time `json:"time"`
}

// BrakeList holds the brakes that are on.
type BrakeList struct {
	Brakes []Brake `json:"brakes"`
}

// BrakeReply answers one step of a release or a discard. Repeat the request until it is Done.
type BrakeReply struct {
	Settled int  `json:"settled"`
	Done    bool `json:"done"`
}

// Brakes lists what is held.
func (c *Client) Brakes(ctx context.Context) (*BrakeList, error) {
	return call[BrakeList](ctx, c, http.MethodGet, address("brakes"), nil)
}

// SettleBrake takes one step of "release" or "discard".
func (c *Client) SettleBrake(ctx context.Context, site, verb string) (*BrakeReply, error) {
	return call[BrakeReply](ctx, c, http.MethodPost, address("brakes", site, verb), nil)
}
