package threeway

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/references/tree"
)

// soundness lists what a merge must keep true, if it is true of all three versions.
var soundness = map[string]func(string) bool{
	"valid JSON":       func(text string) bool { return looksLikeData(text) && json.Valid([]byte(text)) },
	"valid PHP data":   func(text string) bool { _, err := tree.PHP(text); return err == nil },
	"blocks that nest": func(text string) bool { _, ok := splitContent(text); return ok || looksLikeData(text) },
}

func FuzzMerge(f *testing.F) {
	// Each seed is a base, in which each side replaces one letter.
	for _, base := range []string{
		"<!-- wp:group {\"k\":1} -->\n<div><!-- wp:paragraph -->\n<p>X and <em>then</em> Y</p>\n<!-- /wp:paragraph --><!-- wp:a/b {\"c\":\"X\",\"d\":\"Y\"} /--></div>\n<!-- /wp:group -->",
		"X one\r\n\r\n<ul><li>Y</li><li>two</li></ul>[box a=\"1\"]X\n\nY[/box]<!--more--><script>X</script>",
		`[{"id":"1","t":"<p>X<\/p><p>Y<\/p>","l":[1,2]},{"id":"2","s":{"X":[],"Y":null}}]`,
		`a:3:{s:1:"a";s:1:"X";s:1:"b";a:2:{i:0;s:1:"Y";i:1;i:5;}s:1:"j";s:17:"{"a":"X","b":"Y"}";}`,
	} {
		f.Add(base, strings.ReplaceAll(base, "X", "O"), strings.ReplaceAll(base, "Y", "T"))
		f.Add(base, strings.ReplaceAll(base, "X", "O"), strings.NewReplacer("X", "T", "Y", "T").Replace(base))
	}
	f.Fuzz(func(t *testing.T, base, ours, theirs string) {
		for _, format := range []Format{Content, Data, Set, Count} {
			result, ok := Merge(format, references.Literal(base), references.Literal(ours), []Step{{Value: references.Literal(theirs)}})
			if !ok || format == Set || format == Count {
				continue
			}
			merged := []string{result.Value.Text()}
			for _, conflict := range result.Conflicts {
				merged = append(merged, conflict.Restored().Text())
			}
			for property, holds := range soundness {
				for _, text := range merged {
					if holds(base) && holds(ours) && holds(theirs) && !holds(text) {
						t.Errorf("three versions of %s give %q", property, text)
					}
				}
			}
		}
		var a, b string
		for _, change := range WordDiff(ours, theirs) {
			a, b = a+change.Same+change.OnlyA, b+change.Same+change.OnlyB
		}
		if a != ours || b != theirs {
			t.Errorf("the word diff is of %q and %q", a, b)
		}
	})
}
