package references_test

import (
	"flag"
	"fmt"
	"html"
	"net/url"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// TestMain fixes the seed. The command line can still give another.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "1000", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// twin is one value as each site should store it, built without the finders.
type twin struct{ a, b string }

func (w twin) both(change func(string) string) twin {
	return twin{change(w.a), change(w.b)}
}

var twinRules = []protocol.Rule{{Field: "meta:k", Path: "**.ids", To: "post"}}

func drawMarkup(t *rapid.T) twin {
	var out twin
	for range rapid.IntRange(1, 4).Draw(t, "pieces") {
		piece := rapid.SampledFrom([]twin{
			{"{A}/hello/", "{B}/2020/hello/"},
			{"{A}/?p=21#x", "{B}/?p=621#x"},
			{"{UA}/café.png?w=11", "{UB}/café-1.png?w=11"},
			{"//a.test/category/news/", "//b.example/site/topics/news/"},
			{`<img class="wp-image-110" src="{UA}/p-300x200.jpg">`, `<img class="wp-image-11" src="{UB}/p-1-300x200.jpg">`},
			{`[gallery ids="12,11"]`, `[gallery ids="7,511"]`},
			{`<!-- wp:cover {"id":11,"url":"{UA\}\/c.jpg"} /-->`, `<!-- wp:cover {"id":511,"url":"{UB\}\/c.jpg"} /-->`},
		}).Draw(t, "piece").both(expand)
		noise := rapid.StringOfN(rapid.SampledFrom([]rune("a1é😀\"\\&%+;:{}, \n")), 0, 6, -1).Draw(t, "noise")
		out = twin{out.a + "." + noise + " " + piece.a + " ", out.b + "." + noise + " " + piece.b + " "}
	}
	return out
}

func drawValue(t *rapid.T, depth int) twin {
	if depth == 0 {
		return drawMarkup(t)
	}
	inner := drawValue(t, depth-1)
	switch rapid.IntRange(0, 5).Draw(t, "nesting") {
	case 0:
		return inner.both(str)
	case 1:
		return inner.both(func(s string) string { return `[11,` + quote(s) + `]` })
	case 2:
		return inner.both(func(s string) string { return url.QueryEscape(`a:1:{i:21;` + str(s) + `}`) })
	case 3:
		return twin{`{"ids":[21,"22"],"k":` + quotePlain(inner.a) + `}`, `{"ids":[621,"622"],"k":` + quotePlain(inner.b) + `}`}
	case 4:
		const array = `a:3:{s:3:"ids";%si:1;%si:2;d:0.10;}`
		return twin{fmt.Sprintf(array, str("12,21"), str(inner.a)), fmt.Sprintf(array, str("7,621"), str(inner.b))}
	default:
		return inner.both(func(s string) string { return `{"":` + quotePlain(s) + `}` })
	}
}

func TestCopyIsExactAndEqual(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, rules := drawValue(t, rapid.IntRange(0, 4).Draw(t, "depth")), twinRules
		if !strings.Contains(w.a, "ids") && rapid.Bool().Draw(t, "in an attribute") {
			w = w.both(func(s string) string { return `<p data-x="` + html.EscapeString(s) + `">` })
		}
		onA, warnings := siteA.read(t, "meta:k", rules, w.a)
		same(t, "warnings", warnings, nil)
		same(t, "back on A", siteA.render(onA), []string{w.a})
		same(t, "on B", siteB.render(onA), []string{w.b})

		onB, _ := siteB.read(t, "meta:k", rules, w.b)
		same(t, "equal", onA.Equal(onB), true)
		same(t, "from B to A", siteA.render(onB), []string{w.a})
	})
}

// checkRoundTrip holds for any bytes, unless an ID in them points at nothing.
func checkRoundTrip(t failer, rules []protocol.Rule, row string) {
	t.Helper()
	value, warnings := siteA.read(t, "meta:k", rules, row)
	onB := siteB.render(value)
	if len(value.Refs()) == 0 && len(warnings) == 0 {
		same(t, "with no references", onB, []string{row})
	}
	if !strings.Contains(strings.Join(warnings, ""), "It refers to nothing in copies either") {
		same(t, "back on A", siteA.render(value), []string{row})
		same(t, "text", value.Text() == row || value.Refs()[0].User != nil, true)
	}
}

func TestSplicedExamplesComeBack(t *testing.T) {
	examples := allExamples()
	rapid.Check(t, func(t *rapid.T) {
		var row string
		var rules []protocol.Rule
		for range rapid.IntRange(1, 3).Draw(t, "pieces") {
			e := examples[rapid.IntRange(0, len(examples)-1).Draw(t, "example")]
			piece := expand(e.in)
			cut := rapid.IntRange(0, len(piece)).Draw(t, "cut")
			row = piece[:cut] + row + string(rapid.SliceOfN(rapid.Byte(), 0, 2).Draw(t, "noise")) + piece[cut:]
			rules = append(rules, e.rules...)
		}
		checkRoundTrip(t, rules, row)
	})
}
