// Package references turns an item's fields into a portable form, in which IDs and
// URLs of the source site are references, and renders that form for another
// site. The rules are in docs/reference/references.md.
package references

import (
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Value is the rows of one field. It is immutable, and the zero Value is a deleted field.
type Value struct {
	rows []node
	refs []Ref
	// nulls is as in protocol.Nulls.
	nulls []int
}

// Ref is something that a value points at: an item, a user or a missing upload.
type Ref struct {
	GID  string `json:"gid,omitempty"`
	Type string `json:"type,omitempty"`
	Slug string `json:"slug,omitempty"`
	// Source names the item on the site that was read. A user has an ID and no kind.
	Source  protocol.Local `json:"source,omitzero"`
	Variant string         `json:"variant,omitempty"`
	IsURL   bool           `json:"is_url,omitempty"`
	// URL is the address on the source, which stays while the target lacks the item.
	URL  string         `json:"url,omitempty"`
	User *protocol.User `json:"user,omitempty"`
	// Upload is a path under the source's uploads at which there is no file.
	Upload string `json:"upload,omitempty"`
	// Embedded is set when the value shows the item, such as a form, which then travels without a route of its own.
	Embedded bool `json:"embedded,omitempty"`
	// Site is where the reference was read. It is set only in a value that was merged from those of several sites.
	Site string `json:"site,omitempty"`
	// Withheld is the identity of an item that may not travel. GID is then empty.
	Withheld string `json:"withheld,omitempty"`
}

// UserKey names a user in a request for accounts, where two who claim one address must stay two. It is "" for other references.
func (r Ref) UserKey() string {
	if r.User != nil && r.User.Identity != "" {
		return r.person() + "#" + r.User.Identity
	}
	return r.person()
}

// person identifies a user on every site.
func (r Ref) person() string {
	switch {
	case r.User == nil:
		return ""
	case r.User.Email != "":
		return "email:" + strings.ToLower(r.User.Email)
	}
	return "login:" + r.User.Login
}

// identity is the part of a Ref that is the same on every site.
type identity struct {
	gid, withheld, variant, user, upload string
	isURL                                bool
}

func (r Ref) identity() identity {
	return identity{r.GID, r.Withheld, r.Variant, r.person(), r.Upload, r.IsURL}
}

// Literal returns a value with no references. With no rows it is deleted.
func Literal(rows ...string) Value {
	var v Value
	for _, row := range rows {
		v.rows = append(v.rows, node{text: row})
	}
	return v
}

// Nulls says which of the empty rows are NULL, as protocol.Nulls does.
func (v Value) Nulls() []int { return v.nulls }

// IsDeleted reports whether the field has no rows.
func (v Value) IsDeleted() bool {
	return len(v.rows) == 0
}

// Equal reports whether two values have the same bytes around the same
// references, however each site numbers and spells those.
func (v Value) Equal(other Value) bool {
	if !slices.Equal(v.nulls, other.nulls) {
		return false
	}
	if v.isLiteral() && other.isLiteral() {
		return slices.EqualFunc(v.rows, other.rows, func(a, b node) bool { return a.text == b.text })
	}
	// Text can imitate one stand-in, but not two different ones in the same place.
	for _, digit := range []string{"1", "2"} {
		ours, theirs := &standIn{digit: digit}, &standIn{digit: digit}
		if !slices.Equal(v.render(ours), other.render(theirs)) || !slices.Equal(ours.seen, theirs.seen) {
			return false
		}
		if len(ours.seen) == 0 {
			break
		}
	}
	return true
}

func (v Value) isLiteral() bool {
	return !slices.ContainsFunc(v.rows, func(row node) bool { return row.Op != opText })
}

// Text returns the first row as the source has it. A row that is a user gives the login.
func (v Value) Text() string {
	if len(v.rows) > 0 && v.rows[0].Op == opID && v.rows[0].Ref > 0 {
		if user := v.refs[v.rows[0].Ref-1].User; user != nil {
			return user.Login
		}
	}
	if rows := v.render(asRead{}); len(rows) > 0 {
		return rows[0]
	}
	return ""
}

// Refs returns each reference once, in the order of first use.
func (v Value) Refs() []Ref {
	if len(v.refs) == 0 {
		return nil
	}
	refs, seen := make([]Ref, 0, len(v.refs)), map[identity]bool{}
	for _, ref := range v.refs {
		if key := ref.identity(); !seen[key] {
			seen[key] = true
			refs = append(refs, ref)
		}
	}
	return refs
}

// Render returns the rows with the target's own IDs and URLs. It is never nil.
func (v Value) Render(target *protocol.ResolveReply) []protocol.Text {
	if target == nil {
		target = &protocol.ResolveReply{}
	}
	rows := make([]protocol.Text, 0, len(v.rows))
	for _, row := range v.render(onTarget{target}) {
		rows = append(rows, protocol.Text(row))
	}
	return rows
}

// standIn writes every reference as one digit, and notes which it was.
type standIn struct {
	digit string
	seen  []identity
}

func (*standIn) has(*Ref) bool { return true }

func (s *standIn) write(n *node, ref *Ref) string {
	s.seen = append(s.seen, ref.identity())
	if n.Query {
		return s.digit + "?" + n.Keep
	}
	return s.digit + n.Keep
}

// asRead writes references as the source had them.
type asRead struct{}

func (asRead) has(*Ref) bool { return true }

func (asRead) write(n *node, ref *Ref) string {
	if n.Op == opID {
		return n.number(strconv.FormatInt(ref.Source.ID, 10))
	}
	return n.raw(ref)
}
