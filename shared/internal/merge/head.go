// Package merge decides what each site should hold. It takes the edits read
// from one site into an item's Head, and spreads them along the routes. It does no I/O.
//
// Start at Revision.Absorb and Revision.Spread. Both choose between values in decide.go.
package merge

import (
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Head is the whole state of one item. Since one conditional write replaces it,
// an edit and all that follows from it on every site are recorded together.
type Head struct {
	GID string `json:"gid"`
	// Born is the first revision and Rev the latest. Revisions are Unix
	// microseconds, so they keep rising after the ledger is restored or lost.
	Born int64 `json:"born"`
	Rev  int64 `json:"rev"`
	// Home is the site of the original.
	Home string `json:"home"`
	// Recorded is where the original is by the word of a copy, until the original itself has been read.
	Recorded protocol.Origin `json:"recorded,omitzero"`
	// Embedded is set once a post embeds the item, which makes it a companion whatever its type.
	Embedded bool `json:"embedded,omitempty"`
	// MergedInto retires this identity in favour of another of the same post.
	MergedInto string `json:"merged_into,omitempty"`
	// NotSent holds, by site, why the latest change did not go there.
	NotSent map[string]string `json:"not_sent,omitempty"`
	Echoes  Echoes            `json:"echoes,omitzero"`
	// LastVersion is the key of the item's newest version in the history.
	LastVersion string `json:"last_version,omitempty"`
	// Inbox holds, by site, what waits for its editors or its owner.
	Inbox map[string]InboxEntry `json:"inbox,omitempty"`
	// Braked holds the sites whose changes wait for a person, and Undone the last undo that changed the item.
	Braked  map[string]bool    `json:"braked,omitempty"`
	Undone  string             `json:"undone,omitempty"`
	Members map[string]*Member `json:"-"`
}

// Member is a site that holds the item, or should.
type Member struct {
	// View is what the site should hold.
	View View `json:"-"`
	// Past holds, by field and oldest first, the former values on which the site's edits may be based.
	// Only a site with peers, or one that keeps its edits, has any. Confirmed is a revision that the site is known to have reached.
	Past      map[string][]Version `json:"-"`
	Confirmed int64                `json:"confirmed,omitempty"`
	// Overrides holds the fields of View that are local edits which the site keeps.
	Overrides map[string]Override `json:"-"`
	// Want is the revision that the site must be brought to, or 0.
	Want int64 `json:"want,omitempty"`
	// Wanted holds the latest values that Want had before, if the item has a stock.
	Wanted []int64 `json:"wanted,omitempty"`
	// ReviveAt is the revision that undid the site's deletion of the item.
	ReviveAt int64 `json:"revive_at,omitempty"`
	// Via is the site whose route last changed View, and Origin the site where that change was made.
	Via    string `json:"via,omitempty"`
	Origin string `json:"origin,omitempty"`
	// FedBy lists the sites whose routes have ever led here.
	FedBy []string `json:"fed_by,omitempty"`

	// The rest is as the site was last read.
	ID    int64    `json:"id,omitempty"`
	URL   string   `json:"url,omitempty"`
	Seen  int64    `json:"seen,omitempty"`
	Roles []string `json:"roles,omitempty"`
	// Skipped is set when the site's skip filter refused the last change.
	Skipped bool     `json:"skipped,omitempty"`
	Targets []string `json:"targets,omitempty"`
	Limit   Limit    `json:"limit,omitempty"`
	// CopyOf is the post that another plugin made this one from.
	CopyOf *protocol.Original `json:"copy_of,omitempty"`
	// Doubts are about numbers that were written on this site.
	Doubts []references.Doubt `json:"doubts,omitempty"`
	// Access says what keeps visitors from the post there. It is zero for a public one.
	Access protocol.Access `json:"access,omitzero"`
	// Warnings concern the item as a whole.
	Warnings []string `json:"warnings,omitempty"`
}

// View maps a field to its wanted value.
type View map[string]Slot

// Slot is one field on one site.
type Slot struct {
	*Edit
	// Rev is when the slot was set. An edit made on an older revision had not seen it.
	Rev int64
	// Own is set when the site holds the value by its own doing, so it is not sent there.
	Own bool
	// Imposed is set when the value came from a site to which no route leads back. It wins over local edits, unless the site keeps them.
	Imposed bool
}

func (s Slot) isEmpty() bool { return s.Edit == nil }

// unseenAt reports whether a site that held revision base had yet to receive the slot.
func (s Slot) unseenAt(base int64) bool { return !s.Own && s.Rev > base }

// Edit is a value and where it came from. It is never changed, so views share it.
type Edit struct {
	Value references.Value `json:"value"`
	Site  string           `json:"site"`
	At    int64            `json:"at"`
	Seq   int64            `json:"seq,omitempty"`
	// By names the users who made an edit of a known item, if the site said.
	By string `json:"by,omitempty"`
	// MadeAt is set on an edit that was merged with others. It is the time that At had before.
	MadeAt int64 `json:"made_at,omitempty"`
	// Joint is set on an edit that was merged with one which its own site has yet to approve.
	Joint bool `json:"joint,omitempty"`
	// Reread is set on a value that only came to mean something else, as when a link's address names another post. Nobody edited it.
	Reread bool `json:"reread,omitempty"`
	// Untraced is set on a count that started from a revision which the hub has lost, so it may include sales made elsewhere.
	Untraced bool `json:"untraced,omitempty"`
	// ByRule is set on a value that a route's rule made, such as an arrival status. No person wrote it.
	ByRule bool `json:"by_rule,omitempty"`
	// Once is set on a first value, which the target is free to change.
	Once     bool     `json:"once,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// after orders any two edits the same way everywhere.
func (e *Edit) after(other *Edit) bool {
	if e.At != other.At {
		return e.At > other.At
	}
	return e.Site > other.Site
}

func (e *Edit) sameValue(other *Edit) bool {
	return e == other || e.Value.Equal(other.Value)
}

// Text returns a field's first row, or "".
func (v View) Text(field string) string {
	if slot, ok := v[field]; ok {
		return slot.Value.Text()
	}
	return ""
}

// Fields returns the names of the fields, sorted.
func (v View) Fields() []string {
	fields := slices.AppendSeq(make([]string, 0, len(v)), maps.Keys(v))
	slices.Sort(fields)
	return fields
}

// Type returns the item's type on this site.
func (m *Member) Type() string { return m.View.Text(protocol.FieldType) }

// Title names the item for people.
func (m *Member) Title() string { return m.View.Text(protocol.FieldTitle) }

// Deleted reports whether the item is, or should be, deleted for good on this site.
func (m *Member) Deleted() bool { return m.life() == protocol.Deleted }

func (m *Member) life() string { return m.View.Text(protocol.FieldLife) }

// Sites returns the names of the members, sorted.
func (h *Head) Sites() []string { return slices.Sorted(maps.Keys(h.Members)) }

// Extinct reports whether the item was deleted for good, and no site still shows it.
func (h *Head) Extinct() bool {
	deleted := false
	for _, member := range h.Members {
		if member.life() == protocol.Live {
			return false
		}
		deleted = deleted || member.Deleted()
	}
	return deleted
}
