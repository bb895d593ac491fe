package merge

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/rulefile"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// StaysHome reports whether a rule file keeps a field on its site. An older plugin, or none, does not know those files.
func (h *Head) StaysHome(field string) bool {
	key, isMeta := strings.CutPrefix(field, protocol.MetaPrefix)
	return isMeta && rulefile.IsLocalMeta(key, h.metaKeys)
}

// metaKeys yields the keys that the item has on any site.
func (h *Head) metaKeys(yield func(string) bool) {
	for _, member := range h.Members {
		for field, slot := range member.View {
			if key, isMeta := strings.CutPrefix(field, protocol.MetaPrefix); isMeta && !slot.isEmpty() && !yield(key) {
				return
			}
		}
	}
}
