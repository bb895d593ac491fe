package threeway

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/escape"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

// datum is one value in JSON or PHP-serialized data. The zero datum is a key that is absent.
type datum struct {
	node *tree.Node
	// source is the whole parsed text, and span the value's place in it.
	source string
	span   tree.Span
	// key is the text from the start of the value's key up to the value.
	key   string
	isPHP bool
}

// dataStart matches the start of JSON and of a PHP array, object or string, and not that of a shortcode.
var dataStart = regexp.MustCompile(`^\s*(?:[aOCs]:\d+:|\{\s*["}]|\[\s*(?:[\[\]{"]|(?:-?[\d.]+|true|false|null)\s*(?:,|\]\s*$)))`)

// looksLikeData is also true of damaged data, which must not be merged as text.
func looksLikeData(text string) bool { return dataStart.MatchString(text) }

func parseData(text string) (datum, bool) {
	parsed, err := tree.PHP(text)
	if err != nil {
		return parseJSON(text, escape.JSON)
	}
	// PHP's references name values by their position, which a merge would change.
	return rootOf(parsed, true), !parsed.Pinned
}

func parseJSON(text string, codec escape.Codec) (datum, bool) {
	parsed, err := tree.JSON(text, codec)
	if err != nil || !json.Valid([]byte(text)) {
		return datum{}, false
	}
	return rootOf(parsed, false), true
}

func rootOf(parsed *tree.Tree, isPHP bool) datum {
	text := parsed.Text
	span := tree.Span{Start: len(text) - len(strings.TrimLeft(text, whiteSpace)), End: len(strings.TrimRight(text, whiteSpace))}
	return datum{node: &parsed.Root, source: text, span: span, isPHP: isPHP}
}

func (d datum) text() string { return d.span.Of(d.source) }

func (d datum) entry() string { return d.key + d.text() }

func (d datum) child(i int) datum {
	n := &d.node.Children[i]
	start := n.Entry.Start
	switch {
	case d.isPHP:
		start = n.Key.End + pick(n.Key.Sized, len(`";`), len(";"))
	case d.node.Kind == tree.Object:
		start = n.Entry.End - len(strings.TrimLeft(d.source[n.Key.End+len(`"`):n.Entry.End], whiteSpace+":"))
	}
	return datum{node: n, source: d.source, span: tree.Span{Start: start, End: n.Entry.End}, key: d.source[n.Entry.Start:start], isPHP: d.isPHP}
}

func (d datum) isContainer() bool { return d.node.Kind >= tree.List }

// isList is true of a JSON array, and of a PHP array whose keys count from 0.
func (d datum) isList() bool {
	for i := range d.node.Children {
		if child := &d.node.Children[i]; child.Key.Sized || child.Name != strconv.Itoa(i) {
			return false
		}
	}
	return d.node.Kind != tree.Object
}

// class returns the text of a PHP container up to its count, which says what it is. It is "" for JSON.
func (d datum) class() string {
	if !d.isPHP {
		return ""
	}
	return d.source[d.span.Start:d.node.Value.Start]
}

// withEntries returns a container like this one, which is not empty, with other entries.
func (d datum) withEntries(entries []string) string {
	if d.isPHP {
		return fmt.Sprintf("%s%d:{%s}", d.class(), len(entries), strings.Join(entries, ""))
	}
	children := d.node.Children
	opener, closer := d.source[d.span.Start:children[0].Entry.Start], d.source[children[len(children)-1].Entry.End:d.span.End]
	if len(entries) == 0 {
		return opener[:1] + closer[len(closer)-1:]
	}
	// The white space after the bracket indents each entry.
	return opener + strings.Join(entries, ","+opener[1:]) + closer
}

// decoded returns a string's own bytes, if writing them again gives the same text.
func (d datum) decoded() (string, bool) {
	if d.node.Kind != tree.String || d.node.Tag == 'C' {
		return "", false
	}
	content := d.node.Value.Decode(d.source)
	return content, d.withContent(content) == d.text()
}

// withContent returns a string that is written like this one.
func (d datum) withContent(content string) string {
	if d.isPHP {
		return fmt.Sprintf(`s:%d:"%s";`, len(content), content)
	}
	value := d.node.Value
	return `"` + escape.Layers("").Within(value.Codec).EncodeLike(value.Of(d.source), content) + `"`
}
