package protocol

import "strings"

// Kind says which table a local ID counts in.
type Kind string

// The kinds of item. Attachments, synced patterns and menus are posts.
const (
	Post Kind = "post"
	Term Kind = "term"
	// File is an upload that belongs to no attachment.
	File Kind = "file"
	// NoKind is the kind of a type that this hub does not know. Such an item is refused when it is read.
	NoKind Kind = ""
)

// An item's type is its kind's prefix, followed for a term by its taxonomy. A post's type has no prefix.
const (
	TermTypePrefix = "term:"
	FileType       = "file:"
	AttachmentType = "attachment"
)

// kinds registers each kind of item by the prefix of its types. WordPress allows no ":" in a post type.
var kinds = map[string]struct {
	kind Kind
	// companion is set if every item of the kind is one.
	companion bool
}{
	"":             {kind: Post},
	TermTypePrefix: {kind: Term, companion: true},
	FileType:       {kind: File, companion: true},
}

// companionPostTypes registers the post types that are companions.
var companionPostTypes = map[string]bool{
	AttachmentType:      true,
	"wp_block":          true,
	"wp_navigation":     true,
	"product_variation": true,
	"elementor_library": true,
}

func prefixOf(itemType string) string { return itemType[:strings.IndexByte(itemType, ':')+1] }

// KindOf returns the kind of an item of the given type, or NoKind.
func KindOf(itemType string) Kind { return kinds[prefixOf(itemType)].kind }

// IsKnown reports whether the kind is registered.
func (k Kind) IsKnown() bool {
	for _, registered := range kinds {
		if registered.kind == k {
			return true
		}
	}
	return false
}

// IsCompanion reports whether items of a type travel with the posts that use
// them, without a route naming the type.
func IsCompanion(itemType string) bool {
	return companionPostTypes[itemType] || kinds[prefixOf(itemType)].companion
}
