package tree

import (
	"strconv"

	"github.com/postferry/postferry/shared/internal/references/escape"
)

// JSON parses a text that is one JSON value, whose strings use the given codec.
func JSON(text string, codec escape.Codec) (*Tree, error) {
	p := parser{text: text}
	var root Node
	p.jsonValue(&root, codec, 0)
	return p.finish(root)
}

func (p *parser) jsonValue(n *Node, codec escape.Codec, depth int) {
	if !p.enter(depth) {
		return
	}
	p.skipSpace()
	switch first := p.peek(); {
	case first == '"':
		n.Kind, n.Value = String, p.jsonString(codec)
	case first == '[':
		n.Kind = List
		p.jsonMembers(n, ']', codec, depth)
	case first == '{':
		n.Kind = Object
		p.jsonMembers(n, '}', codec, depth)
	case first == '-' || first >= '0' && first <= '9':
		n.Kind, n.Value.Span = Number, p.word()
	default:
		n.Value.Span = p.word()
		if word := n.Value.Of(p.text); word != "true" && word != "false" && word != "null" {
			p.fail(ErrSyntax)
		}
	}
}

func (p *parser) jsonMembers(n *Node, closer byte, codec escape.Codec, depth int) {
	p.at++
	if p.skipSpace(); p.accept(closer) {
		return
	}
	for p.err == nil {
		p.skipSpace()
		child := Node{Entry: Span{Start: p.at}}
		if n.Kind == Object {
			child.Key = p.jsonString(codec)
			child.Name = child.Key.Decode(p.text)
			p.skipSpace()
			p.expect(":")
		} else {
			child.Name = strconv.Itoa(len(n.Children))
		}
		p.jsonValue(&child, codec, depth+1)
		child.Entry.End = p.at
		n.Children = append(n.Children, child)
		if p.skipSpace(); p.accept(closer) {
			return
		}
		p.expect(",")
	}
}

func (p *parser) jsonString(codec escape.Codec) Text {
	p.expect(`"`)
	for at := p.at; at < len(p.text); at++ {
		switch p.text[at] {
		case '\\':
			at++
		case '"':
			span := Span{p.at, at}
			p.at = at + 1
			return Text{Span: span, Codec: codec}
		}
	}
	p.fail(ErrSyntax)
	return Text{}
}
