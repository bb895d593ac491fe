package threeway

import (
	"cmp"
	"slices"
	"strings"
)

const (
	paragraphKind = "paragraph"
	blankLine     = "\n\n"
)

// containers are the elements of classic content that hold paragraphs or list items.
var containers = setOf(strings.Fields("article aside blockquote div footer header ol section ul"))

// looksLikeContent tells text with paragraphs, as an editor's field in meta has, from a setting.
func looksLikeContent(text string) bool {
	return slices.ContainsFunc([]string{"<!-- wp:", "</p>", "\n\n", "\r\n\r\n"}, func(sign string) bool { return strings.Contains(text, sign) })
}

// content merges a sequence of blocks and classic paragraphs.
func (m *merger) content(at place, texts three[string]) (string, bool) {
	units, ok := tryEach(texts, splitContent)
	// Two texts that were each written from nothing are alternatives, not additions.
	if !ok || len(units.base) == 0 {
		return "", false
	}
	known := len(m.conflicts)
	merged := m.contentUnits(at, texts, units)
	// A comment that one side left open could swallow a delimiter of the other's.
	if !blocksNest(merged) {
		m.conflicts = m.conflicts[:known]
		return "", false
	}
	return merged, true
}

func (m *merger) contentUnits(at place, texts three[string], units three[[]unit]) string {
	merged := sequence{m, at, func(edited three[unit]) (string, bool) {
		texts := each(edited, func(u unit) string { return u.text })
		if edited.base.isBlock() {
			return m.block(at.deeper(), texts)
		}
		if wrapped, ok := tryEach(texts, unwrapElement); ok {
			return m.wrapper(at.deeper(), "container", wrapped, false)
		}
		return mergeWords(texts)
	}}.merge(units)

	leading, _ := oneChange(each(texts, func(text string) string { return text[:len(text)-len(strings.TrimLeft(text, whiteSpace))] }))
	trailing, _ := oneChange(each(texts, func(text string) string { return text[len(strings.TrimRight(text, whiteSpace)):] }))
	var out strings.Builder
	out.Grow(max(len(texts.ours), len(texts.theirs)))
	out.WriteString(leading)
	for i, u := range merged {
		if i > 0 {
			out.WriteString(spaceBetween(merged[i-1], u))
		}
		out.WriteString(u.text)
	}
	out.WriteString(trailing)
	return out.String()
}

func (u unit) isBlock() bool { return strings.HasSuffix(u.kind, blockSuffix) }

// spaceBetween keeps two units apart that may not have been neighbours before.
func spaceBetween(previous, next unit) string {
	if previous.kind == paragraphKind && next.kind == paragraphKind && !hasBlankLine(next.space) {
		return blankLine
	}
	return next.space
}

func hasBlankLine(space string) bool { return strings.Count(space, "\n") > 1 }

// splitter cuts content into units.
type splitter struct {
	units []unit
	// space is the white space since the last unit.
	space string
}

// splitContent returns the top-level blocks and classic paragraphs. It fails if the blocks do not nest.
func splitContent(text string) ([]unit, bool) {
	var s splitter
	for at := 0; ; {
		d, found := nextDelimiter(text, at)
		if !found {
			s.classic(text[at:])
			break
		}
		end, ok := blockEnd(text, d)
		if !ok {
			return nil, false
		}
		s.classic(text[at:d.start])
		s.add(text[d.start:end], d.name+blockSuffix)
		at = end
	}
	// The first unit needs space before it if the other side puts a unit there.
	if len(s.units) > 1 {
		s.units[0].space = s.units[1].space
	} else if len(s.units) == 1 {
		s.units[0].space = blankLine
	}
	return s.units, true
}

// add adds a unit, less the white space at its end.
func (s *splitter) add(text, kind string) {
	trimmed := strings.TrimRight(text, whiteSpace)
	if trimmed != "" {
		s.units, s.space = append(s.units, unit{text: trimmed, space: s.space, kind: kind}), ""
	}
	s.space += text[len(trimmed):]
}

// classic cuts HTML at blank lines and around block elements, but never inside an element or a shortcode.
func (s *splitter) classic(text string) {
	var open openElements
	start, at, kind := 0, 0, ""
	cut := func() {
		s.add(text[start:at], cmp.Or(kind, paragraphKind))
		start, kind = at, ""
	}
	for t := range tokens(text) {
		startsElement := t.isMarkup() && t.kind != closing && open.isEmpty() && blockElements[t.name]
		if startsElement {
			cut()
			kind = pick(t.name == "p", "HTML paragraph", t.name+" element")
		}
		isLeadingSpace := t.kind == space && start == at
		open.follow(t)
		at += len(t.text)
		if open.isEmpty() && (kind != "" || isLeadingSpace || t.kind == space && hasBlankLine(t.text)) {
			cut()
		}
	}
	cut()
}

// openElements follows the nesting of HTML that may leave out closing tags, or have stray ones.
type openElements struct {
	names  []string
	counts map[string]int
}

func (o *openElements) isEmpty() bool { return len(o.names) == 0 }

func (o *openElements) follow(t token) {
	if t.kind == opening {
		if o.counts == nil {
			o.counts = map[string]int{}
		}
		o.names = append(o.names, t.name)
		o.counts[t.name]++
	}
	for closed := t.kind != closing || o.counts[t.name] == 0; !closed; {
		last := o.names[len(o.names)-1]
		o.names, closed = o.names[:len(o.names)-1], last == t.name
		o.counts[last]--
	}
}

// wrapper is a block, an element or a shortcode, with what it holds set apart.
type wrapper struct{ before, inner, after string }

// unwrapElement opens a unit that is one container element or one enclosing shortcode.
func unwrapElement(text string) (wrapper, bool) {
	var open openElements
	var first token
	at := 0
	for t := range tokens(text) {
		if at == 0 {
			if first = t; t.kind != opening || !containers[t.name] && t.name[0] != '[' {
				break
			}
		}
		if open.follow(t); open.isEmpty() {
			return wrapper{first.text, text[len(first.text):at], t.text}, at+len(t.text) == len(text)
		}
		at += len(t.text)
	}
	return wrapper{}, false
}

// wrapper merges what a wrapper holds, and takes the wrapper itself from one side.
func (m *merger) wrapper(at place, kind string, wrapped three[wrapper], onlyBlocks bool) (string, bool) {
	inner := each(wrapped, func(w wrapper) string { return w.inner })
	units, ok := tryEach(inner, func(text string) ([]unit, bool) {
		units, ok := splitContent(text)
		// HTML between inner blocks belongs to the outer block, which may count on their number.
		return units, ok && (!onlyBlocks || !slices.ContainsFunc(units, func(u unit) bool { return !u.isBlock() }))
	})
	if !ok {
		return "", false
	}
	shells := each(wrapped, func(w wrapper) wrapper { return wrapper{before: w.before, after: w.after} })
	shell, ok := oneChange(shells)
	if !ok {
		shown := each(shells, func(w wrapper) string { return w.before + "…" + w.after })
		shell = pick(m.oursWins(at.name("settings of a "+kind), shown), shells.ours, shells.theirs)
	}
	body, ok := oneChange(inner)
	if !ok {
		body = m.contentUnits(at, inner, units)
	}
	return shell.before + body + shell.after, true
}
