package route

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// What the number at a reference rule's place can point at.
const (
	ToPost       = "post"
	ToAttachment = "attachment"
	ToTerm       = "term"
	ToUser       = "user"
	// ToNone says that the number is no ID, and stays as it is.
	ToNone = "none"
)

var referenceKinds = []string{ToPost, ToAttachment, ToTerm, ToUser, ToNone}

// Reference is a reference rule: it names a place in an item, and says what the numbers there point at.
// Routes, the bundled rule files and the plugin's filter share this form; docs/reference/configuration.md describes it.
// In the name of a place, "*" matches any run of characters.
type Reference struct {
	// Meta is a meta key of posts and terms.
	Meta string `json:"meta,omitempty"`
	// Block is a block's name. Paths start at its attributes.
	Block string `json:"block,omitempty"`
	// Field is any field by its name in the protocol, such as "content" or "meta:hero".
	Field string `json:"field,omitempty"`
	// Shortcode is a shortcode's name. Paths start at its attributes.
	Shortcode string `json:"shortcode,omitempty"`
	// Element is the name of an HTML element, and Path one of its attributes. With Block, only that block's markup counts.
	Element string `json:"element,omitempty"`
	// Query is a parameter in links to the site itself.
	Query string `json:"query,omitempty"`
	// In limits the rule to items of one type: a post type, or "term:" and a taxonomy.
	In string `json:"in,omitempty"`
	// At is a path that is followed first. When must hold where it ends, and Path goes on from there.
	At string `json:"at,omitempty"`
	// When is a pointer so that rules stay comparable.
	When *Conditions `json:"when,omitempty"`
	// Path leads into the value or the attributes: keys joined by ".", with "*" for any key and "**" for
	// any depth. It ends at an ID or a list of IDs, or with "#" at the keys of an array.
	Path string `json:"path,omitempty"`
	// Prefix is text that stands before the ID, as in "svg:12".
	Prefix string `json:"prefix,omitempty"`
	// To is "post", "attachment", "term", "user" or "none".
	To string `json:"to"`
	// List marks text as comma-separated IDs even when it holds only one.
	List bool `json:"list,omitempty"`
	// Filter marks IDs that narrow a query, where none would mean everything.
	Filter bool `json:"filter,omitempty"`
	// Type is the post type or taxonomy that the item must have.
	Type string `json:"type,omitempty"`
	// IfFound leaves alone a number that names no such item, for places that also hold other numbers.
	IfFound bool `json:"if_found,omitempty"`
}

// Conditions maps paths of plain keys to patterns that the values there must match.
type Conditions map[string]string

// InfersReferences reports whether the route translates numbers that only the post's own evidence shows to be IDs.
func (r Route) InfersReferences() bool { return r.InferReferences == nil || *r.InferReferences }

// Mistakes lists what is wrong with a reference rule. Paths start at the rule.
func (r Reference) Mistakes() []Mistake {
	var c checker
	c.reference("", r)
	return c.found
}

func (c *checker) references(r Route) {
	for i, rule := range r.References {
		c.reference(fmt.Sprintf("references/%d", i), rule)
	}
}

func (c *checker) reference(path string, rule Reference) {
	markup := cmp.Or(rule.Element, rule.Block, rule.Shortcode)
	places := []string{rule.Meta, rule.Field, rule.Shortcode, rule.Query, cmp.Or(rule.Element, rule.Block)}
	switch {
	case len(slices.DeleteFunc(places, func(place string) bool { return place == "" })) != 1:
		c.add(path, "Give exactly one of meta, field, block, shortcode, element and query.", "A reference rule names either a meta key, a block or one other place.")
	case markup != "" && rule.Path == "" && rule.At == "":
		c.add(path, "Name the attribute, as in path: imageId", "The reference rule for %q has no path.", markup)
	case rule.Query != "" && (rule.Path != "" || rule.To != ToPost):
		c.add(path, "Write it as {query: add-to-cart, to: post}.", "A rule for a query parameter has no path, and points at a post.")
	case strings.Contains("."+rule.Path, ".#."):
		c.add(path+"/path", `Use "*" to pass through any key.`, `"#" can only end a path.`)
	case rule.Type != "" && rule.To != ToPost && rule.To != ToTerm:
		c.add(path+"/type", "Remove it.", "Only a post or a term has a type.")
	}
	c.oneOf(path+"/to", rule.To, referenceKinds)
}
