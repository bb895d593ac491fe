package references

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// IsCompanion reports whether the reference names an item that travels with whatever uses it.
func (r Ref) IsCompanion() bool { return r.GID != "" && (r.Embedded || protocol.IsCompanion(r.Type)) }

// embeds reports whether a mark puts an item into the post. A link to it does not, nor does being its child.
func (b *binder) embeds(m *mark, ref Ref) bool {
	isCoreType := ref.Type == "post" || ref.Type == "page" || strings.HasPrefix(ref.Type, "wp_template") || protocol.IsCompanion(ref.Type)
	if ref.IsURL || ref.Source.Kind != protocol.Post || b.field == protocol.FieldParent || isCoreType {
		return false
	}
	scope := b.known.Posts[ref.Source.ID].Embeds
	return scope == protocol.EmbedsAnywhere || scope == protocol.EmbedsInMarkup && m.inMarkup
}
