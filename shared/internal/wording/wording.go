// Package wording puts the hub's values into the words of its messages.
package wording

import (
	"strings"
)

// Excerpt shortens users' text for a list.
func Excerpt(text string) string {
	const limit = 200
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// Why a site no longer follows a post.
const (
	CopyDeleted  = "The copy was deleted for good there. A resync makes it again."
	CopyUnlinked = "An editor unlinked the copy there."
)
