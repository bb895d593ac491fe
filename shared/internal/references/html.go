package references

import (
	"iter"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	imageClass     = "wp-image-"
	galleryBlock   = coreNamespace + "gallery"
	mediaTextBlock = coreNamespace + "media-text"
)

// tag scans an HTML start tag, and returns its end or 0.
func (m *markupScanner) tag(start int) int {
	at := m.name(start+1, "-")
	if at == start+1 || m.text[start+1] < 'A' || !m.endsName(at, '>') {
		return 0
	}
	attributes, end, ok := tree.Attributes(m.attributes[:0], m.text, at, '>', escape.HTML)
	m.attributes = attributes
	if !ok {
		m.waste(end - start)
		return 0
	}
	var inside block
	if len(m.open) > 0 {
		inside = m.open[len(m.open)-1]
	}
	element := tree.Node{Name: strings.ToLower(m.text[start+1 : at]), Children: attributes}
	for i := range attributes {
		m.attribute(&attributes[i], inside)
	}
	if id := element.Child("data-id"); id != nil {
		m.dataID(&element, id, inside)
	}
	return end
}

func (m *markupScanner) attribute(n *tree.Node, inside block) {
	raw := n.Value.Of(m.text)
	switch {
	case n.Name == "class" && strings.Contains(raw, imageClass):
		m.within(m.text, n.Value, func(names string) { m.classes(names, inside) })
	case n.Name == "rel":
		m.numbered(n.Value.Span, "wp-att-")
	case n.Name == "id" || n.Name == "aria-describedby":
		m.numbered(n.Value.Span, "attachment_", "caption-attachment-")
	case n.Name == "href" && strings.HasPrefix(raw, "/"):
		m.within(m.text, n.Value, m.rootedLink)
	}
	m.scalar(m.text, n.Value, nil)
}

// words yields the spans of text that white space separates.
func words(text string) iter.Seq[tree.Span] {
	return func(yield func(tree.Span) bool) {
		for at := 0; at < len(text); at++ {
			start := at
			for at < len(text) && !tree.IsSpace(text[at]) {
				at++
			}
			if at > start && !yield(tree.Span{Start: start, End: at}) {
				return
			}
		}
	}
}

// numbered marks the words of an attribute that are a prefix and an attachment's ID.
func (m *markupScanner) numbered(value tree.Span, prefixes ...string) {
	text := value.Of(m.text)
	for word := range words(text) {
		for _, prefix := range prefixes {
			if id, start, ok := parseID(word.Of(text), prefix); ok {
				span := tree.Span{Start: value.Start + word.Start + start, End: value.Start + word.End}
				m.addSpan(opID, span, pointer{id: id, to: toAttachment})
			}
		}
	}
}

// classes marks wp-image-N. A block whose ID is 0 saves no such class, and Media
// & Text no size class either, so there they go when the attachment is missing.
func (s *scanner) classes(names string, inside block) {
	var owner pointer
	taken := 0
	for word := range words(names) {
		id, start, ok := parseID(word.Of(names), imageClass)
		if ok {
			image := pointer{id: id, to: toAttachment}
			s.addSpan(opID, tree.Span{Start: word.Start + start, End: word.End}, image)
			if !inside.attachments[id] && inside.name != galleryBlock {
				continue
			}
			owner = image
		} else if owner.id == 0 || inside.name != mediaTextBlock || !strings.HasPrefix(word.Of(names), "size-") {
			continue
		}
		// One space goes with the word.
		switch {
		case word.Start > taken:
			word.Start--
		case word.End < len(names):
			word.End++
		}
		taken = word.End
		s.addSpan(opIf, word, owner)
	}
}

// dataID marks the data-id of a link that the editor made, or of a gallery's image.
func (m *markupScanner) dataID(element, attribute *tree.Node, inside block) {
	id, start, ok := parseID(attribute.Value.Of(m.text), "")
	if !ok {
		return
	}
	span := tree.Span{Start: attribute.Value.Start + start, End: attribute.Value.End}
	value := func(name string) string {
		if found := element.Child(name); found != nil {
			return found.Value.Decode(m.text)
		}
		return ""
	}
	switch image := (pointer{id: id, to: toAttachment}); {
	case element.Name == "a":
		m.linkID(span, id, value("data-type"))
	case element.Name != "img":
	case inside.name == galleryBlock:
		// The old gallery takes any data-id, even "0", to need a wp-image class.
		m.addSpan(opID, span, image)
		m.addSpan(opIf, attribute.Entry, image)
	default:
		class := value("class")
		for word := range words(class) {
			if same, _, ok := parseID(word.Of(class), imageClass); ok && same == id {
				m.addSpan(opID, span, image)
				return
			}
		}
	}
}

func (m *markupScanner) linkID(span tree.Span, id int64, linkType string) {
	switch linkType {
	case "", "URL", "link", "internal", "mailto", "tel":
	case "post", "page", protocol.AttachmentType:
		m.addSpan(opID, span, pointer{id: id, to: toPost})
	case "category", "tag", "post_tag", "post_format", "post-format":
		m.addSpan(opID, span, pointer{id: id, to: toTerm})
	default:
		// Scripts use these two attributes too, so the item must be of the type that is named.
		for _, p := range []pointer{{id: id, to: toPost, only: linkType}, {id: id, to: toTerm, only: protocol.TermTypePrefix + linkType}} {
			m.add(mark{op: opID, start: span.Start, end: span.End, pointer: p, guess: true})
		}
	}
}
