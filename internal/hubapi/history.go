package hubapi

import (
	"context"
	"net/http"
	"strconv"
	"time"
)

// HistorySection is the key of the file that holds HistorySettings.
const HistorySection = "history"

// HistorySettings says how long earlier versions are kept.
type HistorySettings struct {
	Days int `json:"days"`
}

// The kinds of version.
const (
	VersionCreated = "created"
	// VersionFirstSeen is an edit of a post that the hub had not read before, so its earlier state is unknown.
	VersionFirstSeen = "first_seen"
	VersionEdited    = "edited"
	VersionUndone    = "undone"
	// VersionDeclared comes from an authoritative resync.
	VersionDeclared = "declared"
)

// History holds a post's versions, newest first.
type History struct {
	GID      string    `json:"gid"`
	Title    string    `json:"title"`
	Versions []Version `json:"versions"`
	// Older counts the versions that did not fit.
	Older int `json:"older,omitempty"`
}

// Version is one change to a post.
type Version struct {
	Time    time.Time     `json:"time"`
	Site    string        `json:"site"`
	User    string        `json:"user,omitempty"`
	Kind    string        `json:"kind"`
	Changes []FieldChange `json:"changes"`
}

// FieldChange is one field of a version. In its Diff, what was removed is DiffLost and what was added DiffWon.
// A password has no Diff, and nor has a value that is no longer known.
type FieldChange struct {
	Field string     `json:"field"`
	Name  string     `json:"name"`
	Diff  []DiffSpan `json:"diff,omitempty"`
}

// The kinds of finding of an undo.
const (
	UndoRestore = "restore"
	UndoRevive  = "revive"
	UndoRemove  = "remove"
	UndoKept    = "kept"
	UndoLost    = "lost"
)

func historyAddress(site string, post int64) string {
	return address("sites", site, "posts", strconv.FormatInt(post, 10), "history")
}

// History returns the versions of a site's post.
func (c *Client) History(ctx context.Context, site string, post int64) (*History, error) {
	return call[History](ctx, c, http.MethodGet, historyAddress(site, post), nil)
}

// EraseHistory deletes the versions of a site's post.
func (c *Client) EraseHistory(ctx context.Context, site string, post int64) error {
	_, err := call[struct{}](ctx, c, http.MethodDelete, historyAddress(site, post), nil)
	return err
}
