package rulefile

import (
	"regexp"
	"strings"
	"sync"
)

// IsLocalMeta reports whether a rule file keeps a meta key at home. Like the database, it ignores case and trailing spaces.
func IsLocalMeta(key string) bool { return localMeta().MatchString(key) }

var localMeta = sync.OnceValue(func() *regexp.Regexp {
	var patterns []string
	for _, file := range Bundled() {
		for _, key := range file.LocalMeta {
			patterns = append(patterns, strings.ReplaceAll(regexp.QuoteMeta(key), `\*`, ".*"))
		}
	}
	return regexp.MustCompile(`(?is)^(?:` + strings.Join(patterns, "|") + `) *$`)
})
