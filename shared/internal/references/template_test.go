package references_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/threeway"
)

func checkTemplate(t failer, value references.Value) {
	t.Helper()
	template, ok := references.NewTemplate(value)
	same(t, "a template", ok, true)
	again := template.Value(template.Text(value))
	same(t, "equal", again.Equal(value), true)
	same(t, "on B", siteB.render(again), siteB.render(value))
	// One address that a value spells in two ways may come back in one of them.
	loosely := func(rows []protocol.Text) string {
		return strings.ReplaceAll(strings.ToLower(fmt.Sprint(rows)), "https:", "http:")
	}
	same(t, "on a site that lacks everything", loosely(again.Render(nil)), loosely(value.Render(nil)))
}

func TestATemplateGivesEveryValueBack(t *testing.T) {
	for _, e := range allExamples() {
		value, _ := siteA.read(t, "meta:x", e.rules, expand(e.in))
		checkTemplate(t, value)
	}
	rapid.Check(t, func(t *rapid.T) {
		value, _ := siteA.read(t, "meta:x", nil, drawValue(t, 3).a)
		checkTemplate(t, value)
	})
}

func TestTextIsNeverTakenForAPlaceholder(t *testing.T) {
	image, _ := siteA.read(t, "content", nil, expand("{UA}/p.jpg"))
	template, _ := references.NewTemplate(image)
	imitation, _ := siteA.read(t, "content", nil, expand("{UA}/p.jpg ")+template.Text(image)[0])
	checkTemplate(t, imitation)
}

// The base and one edit are read on A, and the other edit on B, where every ID and URL differs.
func TestAMergeKeepsEachSitesOwnReferences(t *testing.T) {
	ids := func(ids ...int) string {
		text := fmt.Sprintf("a:%d:{", len(ids))
		for i, id := range ids {
			text += fmt.Sprintf("i:%d;i:%d;", i, id)
		}
		return text + "}"
	}
	pair := func(url, other string) string {
		return "a:2:{" + str("url") + str(url) + str("other") + str(other) + "}"
	}
	image := func(id int, url, caption string) string {
		return fmt.Sprintf(`<!-- wp:image {"id":%[1]d} --><figure><img src="%s" class="wp-image-%[1]d"/><figcaption>%[3]s</figcaption></figure><!-- /wp:image -->`, id, url, caption)
	}
	rules := []protocol.Rule{{Field: "meta:x", Path: "*", To: "attachment"}}
	for name, c := range map[string]struct {
		rules                        []protocol.Rule
		base, onA, onB, wantA, wantB string
	}{
		"another image and another caption": {
			nil, image(11, "{UA}/p.jpg", "Old quay"), image(12, "{UA}/c.jpg", "Old quay"), image(511, "{UB}/p-1.jpg", "New quay"),
			image(12, "{UA}/c.jpg", "New quay"), image(7, "{UB}/c.jpg", "New quay"),
		},
		"lengths follow URLs": {
			nil, pair("{UA}/p.jpg", ""), pair("{UA}/c.jpg", ""), pair("{UB}/p-1.jpg", "{UB}/x.jpg"),
			pair("{UA}/c.jpg", "{UA}/x.jpg"), pair("{UB}/c.jpg", "{UB}/x.jpg"),
		},
		"a PHP list drops what B lacks":  {rules, ids(11), ids(13, 11), ids(511, 7), ids(13, 11, 12), ids(511, 7)},
		"a JSON list drops what B lacks": {rules, "[11]", "[13,11]", "[511,7]", "[13,11,12]", "[511,7]"},
	} {
		t.Run(name, func(t *testing.T) {
			read := func(s *site, text string) references.Value {
				value, _ := s.read(t, "meta:x", c.rules, expand(text))
				return value
			}
			result, ok := threeway.Merge(threeway.Data, read(siteA, c.base), read(siteB, c.onB), []threeway.Step{{Value: read(siteA, c.onA)}})
			same(t, "merged, with conflicts", []any{ok, len(result.Conflicts)}, []any{true, 0})
			same(t, "on A", siteA.render(result.Value), []string{expand(c.wantA)})
			same(t, "on B", siteB.render(result.Value), []string{expand(c.wantB)})
		})
	}
}
