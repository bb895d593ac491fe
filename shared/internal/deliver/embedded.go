package deliver

import "github.com/postferry/postferry/shared/internal/site/protocol"

// isEmbedded reports whether the item comes to the site only because a post embeds it. The route of a companion names no types.
func (t *task) isEmbedded() bool {
	return t.head.Embedded && t.route.To != "" && len(t.route.PostTypes) == 0
}

// isCompanion reports whether the item comes to the site with the posts that use it.
func (t *task) isCompanion() bool { return t.isEmbedded() || protocol.IsCompanion(t.member.Type()) }
