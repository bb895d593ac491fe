// Package wording puts the hub's values into the words of its messages.
package wording

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Excerpt shortens users' text for a list.
func Excerpt(text string) string {
	const limit = 200
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// Type names a type of item.
func Type(itemType string) string {
	return Excerpt(strings.TrimSuffix(strings.TrimPrefix(itemType, protocol.TermTypePrefix), ":"))
}

// Why a site no longer follows a post.
const (
	CopyDeleted  = "The copy was deleted for good there. A resync makes it again."
	CopyUnlinked = "An editor unlinked the copy there."
)
