package references

import (
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/references/tree"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxSteps leaves room in a cursor's 64 bits.
const maxSteps = 60

// rule is a hint, ready to be followed.
type rule struct {
	protocol.Hint
	steps []step
	// only is the one type of item that will do, or "".
	only string
}

// step is a pattern for one key, "**", or conditions on the value in hand.
type step struct {
	key        string
	conditions []condition
}

type condition struct {
	path    []string
	pattern string
}

func newRule(hint protocol.Hint) (*rule, error) {
	r := &rule{Hint: hint}
	for _, key := range splitPath(hint.At) {
		r.steps = append(r.steps, step{key: key})
	}
	var conditions []condition
	for path, pattern := range hint.When {
		conditions = append(conditions, condition{splitPath(path), pattern})
	}
	if conditions != nil {
		r.steps = append(r.steps, step{conditions: conditions})
	}
	for _, key := range splitPath(hint.Path) {
		r.steps = append(r.steps, step{key: key})
	}
	if r.Block != "" && !strings.ContainsAny(r.Block, "/*") {
		r.Block = coreNamespace + r.Block
	}
	if !slices.Contains([]string{toPost, toAttachment, toTerm, toUser}, hint.To) {
		return nil, fmt.Errorf("it points at %q, not at post, attachment, term or user", hint.To)
	}
	if len(r.steps) > maxSteps {
		return nil, fmt.Errorf("its path has more than %d keys", maxSteps)
	}
	return r, nil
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
	return pointer{id: id, to: r.To, only: r.only, filter: r.Filter}
}

// ruleIndex finds rules by the name of a field, a block or a shortcode.
type ruleIndex struct {
	exact map[string][]cursor
	wild  []wildRule
}

type wildRule struct {
	pattern string
	rule    *rule
}

func (x *ruleIndex) add(pattern string, r *rule) {
	if strings.Contains(pattern, "*") {
		x.wild = append(x.wild, wildRule{pattern, r})
		return
	}
	if x.exact == nil {
		x.exact = map[string][]cursor{}
	}
	x.exact[pattern] = append(x.exact[pattern], cursor{r, 1})
}

// start appends a cursor at the start of each rule for a name.
func (x *ruleIndex) start(into []cursor, name string) []cursor {
	into = append(into, x.exact[name]...)
	for _, wild := range x.wild {
		if Match(wild.pattern, name) {
			into = append(into, cursor{wild.rule, 1})
		}
	}
	return into
}

type ruleSet struct {
	fields, blocks, shortcodes ruleIndex
}

func (s *ruleSet) add(r *rule) {
	switch {
	case r.Block != "":
		s.blocks.add(r.Block, r)
	case r.Shortcode != "":
		s.shortcodes.add(r.Shortcode, r)
	default:
		s.fields.add(r.Field, r)
	}
}

// cursor is how far a rule has come. Bit i of at is set if step i may be next;
// "**" makes several possible, and the bits keep the walk linear.
type cursor struct {
	rule *rule
	at   uint64
}

// inList is set on the entries of a list at which a path ended.
const inList = 1 << 63

func (c cursor) ended() bool {
	return c.at&(1<<len(c.rule.steps)) != 0
}

// settle takes the steps that use up no key.
func (c cursor) settle(text string, n *tree.Node) cursor {
	for i := range c.rule.steps {
		next := &c.rule.steps[i]
		if c.at&(1<<i) != 0 && (next.key == "**" || next.conditions != nil && next.holds(text, n)) {
			c.at |= 1 << (i + 1)
		}
	}
	return c
}

func (s *step) holds(text string, n *tree.Node) bool {
	for _, condition := range s.conditions {
		found := n
		for _, key := range condition.path {
			if found = found.Child(key); found == nil {
				return false
			}
		}
		value := ""
		if found.Kind != tree.Array && found.Kind != tree.Object {
			value = found.Value.Decode(text)
		}
		if !Match(condition.pattern, value) {
			return false
		}
	}
	return true
}

// enter moves a settled cursor to a member. It is dead if at is 0.
func (c cursor) enter(key string, ofList bool) cursor {
	moved := cursor{rule: c.rule}
	for i := range c.rule.steps {
		switch next := &c.rule.steps[i]; {
		case c.at&(1<<i) == 0 || next.conditions != nil:
		case next.key == "**":
			moved.at |= 1 << i
		case Match(next.key, key):
			moved.at |= 1 << (i + 1)
		}
	}
	if ofList && c.ended() {
		moved.at |= inList
	}
	return moved
}

// removable reports whether the ID in hand is any entry of its list, and not one that its position gives a meaning.
func (c cursor) removable() bool {
	steps := c.rule.steps
	return c.at&inList != 0 || len(steps) > 0 && (steps[len(steps)-1].key == "*" || steps[len(steps)-1].key == "**")
}

// claims reports whether the path ends at the scalar in hand.
func (c cursor) claims() bool {
	return c.at&inList != 0 || c.settle("", &tree.Node{}).ended()
}
