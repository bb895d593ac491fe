package references

import (
	"html"
	"strings"
	"unicode"

	"github.com/postferry/postferry/shared/internal/references/keyname"
	"github.com/postferry/postferry/shared/internal/references/tree"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const longestLabel = 1000

// scope is what stands beside a number: the members of an object, or the whole of a block or of an item's meta.
type scope struct {
	// whole is the block or the meta around an object, and partOf the record whose addresses it holds, if any.
	whole, partOf *scope
	text          string
	members       []tree.Node
	// isAttribute is set on an object among a block's attributes.
	isAttribute bool
	// meta holds the members of the scope that is an item's meta.
	meta protocol.Fields
	// labels and addresses are read from the members when the first number asks.
	labels    map[label]bool
	addresses map[string]bool
}

// label is a name, title or slug. In meta, where everything stands beside everything, it has its key's stem.
type label struct {
	stem, text string
}

func (c *scope) outermost() *scope {
	if c == nil || c.whole == nil && c.members == nil {
		return c
	}
	return c.whole
}

func (c *scope) read() {
	if c.labels != nil {
		return
	}
	c.labels, c.addresses = map[label]bool{}, map[string]bool{}
	for i := range c.members {
		if member := &c.members[i]; member.Kind == tree.String && member.Value.End-member.Value.Start <= longestLabel {
			c.note(member.Name, member.Value.Decode(c.text))
		}
	}
	for field := range c.meta {
		if key, isMeta := strings.CutPrefix(field, protocol.MetaPrefix); isMeta && len(c.meta.First(field)) <= longestLabel {
			c.note(key, c.meta.First(field))
		}
	}
}

func (c *scope) note(key, value string) {
	switch name := keyname.Parse(key); {
	case name.IsAddress():
		c.addresses[name.Stem()] = true
	case name.IsLabel():
		c.labels[c.label(name, value)] = true
	}
}

func (c *scope) label(key keyname.Name, text string) label {
	// Only letters and digits count, so that a name equals its slug.
	text = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, html.UnescapeString(decodePath(text)))
	if c.meta == nil {
		return label{text: text}
	}
	return label{key.Stem(), text}
}

// hasLabels reports whether any member is a name, title or slug.
func (c *scope) hasLabels() bool {
	if c == nil {
		return false
	}
	c.read()
	return len(c.labels) > 0
}

// names reports whether a member beside the key holds one of an item's names. A name that is a number shows nothing.
func (c *scope) names(key keyname.Name, names ...string) bool {
	if !c.hasLabels() {
		return false
	}
	for _, name := range names {
		if wanted := c.label(key, name); strings.Trim(wanted.text, digits) != "" && c.labels[wanted] {
			return true
		}
	}
	return false
}

// hasAddressFor reports whether the key has a twin that holds a URL, as "hero" has in "hero_url".
func (c *scope) hasAddressFor(key keyname.Name) bool {
	if c == nil || len(key.Words) == 0 {
		return false
	}
	c.read()
	return c.addresses[key.Stem()]
}
