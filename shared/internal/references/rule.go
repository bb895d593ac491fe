package references

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

const (
	// maxSteps leaves room in a cursor's 64 bits.
	maxSteps = 60
	// keysStep ends a path at an array's keys.
	keysStep      = "#"
	coreNamespace = "core/"
)

// rule is a reference rule, ready to be followed.
type rule struct {
	protocol.Rule
	steps []step
	// isCore marks, among the bundled rules, WordPress's own, whose IDs no version of the hub has copied as they were.
	isBundled, isCore bool
	// candidate is set on the stand-in for a rule, at a place that none names.
	candidate *candidate
}

// step is a pattern for one key, "**", "#", or conditions on the value in hand.
type step struct {
	key        string
	conditions []condition
}

type condition struct {
	path    []string
	pattern string
}

func newRule(written protocol.Rule) (*rule, error) {
	r := &rule{Rule: written}
	for _, key := range splitPath(r.At) {
		r.steps = append(r.steps, step{key: key})
	}
	if r.When != nil && len(*r.When) > 0 {
		var conditions []condition
		for path, pattern := range *r.When {
			conditions = append(conditions, condition{splitPath(path), pattern})
		}
		r.steps = append(r.steps, step{conditions: conditions})
	}
	for _, key := range splitPath(r.Path) {
		r.steps = append(r.steps, step{key: key})
	}
	if r.Block != "" && !strings.ContainsAny(r.Block, "/*") {
		r.Block = coreNamespace + r.Block
	}
	if !slices.Contains([]string{toPost, toAttachment, toTerm, toUser, toNone}, r.To) {
		return nil, fmt.Errorf("it points at %q, not at post, attachment, term, user or none", r.To)
	}
	if len(r.steps) > maxSteps {
		return nil, fmt.Errorf("its path has more than %d keys", maxSteps)
	}
	return r, nil
}

// fieldOf returns the pattern for the fields that a rule names, or "".
func fieldOf(written protocol.Rule) string {
	if written.Meta != "" {
		return protocol.MetaPrefix + written.Meta
	}
	return written.Field
}

// PlaceOf words a rule's place for people, as in "block acme/card, imageId".
func PlaceOf(written protocol.Rule) string {
	var place string
	switch {
	case written.Element != "":
		place = "<" + written.Element + ">"
	case written.Block != "":
		place = "block " + written.Block
	case written.Shortcode != "":
		place = "[" + written.Shortcode + "]"
	case written.Meta != "":
		place = "meta " + written.Meta
	default:
		place = cmp.Or(written.Field, "?"+written.Query)
	}
	if written.Path != "" {
		place += ", " + written.Path
	}
	return place
}

// splitPath cuts a path at each "." that no backslash escapes.
func splitPath(path string) []string {
	if path == "" {
		return nil
	}
	var keys []string
	for _, key := range strings.Split(path, ".") {
		if last := len(keys) - 1; last >= 0 && strings.HasSuffix(keys[last], `\`) {
			keys[last] = strings.TrimSuffix(keys[last], `\`) + "." + key
		} else {
			keys = append(keys, key)
		}
	}
	return keys
}

func (r *rule) pointer(id int64) pointer {
	p := pointer{id: id, to: r.To, only: r.Type, filter: r.Filter, rule: r}
	if r.To == toTerm && r.Type != "" {
		p.only = protocol.TermTypePrefix + r.Type
	}
	return p
}

// appliesIn reports whether the rule holds in items of a type.
func (r *rule) appliesIn(itemType string) bool {
	return r.In == "" || Match(r.In, itemType)
}
