package references

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/tree"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// keptKeys is how much of a path tells one place from another. Page builders nest the same widget at any depth.
const keptKeys = 3

// position says where the scanner stands, as far as inference needs to know.
type position struct {
	// place names the field, block, shortcode or element. It is nil where no number is a candidate.
	place *protocol.Rule
	// keys are the last of the path's steps, with "*" for a list's entry, and steps counts all of them.
	keys  [keptKeys]string
	steps int
	// key and parentKey are the last two keys that are names.
	key, parentKey string
	// inList is set on a list's entry, and amongNumbers if the list has nothing but numbers.
	inList, amongNumbers bool
	scope                *scope
}

func (s *scanner) isOpen() bool { return s.place != nil }

func (s *scanner) leave(to position) { s.position = to }

// enterPlace starts a path. The whole is the block or the meta in which further evidence may stand, or nil.
func (s *scanner) enterPlace(place protocol.Rule, whole *scope) {
	if s.infers {
		s.position = position{place: new(place), key: cmp.Or(place.Meta, place.Block, place.Shortcode, place.Element), scope: whole}
	}
}

// addressHolders are keys whose objects only spell out the addresses of the record around them, as in "sizes.full.url".
var addressHolders = map[string]bool{"sizes": true, "url": true, "urls": true, "src": true, "source": true, "link": true, "media_details": true}

// enterContainer starts on an object, which is a scope of its own, or on a list, which is not.
func (s *scanner) enterContainer(text string, n *tree.Node, isList bool) {
	switch {
	case !s.isOpen():
	case isList:
		s.amongNumbers = !slices.ContainsFunc(n.Children, func(entry tree.Node) bool {
			return entry.Kind != tree.Number && entry.Kind != tree.String || strings.Trim(entry.Value.Of(text), digits) != ""
		})
	default:
		around := s.scope
		s.scope = &scope{whole: around.outermost(), text: text, members: n.Children, isAttribute: s.place.Block != ""}
		if !s.inList && (addressHolders[s.key] || s.parentKey == "sizes") {
			s.scope.partOf = around
		}
		if s.place.Element != "" {
			// The scanner uses one list for the attributes of every tag.
			s.scope.members = slices.Clone(n.Children)
		}
	}
}

func (s *scanner) enterMember(key string, ofList bool) {
	if !s.isOpen() {
		return
	}
	copy(s.keys[:], s.keys[1:])
	s.steps++
	if s.inList = ofList; ofList {
		s.keys[keptKeys-1] = "*"
		return
	}
	// A "value" only wraps what the key above it names.
	if s.key != "value" {
		s.parentKey = s.key
	}
	s.keys[keptKeys-1], s.key = key, key
}

var (
	// rowNumber is a repeater's row in a flattened key, as in "slides_0_image".
	rowNumber = regexp.MustCompile(`([_-])\d+([_-])`)
	// generatedKey is a key that a builder makes up for each node.
	generatedKey = regexp.MustCompile(`^[a-z0-9-]*\d[a-z0-9-]*$`)
)

const shortestGeneratedKey = 7

// rule returns the place as a rule would name it. A list's own entries need no step.
func (p *position) rule(last ...string) protocol.Rule {
	keys := slices.Clone(p.keys[keptKeys-min(p.steps, keptKeys):])
	deeper := p.steps > keptKeys
	if p.inList {
		keys = keys[:len(keys)-1]
	}
	for i, key := range keys {
		if len(key) >= shortestGeneratedKey && generatedKey.MatchString(key) && (i < len(keys)-1 || last != nil) {
			key = "*"
		}
		keys[i] = strings.ReplaceAll(rowNumber.ReplaceAllString(key, "$1*$2"), ".", `\.`)
	}
	if deeper {
		keys = append([]string{"**"}, keys[len(keys)-2:]...)
	}
	place := *p.place
	place.Meta, place.Path = rowNumber.ReplaceAllString(place.Meta, "$1*$2"), strings.Join(append(keys, last...), ".")
	return place
}
