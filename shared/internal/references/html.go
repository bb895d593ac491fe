package references

import (
	"iter"
	"slices"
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
	element := tree.Node{Name: strings.ToLower(m.text[start+1 : at]), Children: attributes}
	inside := m.inside()
	m.cursors = slices.DeleteFunc(m.start(m.cursors[:0], elementRules, element.Name), func(c cursor) bool {
		return c.rule.Block != "" && !Match(c.rule.Block, inside.name)
	})
	for i, c := range m.cursors {
		m.cursors[i] = c.settle(m.text, &element)
	}
	if m.infers && slices.ContainsFunc(attributes, isDataAttribute) {
		m.enterPlace(protocol.Rule{Element: element.Name}, inside.scope)
		m.enterContainer(m.text, &element, false)
	}
	onElement := m.position
	for i := range attributes {
		m.position = onElement
		m.attribute(&element, &attributes[i], inside)
	}
	return end
}

func isDataAttribute(n tree.Node) bool { return strings.HasPrefix(n.Name, "data-") }

func (m *markupScanner) attribute(element, n *tree.Node, inside block) {
	cursors := enterAll(nil, m.cursors, n.Name, false)
	first := len(m.marks)
	if c, claimed := claiming(cursors); !claimed || c.rule.Prefix != "" {
		m.coreAttribute(element, n, inside)
	}
	if n.Name == "class" {
		for _, c := range cursors {
			if c.claims() && c.rule.To != toNone {
				m.numbered(n.Value.Span, c.rule.pointer(0), c.rule.Prefix)
			}
		}
		cursors = nil
	}
	if len(m.marks) > first || !isDataAttribute(*n) {
		m.place = nil
	}
	m.enterMember(n.Name, false)
	m.scalar(m.text, n.Value, cursors)
}

// coreAttribute marks the IDs and links that WordPress itself writes in an attribute.
func (m *markupScanner) coreAttribute(element, n *tree.Node, inside block) {
	raw, image := n.Value.Of(m.text), pointer{to: toAttachment}
	switch {
	case n.Name == "class" && strings.Contains(raw, imageClass):
		m.within(m.text, n.Value, func(names string) { m.classes(names, inside) })
	case n.Name == "rel":
		m.numbered(n.Value.Span, image, "wp-att-")
	case n.Name == "id" || n.Name == "aria-describedby":
		m.numbered(n.Value.Span, image, "attachment_", "caption-attachment-")
		if id, start, ok := parseID(raw, ""); ok && n.Name == "id" && element.Name == "a" {
			m.linkID(tree.Span{Start: n.Value.Start + start, End: n.Value.End}, pointer{id: id, rule: linkRule}, m.valueOf(element, "type"))
		}
	case n.Name == "data-id":
		m.dataID(element, n, inside)
	case n.Name == "href" && (strings.HasPrefix(raw, "/") || strings.HasPrefix(raw, "?")):
		m.within(m.text, n.Value, m.relativeLink)
	}
}

func (m *markupScanner) valueOf(element *tree.Node, attribute string) string {
	if found := element.Child(attribute); found != nil {
		return found.Value.Decode(m.text)
	}
	return ""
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

// numbered marks the words of an attribute that are a prefix and an ID.
func (m *markupScanner) numbered(value tree.Span, p pointer, prefixes ...string) {
	text := value.Of(m.text)
	for word := range words(text) {
		for _, prefix := range prefixes {
			if id, start, ok := parseID(word.Of(text), prefix); ok {
				span := tree.Span{Start: value.Start + word.Start + start, End: value.Start + word.End}
				p.id = id
				m.addSpan(opID, span, p)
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
	switch image := (pointer{id: id, to: toAttachment}); {
	case element.Name == "a":
		m.linkID(span, pointer{id: id}, m.valueOf(element, "data-type"))
	case element.Name != "img":
	case inside.name == galleryBlock:
		// The old gallery takes any data-id, even "0", to need a wp-image class.
		m.addSpan(opID, span, image)
		m.addSpan(opIf, attribute.Entry, image)
	default:
		class := m.valueOf(element, "class")
		for word := range words(class) {
			if same, _, ok := parseID(word.Of(class), imageClass); ok && same == id {
				m.addSpan(opID, span, image)
				return
			}
		}
	}
}

// linkID marks the ID that the editor puts on a link, beside the type of its item.
func (m *markupScanner) linkID(span tree.Span, link pointer, linkType string) {
	post, term := link, link
	post.to, term.to = toPost, toTerm
	switch linkType {
	case "", "URL", "link", "internal", "mailto", "tel":
	case "post", "page", protocol.AttachmentType:
		m.addSpan(opID, span, post)
	case "category", "tag", "post_tag", "post_format", "post-format":
		m.addSpan(opID, span, term)
	default:
		// Scripts use these two attributes too, so the item must be of the type that is named.
		post.only, term.only = linkType, protocol.TermTypePrefix+linkType
		for _, p := range []pointer{post, term} {
			m.add(mark{op: opID, start: span.Start, end: span.End, pointer: p, guess: true})
		}
	}
}
