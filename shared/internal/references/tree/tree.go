// Package tree says where the values of PHP-serialized data, JSON and attribute
// lists stand in their text, so that one can be replaced and the rest left alone.
package tree

import (
	"errors"
	"fmt"

	"github.com/postferry/postferry/shared/internal/references/escape"
)

// The limits on one text.
const (
	MaxDepth = 512
	MaxNodes = 1_000_000
)

// ErrSyntax means that a text is not in the format that was tried.
var ErrSyntax = errors.New("not in this format")

var (
	errTooDeep = fmt.Errorf("it nests more than %d levels deep", MaxDepth)
	errTooMany = fmt.Errorf("it holds more than %d values", MaxNodes)
)

// Kind says what a node holds.
type Kind uint8

// The kinds of node.
const (
	// Other is null, a boolean or a PHP reference.
	Other Kind = iota
	Number
	String
	// List is a JSON array.
	List
	// Array is a PHP array.
	Array
	// Object has named members.
	Object
)

// Span is a stretch of the parsed text.
type Span struct {
	Start, End int
}

// Of returns the bytes of the span.
func (s Span) Of(text string) string {
	return text[s.Start:s.End]
}

// Text is the place of a scalar, without quotes.
type Text struct {
	Span
	// Sized is set when a PHP length and two bytes of syntax stand before the span.
	Sized bool
	Codec escape.Codec
}

// Decode returns the scalar's own bytes.
func (t Text) Decode(text string) string {
	return t.Codec.Decode(t.Of(text))
}

// Node is a value, with its key if it is a member of another.
type Node struct {
	Kind Kind
	// Tag is the letter that starts a PHP value.
	Tag byte
	// Name is the key, decoded, or the position in a List.
	Name string
	Key  Text
	// Value is a scalar's text, or the count of an Array.
	Value Text
	// Entry spans the key and the value.
	Entry    Span
	Children []Node
}

// Tree is a parsed text.
type Tree struct {
	Text string
	Root Node
	// Pinned is set when PHP references count the values, so that none may be removed.
	Pinned bool
}

// Child returns the member with a name, or nil. As in PHP, the last one wins.
func (n *Node) Child(name string) *Node {
	for i := len(n.Children) - 1; i >= 0; i-- {
		if n.Children[i].Name == name {
			return &n.Children[i]
		}
	}
	return nil
}

// parser keeps the first error, and stops making progress once it has one.
type parser struct {
	text   string
	at     int
	nodes  int
	pinned bool
	err    error
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.at = len(p.text)
}

func (p *parser) enter(depth int) bool {
	if p.nodes++; p.nodes > MaxNodes {
		p.fail(errTooMany)
	}
	if depth > MaxDepth {
		p.fail(errTooDeep)
	}
	return p.err == nil
}

// peek returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	if p.at < len(p.text) {
		return p.text[p.at]
	}
	return 0
}

func (p *parser) accept(b byte) bool {
	if p.at < len(p.text) && p.text[p.at] == b {
		p.at++
		return true
	}
	return false
}

func (p *parser) expect(syntax string) {
	for i := range len(syntax) {
		if !p.accept(syntax[i]) {
			p.fail(ErrSyntax)
		}
	}
}

func (p *parser) skipSpace() {
	for IsSpace(p.peek()) {
		p.at++
	}
}

// word passes over a number or a keyword.
func (p *parser) word() Span {
	start := p.at
	for b := p.peek(); escape.IsAlphanumeric(b) || b == '-' || b == '+' || b == '.'; b = p.peek() {
		p.at++
	}
	if p.at == start {
		p.fail(ErrSyntax)
	}
	return Span{start, p.at}
}

func (p *parser) finish(root Node) (*Tree, error) {
	if p.skipSpace(); p.at < len(p.text) {
		p.fail(ErrSyntax)
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Tree{Text: p.text, Root: root, Pinned: p.pinned}, nil
}

// IsSpace reports whether b is ASCII white space.
func IsSpace(b byte) bool {
	return b == ' ' || b == '\n' || b == '\t' || b == '\r' || b == '\f'
}
