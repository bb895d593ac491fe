package references

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/references/keyname"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// nearLevels bounds how far above a URL a number can still stand beside it.
const nearLevels = 4

// evidence is what an item shows about its own numbers.
type evidence struct {
	known *protocol.Descriptions
	self  protocol.Local
	// cited holds the items whose URLs stand in each scope.
	cited map[citation]bool
	// drawn holds those whose URLs stand in each block's markup.
	drawn map[citation]bool
	// citedInMeta holds, for each item, the words of the meta keys in which its URL stands.
	citedInMeta map[wordCitation]bool
	// claimed holds the numbers of each scope that have a plain reason to be there.
	claimed map[claim]bool
}

type citation struct {
	scope *scope
	gid   string
}

type wordCitation struct {
	word, gid string
}

type claim struct {
	scope *scope
	id    int64
}

func (d *Draft) gatherEvidence(known *protocol.Descriptions) *evidence {
	e := &evidence{known: known, self: d.self}
	e.cited, e.drawn, e.citedInMeta, e.claimed = map[citation]bool{}, map[citation]bool{}, map[wordCitation]bool{}, map[claim]bool{}
	for name, field := range d.fields {
		key, isMeta := strings.CutPrefix(name, protocol.MetaPrefix)
		var words []string
		if isMeta {
			words = keyname.Words(key)
		}
		for m := range field.marks {
			c := m.candidate()
			switch {
			case m.op == opURL && !m.home:
				e.cite(m, known.URLs[m.url].GID, words)
			case m.op != opID:
			case c == nil && m.rule == nil && m.inMarkup && m.to == toAttachment:
				// WordPress's own wp-image-N names a picture as well as its URL does.
				e.cite(m, known.Posts[m.id].GID, nil)
			case c == nil || c.key.IsBare() || c.key.Kind != keyname.Unknown:
				e.claimed[claim{m.scope, m.id}] = true
			}
		}
	}
	return e
}

func (e *evidence) cite(m *mark, gid string, metaWords []string) {
	if gid == "" {
		return
	}
	for level, near := 0, m.scope; level < nearLevels && near != nil; level, near = level+1, near.partOf {
		e.cited[citation{near, gid}] = true
	}
	for _, other := range []*scope{m.scope.outermost(), m.keyScope} {
		if other != nil {
			e.cited[citation{other, gid}] = true
		}
	}
	if m.scope != nil && !m.scope.isAttribute {
		e.drawn[citation{m.scope.outermost(), gid}] = true
	}
	for _, word := range metaWords {
		e.citedInMeta[wordCitation{word, gid}] = true
	}
}

// named is an item or a user that a candidate's number may be the ID of.
type named struct {
	Ref
	// to is what a rule for the place would point at.
	to    string
	names []string
}

// readings returns what the number would name, for each thing that its key allows it to count.
func (e *evidence) readings(c *candidate, id int64) []named {
	var found []named
	if user, ok := e.known.Users[id]; ok && c.mayCount(toUser) {
		found = append(found, named{Ref{Source: protocol.Local{ID: id}, User: &user}, toUser, []string{user.Profile["display_name"], user.Login}})
	}
	post, term := e.known.Posts[id], e.known.Terms[id]
	post.Local, term.Local = protocol.Local{Kind: protocol.Post, ID: id}, protocol.Local{Kind: protocol.Term, ID: id}
	for _, item := range []protocol.Description{post, term} {
		to := string(item.Kind)
		if item.Type == protocol.AttachmentType {
			to = toAttachment
		}
		if item.GID != "" && c.mayCount(to) {
			found = append(found, named{refTo(item), to, []string{item.Title, item.Slug}})
		}
	}
	if len(found) == 2 && c.kind() == keyname.Term {
		found[0], found[1] = found[1], found[0]
	}
	return found
}

// showsByURL reports whether the item's own URL stands beside the number.
func (e *evidence) showsByURL(c *candidate, item named) bool {
	gid, whole := item.GID, c.scope.outermost()
	switch {
	case gid == "" || c.scope == nil || e.isRivalled(c, item):
		return false
	case c.scope.meta != nil && c.key.Kind == keyname.Unknown:
		// Meta holds many unrelated things, so the two keys must have something in common.
		return e.citedInMeta[wordCitation{c.key.Last(), gid}]
	case e.cited[citation{c.scope, gid}]:
		return true
	case c.needsURL || whole == nil:
		return false
	case c.isTop && c.key.IsBare() && !c.key.Plural:
		// A block's own "id" is not that of a picture in one of its other attributes.
		return e.drawn[citation{whole, gid}]
	}
	// Farther off in the block or the meta, the key must be sure of what it counts.
	return (c.isTop || c.kind() == keyname.Media && item.to == toAttachment) && e.cited[citation{whole, gid}]
}

// isRivalled reports whether the evidence is better explained by another key with the same number, as by "id" beside "listId".
func (e *evidence) isRivalled(c *candidate, item named) bool {
	vague := c.key.Kind == keyname.Unknown && !c.key.IsBare() && !c.scope.hasAddressFor(c.key)
	return vague && c.scope.meta == nil && e.claimed[claim{c.scope, item.Source.ID}]
}

// showsOtherwise reports whether the item's name stands beside the number, or the item repeats its own ID in its content.
func (e *evidence) showsOtherwise(c *candidate, item named) bool {
	if c.place.Field == protocol.FieldContent && c.place.Path == "id" && item.Source == e.self {
		return true
	}
	return !c.needsURL && c.scope.names(c.key, item.names...) && !e.isRivalled(c, item)
}
