package rulefile

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// IsLocalMeta reports whether a rule file keeps a meta key at home, on an item that holds the given keys.
// Like the database, it ignores case and trailing spaces.
func IsLocalMeta(key string, held iter.Seq[string]) bool {
	if localMeta().MatchString(key) {
		return true
	}
	for _, rule := range markedMeta() {
		if !rule.keys.MatchString(key) {
			continue
		}
		for other := range held {
			if rule.marks.MatchString(other) {
				return true
			}
		}
	}
	return false
}

var localMeta = sync.OnceValue(func() *regexp.Regexp {
	var keys []string
	for _, file := range Bundled() {
		keys = append(keys, file.LocalMeta...)
	}
	return patternOf(keys)
})

// markedKeys are keys that stay home beside one of their plugin's marks.
type markedKeys struct{ keys, marks *regexp.Regexp }

var markedMeta = sync.OnceValue(func() (rules []markedKeys) {
	for _, file := range Bundled() {
		if rule := file.LocalMetaIfPresent; len(rule.Keys) > 0 {
			rules = append(rules, markedKeys{patternOf(rule.Keys), patternOf(slices.Concat(rule.Marks, file.LocalMeta))})
		}
	}
	return rules
})

func patternOf(keys []string) *regexp.Regexp {
	patterns := make([]string, len(keys))
	for i, key := range keys {
		patterns[i] = strings.ReplaceAll(regexp.QuoteMeta(key), `\*`, ".*")
	}
	return regexp.MustCompile(`(?is)^(?:` + strings.Join(patterns, "|") + `) *$`)
}
