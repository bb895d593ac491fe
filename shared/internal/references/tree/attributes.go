package tree

import (
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
)

// Attributes reads the name="value" pairs of an HTML tag or a shortcode, from
// at up to closer, and appends them to into. An Entry includes the space before
// it. If the text is not such a list, end says how far it was read.
func Attributes(into []Node, text string, at int, closer byte, codec escape.Codec) (attributes []Node, end int, ok bool) {
	p := parser{text: text, at: at}
	for len(into) < MaxNodes {
		n := Node{Kind: String, Entry: Span{Start: p.at}}
		for p.skipSpace(); p.accept('/'); {
			p.skipSpace()
		}
		if p.accept(closer) {
			return into, p.at, true
		}
		start := p.at
		for p.at < len(text) && !endsName[text[p.at]] && text[p.at] != closer {
			p.at++
		}
		if p.at == start || strings.HasPrefix(text[p.at:], "//") {
			break
		}
		n.Name, n.Entry.End = strings.ToLower(text[start:p.at]), p.at
		if p.skipSpace(); !p.accept('=') {
			p.at = n.Entry.End
			into = append(into, n)
			continue
		}
		p.skipSpace()
		n.Value = Text{Span: p.attributeValue(closer), Codec: codec}
		n.Entry.End = p.at
		into = append(into, n)
	}
	return into, p.at, false
}

var endsName = func() (set [256]bool) {
	for _, b := range []byte(" \t\n\r\f=/<") {
		set[b] = true
	}
	return set
}()

func (p *parser) attributeValue(closer byte) Span {
	quote := p.peek()
	if quote != '"' && quote != '\'' {
		start := p.at
		for p.at < len(p.text) && !IsSpace(p.peek()) && p.peek() != closer {
			p.at++
		}
		return Span{start, p.at}
	}
	start := p.at + 1
	length := strings.IndexByte(p.text[start:], quote)
	if length < 0 {
		p.at = len(p.text)
		return Span{}
	}
	p.at = start + length + 1
	return Span{start, start + length}
}
