package references

import "github.com/postferry/postferry/shared/internal/references/tree"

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
		case c.at&(1<<i) == 0 || next.conditions != nil || next.key == keysStep:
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

// claimsKeys reports whether the path of a settled cursor ends at the keys of the value in hand.
func (c cursor) claimsKeys() bool {
	last := len(c.rule.steps) - 1
	return last >= 0 && c.at&(1<<last) != 0 && c.rule.steps[last].key == keysStep
}

// claiming returns the first cursor whose path ends at the scalar in hand.
func claiming(cursors []cursor) (cursor, bool) {
	for _, c := range cursors {
		if c.claims() {
			return c, true
		}
	}
	return cursor{}, false
}

// enterAll moves settled cursors to a member, and appends those that live.
func enterAll(into, settled []cursor, key string, ofList bool) []cursor {
	for _, c := range settled {
		if c = c.enter(key, ofList); c.at != 0 {
			into = append(into, c)
		}
	}
	return into
}
