package references

import (
	"fmt"
	"strings"
	"sync"

	"github.com/postferry/postferry/shared/internal/rulefile"
)

// coreFile is the rule file of WordPress itself.
const coreFile = "wordpress"

// placeKind says what a rule names.
type placeKind int

const (
	fieldRules placeKind = iota
	blockRules
	shortcodeRules
	elementRules
	queryRules
	placeKinds
)

// ruleSet finds rules by the kind and the name of their place.
type ruleSet [placeKinds]ruleIndex

// bundledRules are those of all rule files. They hold whether or not a site runs the plugin,
// so that every site reads an item alike.
var bundledRules = sync.OnceValue(func() *ruleSet { return compile(rulefile.Bundled()) })

func compile(files []rulefile.File) *ruleSet {
	var set ruleSet
	for _, file := range files {
		for _, written := range file.References {
			r, err := newRule(written)
			if err != nil {
				panic(fmt.Errorf("a rule of %s: %w", file.Slug, err))
			}
			r.isBundled, r.isCore = true, file.Slug == coreFile
			set.add(r)
		}
	}
	return &set
}

func (s *ruleSet) add(r *rule) {
	switch {
	case r.Element != "":
		s[elementRules].add(strings.ToLower(r.Element), r)
	case r.Block != "":
		s[blockRules].add(r.Block, r)
	case r.Shortcode != "":
		s[shortcodeRules].add(r.Shortcode, r)
	case r.Query != "":
		s[queryRules].add(r.Query, r)
	default:
		s[fieldRules].add(fieldOf(r.Rule), r)
	}
}

type ruleIndex struct {
	exact map[string][]*rule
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
		x.exact = map[string][]*rule{}
	}
	x.exact[pattern] = append(x.exact[pattern], r)
}

// start appends a cursor at the start of each rule for a place, in the order of their precedence.
func (s *scanner) start(into []cursor, kind placeKind, name string) []cursor {
	for _, set := range s.rules {
		for _, r := range set[kind].exact[name] {
			if r.appliesIn(s.itemType) {
				into = append(into, cursor{r, 1})
			}
		}
		for _, wild := range set[kind].wild {
			if Match(wild.pattern, name) && wild.rule.appliesIn(s.itemType) {
				into = append(into, cursor{wild.rule, 1})
			}
		}
	}
	return into
}
