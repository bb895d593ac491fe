// Package protocol holds what the hub and a site say to each other. The rules of
// the exchange are in docs/internals/protocol.md.
package protocol

import (
	"encoding/json"
	"unicode/utf8"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"github.com/postferry/postferry/shared/internal/quickjson"
)

// Version is the protocol version that this hub speaks.
const Version = 1

// BatchSize is the most items in one request to a site. A resync takes BulkSize,
// since each request loads WordPress and counts its terms again.
const (
	BatchSize = 100
	BulkSize  = 250
)

// IsGID reports whether text is an identity, and so safe as part of a key.
func IsGID(gid string) bool { return len(gid) == 36 && uuid.Validate(gid) == nil }

// Local names an item on one site.
type Local struct {
	Kind Kind  `json:"kind"`
	ID   int64 `json:"id"`
}

// Text is any bytes: a JSON string if they are UTF-8, else {"base64": "..."}.
type Text string

type binaryText struct {
	Base64 []byte `json:"base64"`
}

// MarshalJSON keeps bytes that a JSON string would replace.
func (t Text) MarshalJSON() ([]byte, error) {
	if utf8.ValidString(string(t)) {
		return json.Marshal(string(t))
	}
	return json.Marshal(binaryText{[]byte(t)})
}

// UnmarshalJSON is UnmarshalJSONFrom for encoding/json.
func (t *Text) UnmarshalJSON(data []byte) error { return quickjson.Unmarshal(data, t) }

// UnmarshalJSONFrom reads either form.
func (t *Text) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	if decoder.PeekKind() != '{' {
		return jsonv2.UnmarshalDecode(decoder, (*string)(t))
	}
	var binary binaryText
	err := jsonv2.UnmarshalDecode(decoder, &binary)
	*t = Text(binary.Base64)
	return err
}

// Fields maps a field's name to its rows. No rows means that the field is deleted.
type Fields map[string][]Text

// Nulls says, by field, which of its empty rows are NULL in the database. The first empty row is 0.
// A site that does not know of it stores empty text.
type Nulls map[string][]int

// First returns the first row of a field, or "".
func (f Fields) First(name string) string {
	if rows := f[name]; len(rows) > 0 {
		return string(rows[0])
	}
	return ""
}

// The fields that the hub gives a meaning to.
const (
	FieldType     = "type"
	FieldLife     = "life"
	FieldStatus   = "status"
	FieldTitle    = "title"
	FieldContent  = "content"
	FieldExcerpt  = "excerpt"
	FieldSlug     = "slug"
	FieldDate     = "date"
	FieldModified = "modified"
	FieldPassword = "password"
	FieldAuthor   = "author"
	FieldParent   = "parent"
	FieldFile     = "file"
	FieldLanguage = "language"
	// FieldAttached lists child items that travel with a post. It is never written.
	FieldAttached = "attached"
	// FieldTargets and FieldCommand steer sending, and never travel.
	FieldTargets = "targets"
	FieldCommand = "command"

	MetaPrefix     = "meta:"
	TaxonomyPrefix = "tax:"
)

// The values of FieldLife.
const (
	Live    = "live"
	Trashed = "trashed"
	Deleted = "deleted"
)

// CommandTrash is the value of FieldCommand that trashes the copies. Any other sends the post.
const CommandTrash = "trash"

// Item is a post, term or file as its site stores it.
type Item struct {
	Local
	// GID is the item's identity on every site.
	GID string `json:"gid"`
	URL string `json:"url,omitempty"`
	// Displaces names the item that links to URL led to until now.
	Displaces string `json:"displaces,omitempty"`
	// Rev is the revision of the last write by the hub, or 0.
	Rev int64 `json:"rev"`
	// Seq is the highest Edit.Seq that the item ever had.
	Seq    int64  `json:"seq"`
	Fields Fields `json:"fields"`
	Nulls  Nulls  `json:"nulls,omitempty"`
	// Digests stands for further fields, and Whole lists those that the site always sends. Both need ReadRequest.Digests.
	Digests Digests  `json:"digests,omitempty"`
	Whole   []string `json:"whole,omitzero"`
	// Edits lists the fields whose present value, or absence, was made on this site.
	Edits map[string]Edit `json:"edits"`
	// Rules name the IDs that only the site knows of.
	Rules []Rule `json:"hints,omitempty"`
	// Roles are those of the users behind the latest edits, else the author's.
	Roles []string `json:"roles,omitempty"`
	// By names the users behind the changes in the outbox. New is set if they made the item.
	By  []string `json:"by,omitempty"`
	New bool     `json:"new,omitempty"`
	// Skip is set when the site's skip filter refused the change.
	Skip bool `json:"skip,omitempty"`
	// Access is zero if the site did not look, as for a draft.
	Access Access `json:"access,omitzero"`
	// Volatile names the fields that are left out because page views wrote them.
	Volatile []string `json:"volatile,omitempty"`
	// Unlinked is set on a copy that an editor has cut loose.
	Unlinked bool `json:"unlinked,omitempty"`
	// Origin is where the site has recorded that its copy came from. It is empty on an original.
	Origin Origin `json:"origin,omitzero"`
	// CopyOf is the post that another plugin made this one from, until the hub has written it.
	CopyOf *Original `json:"copy_of,omitempty"`
	// Token identifies the outbox row that this reading covers, or is empty.
	Token    string   `json:"token,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Editors is nil from a site that does not know them, and empty if all are administrators.
	Editors []Editor `json:"editors,omitzero"`
}

// Edit stamps one local change. Both numbers are Unix microseconds on the site's clock.
type Edit struct {
	// Seq rises with every change to the item, even if the clock does not.
	Seq int64 `json:"seq"`
	// At is when the value was made.
	At int64 `json:"at"`
	// Cron is set when a scheduled task made it.
	Cron bool `json:"cron,omitempty"`
	// Base is set when the edit started from an older state than the site held, as in an editor that was opened earlier.
	Base Base `json:"base,omitzero"`
}

// Base names a state of an item by its Rev and Seq at that time.
type Base struct {
	Rev int64 `json:"rev"`
	Seq int64 `json:"seq"`
}

// FileSet is the JSON in the one row of FieldFile.
type FileSet struct {
	// Files starts with the main file.
	Files []FileInfo `json:"files"`
	// Details is what the plugin needs to rebuild the attachment, the same on every site.
	Details json.RawMessage `json:"details,omitempty"`
}

// FileInfo describes one file of an item.
type FileInfo struct {
	// Variant is "" for the main file, "original_image", or the name of a size.
	Variant string `json:"variant"`
	Name    Text   `json:"name"`
	SHA256  string `json:"sha256"`
	Size    int64  `json:"size"`
	// Folder is set on a main file that is offered to a site. A clone has the file there.
	Folder string `json:"folder,omitempty"`
}
