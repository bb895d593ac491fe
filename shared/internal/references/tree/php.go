package tree

import (
	"strconv"
	"strings"
)

// PHP parses a text that is one PHP-serialized value. No object is ever made.
func PHP(text string) (*Tree, error) {
	p := parser{text: text}
	var root Node
	p.skipSpace()
	p.phpValue(&root, 0)
	return p.finish(root)
}

// Payload parses what ArrayObject and its kin write for themselves, such as
// "x:i:0;a:0:{};m:a:0:{}": serialized values among labels and punctuation.
func Payload(text string) (*Tree, error) {
	p := parser{text: text}
	root := Node{Kind: Object}
	for p.at < len(text) {
		switch first := p.peek(); first {
		case ';', ':', ',', 'x', 'm':
			p.at++
		default:
			var child Node
			p.phpValue(&child, 1)
			root.Children = append(root.Children, child)
		}
	}
	if len(root.Children) == 0 {
		p.fail(ErrSyntax)
	}
	p.pinned = true
	return p.finish(root)
}

func (p *parser) phpValue(n *Node, depth int) {
	if !p.enter(depth) {
		return
	}
	n.Tag = p.peek()
	if p.accept('N') {
		p.expect(";")
		return
	}
	p.at = min(p.at+1, len(p.text))
	p.expect(":")
	switch n.Tag {
	case 'i', 'd':
		n.Kind, n.Value.Span = Number, p.word()
		p.expect(";")
	case 'b', 'r', 'R':
		p.pinned = p.pinned || n.Tag != 'b'
		n.Value.Span = p.word()
		p.expect(";")
	case 's':
		n.Kind, n.Value = String, p.phpString(`:"`, `";`)
	case 'E':
		p.phpString(`:"`, `";`)
	case 'a':
		n.Kind = Array
		p.phpMembers(n, depth)
	case 'O':
		n.Kind = Object
		p.phpString(`:"`, `":`)
		p.phpMembers(n, depth)
	case 'C':
		p.phpString(`:"`, `":`)
		n.Kind, n.Value = String, p.phpString(":{", "}")
	default:
		p.fail(ErrSyntax)
	}
}

// phpCount reads a length or a count. The span leaves out a sign and leading zeros.
func (p *parser) phpCount() (int, Span) {
	span := p.word()
	count, err := strconv.Atoi(span.Of(p.text))
	if err != nil || count < 0 || count > len(p.text)-p.at {
		p.fail(ErrSyntax)
		return 0, Span{}
	}
	span.Start = span.End - len(strconv.Itoa(count))
	return count, span
}

func (p *parser) phpString(opener, closer string) Text {
	size, _ := p.phpCount()
	p.expect(opener)
	start := p.at
	p.at = min(start+size, len(p.text))
	span := Span{start, p.at}
	p.expect(closer)
	return Text{Span: span, Sized: true}
}

func (p *parser) phpMembers(n *Node, depth int) {
	var count int
	count, n.Value.Span = p.phpCount()
	p.expect(":{")
	for ; count > 0 && p.err == nil; count-- {
		child := Node{Entry: Span{Start: p.at}}
		if p.accept('i') {
			p.expect(":")
			child.Key.Span = p.word()
			p.expect(";")
		} else {
			p.expect("s:")
			child.Key = p.phpString(`:"`, `";`)
		}
		child.Name = child.Key.Of(p.text)
		if n.Kind == Object {
			// Private and protected properties carry their class or "*" between zero bytes.
			child.Name = child.Name[strings.LastIndexByte(child.Name, 0)+1:]
		}
		p.phpValue(&child, depth+1)
		child.Entry.End = p.at
		n.Children = append(n.Children, child)
	}
	p.expect("}")
}
