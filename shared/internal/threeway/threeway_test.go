package threeway_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/threeway"
)

// example is a merge in which ours is the later edit.
type example struct {
	name, base, ours, theirs, want string
	// restored holds, for each conflict, the value with that part alone put back.
	restored []string
}

// whole is wanted where the values have no parts to merge by.
const whole = "(a conflict of the whole field)"

func rowsOf(value references.Value) string {
	var rows []string
	for _, row := range value.Render(nil) {
		rows = append(rows, string(row))
	}
	return strings.Join(rows, "¦")
}

func literal(text string) references.Value {
	if text == "" {
		return references.Literal()
	}
	return references.Literal(strings.Split(text, "¦")...)
}

// check merges each example from both sides, since which edit the hub reads first must not matter.
func check(t *testing.T, format threeway.Format, examples []example) {
	t.Helper()
	for _, e := range examples {
		for _, swapped := range []bool{false, true} {
			ours, theirs := literal(e.ours), literal(e.theirs)
			if swapped {
				ours, theirs = theirs, ours
			}
			result, ok := threeway.Merge(format, literal(e.base), ours, []threeway.Step{{Value: theirs, Later: swapped}})
			got, restored := rowsOf(result.Value), []string{}
			if !ok {
				got = whole
			}
			for _, conflict := range result.Conflicts {
				restored = append(restored, rowsOf(conflict.Restored()))
			}
			if got != e.want || fmt.Sprintf("%q", restored) != fmt.Sprintf("%q", e.restored) {
				t.Errorf("%s, swapped %v:\n got %q, restored %q\nwant %q, restored %q", e.name, swapped, got, restored, e.want, e.restored)
			}
		}
	}
}

func p(texts ...string) string {
	blocks := make([]string, len(texts))
	for i, text := range texts {
		if blocks[i] = text; !strings.HasPrefix(text, "<!-- wp:") {
			blocks[i] = "<!-- wp:paragraph -->\n<p>" + text + "</p>\n<!-- /wp:paragraph -->"
		}
	}
	return strings.Join(blocks, "\n\n")
}

func group(class string, inner ...string) string {
	return fmt.Sprintf("<!-- wp:group {\"className\":%[1]q} -->\n<div class=%[1]q>%s</div>\n<!-- /wp:group -->", class, p(inner...))
}

func heading(level int, text string) string {
	return fmt.Sprintf("<!-- wp:heading {\"level\":%[1]d} -->\n<h%[1]d>%s</h%[1]d>\n<!-- /wp:heading -->", level, text)
}

func TestBlocks(t *testing.T) {
	const line = "The ferry leaves at nine from the north pier."
	edit := func(pairs ...string) string { return p(strings.NewReplacer(pairs...).Replace(line)) }
	code := func(text string) string {
		return "<!-- wp:code --><pre><code>" + text + "</code></pre><!-- /wp:code -->"
	}
	check(t, threeway.Content, []example{
		{"neighbours", p("one", "two"), p("ONE", "two"), p("one", "TWO"), p("ONE", "TWO"), nil},
		{"both append", p("one"), p("one", "later"), p("one", "earlier"), p("one", "earlier", "later"), nil},
		{"both prepend the same", p("one"), p("new", "one"), p("new", "one", "end"), p("new", "one", "end"), nil},
		{"a removal beside an edit", p("a b c", "d e f"), p("d e f"), p("a b c", "d e g"), p("d e g"), nil},
		{"an insertion before an edit", p("a b c", "d e f"), p("new", "a b x", "d e f"), p("y b c", "d e f"), p("new", "y b x", "d e f"), nil},
		{"a removal against an edit", p("one", "two"), p("two", "end"), p("ONE", "two"), p("two", "end"), []string{p("ONE", "two", "end")}},
		{"two conflicts", p("a", "b", "c"), p("a1", "b", "c1"), p("a2", "B", "c2"), p("a1", "B", "c1"), []string{p("a2", "B", "c1"), p("a1", "B", "c2")}},
		{"a move and an edit", p("a", "b", "c"), p("b", "c", "a"), p("A", "b", "c"), p("b", "c", "A"), nil},
		{"a move and a removal", p("a", "b", "c"), p("b", "c", "a"), p("b", "c"), p("b", "c"), nil},
		{"a move with an edit", p("a b c d", "e", "f"), p("e", "f", "a b c D"), p("A b c d", "e", "f"), p("e", "f", "A b c D"), nil},
		{"two moves", p("a", "b", "c", "d"), p("b", "c", "d", "a"), p("b", "c", "a", "d"), p("b", "c", "d", "a"), nil},
		{"nested", group("x", "a", group("y", "b", "c")), group("x", "a", group("y", "B", "c")), group("z", "a", group("y", "b", "C")), group("z", "a", group("y", "B", "C")), nil},
		{"settings alone", group("x", "a", "b"), group("y", "A", "b"), group("z", "a", "B"), group("y", "A", "B"), []string{group("z", "A", "B")}},
		{"both fill a group", group("x"), group("x", "later"), group("x", "earlier"), group("x", "earlier", "later"), nil},
		{"different words", p(line), edit("nine", "ten"), edit("north", "south"), edit("nine", "ten", "north", "south"), nil},
		{"a word and an addition", p(line), edit("pier.", "quay."), p(line + " Be early."), edit("pier.", "quay. Be early."), nil},
		{"one word", p(line), edit("nine", "ten"), edit("nine", "two"), edit("nine", "ten"), []string{edit("nine", "two")}},
		{"additions at one place", p(line), p(line + " A."), p(line + " B."), p(line + " A."), []string{p(line + " B.")}},
		{"a rewrite", p(line), p("No boats run from here today, sorry."), edit("from", "off"), p("No boats run from here today, sorry."), []string{edit("from", "off")}},
		{"crossing formats", p(line), edit("ferry leaves at", "<b>ferry leaves at</b>"), edit("leaves at nine from", "<i>leaves at nine from</i>"),
			edit("ferry leaves at", "<b>ferry leaves at</b>"), []string{edit("leaves at nine from", "<i>leaves at nine from</i>")}},
		{"a level and a word", heading(2, "Old tide tables"), heading(3, "Old tide tables"), heading(2, "New tide tables"), heading(3, "New tide tables"), nil},
		{"two levels", heading(2, "T"), heading(3, "T"), heading(4, "T"), heading(3, "T"), []string{heading(4, "T")}},
		{"code is whole", code("a b c"), code("A b c"), code("a b C"), code("A b c"), []string{code("a b C")}},
		{"attributes without HTML", `<!-- wp:x/y {"a":1,"b":1} /-->`, `<!-- wp:x/y {"a":2,"b":1} /-->`, `<!-- wp:x/y {"a":1,"c":"\u003c"} /-->`, `<!-- wp:x/y {"a":2,"c":"\u003c"} /-->`, nil},
		{"no spaces between words", p("今日は晴れです"), p("明日は晴れです"), p("今日は雨です"), p("明日は雨です"), nil},
		{"a block that is never closed", p("a", "b"), p("A", "b") + "<!-- wp:group -->", p("a", "B"), whole, nil},
	})
}

func TestClassicContent(t *testing.T) {
	check(t, threeway.Content, []example{
		{"paragraphs", "one\n\ntwo\n\nthree", "ONE\n\ntwo\n\nthree", "one\n\nTWO\n\nthree\n", "ONE\n\nTWO\n\nthree\n", nil},
		{"a browser's line ends", "one\r\n\r\ntwo", "zero\r\n\r\none\r\n\r\ntwo", "one\r\n\r\nTWO", "zero\r\n\r\none\r\n\r\nTWO", nil},
		{"elements", "<h2>a</h2><p>b</p>\n<p>c</p>", "<h2>A</h2><p>b</p>\n<p>c</p>", "<h2>a</h2><p>B</p>", "<h2>A</h2><p>B</p>", nil},
		{"paragraphs stay apart", "a\n<hr>\nb", "a\n\nb", "a\n\nnew\n<hr>\nb", "a\n\nnew\n\nb", nil},
		{"list items", "<ul>\n<li>a</li>\n<li>b</li>\n</ul>", "<ul>\n<li>A</li>\n<li>b</li>\n</ul>", "<ul>\n<li>a</li>\n<li>b</li>\n<li>c</li>\n</ul>", "<ul>\n<li>A</li>\n<li>b</li>\n<li>c</li>\n</ul>", nil},
		{"inside a shortcode", "[box]a\n\nb[/box]", "[box]a1\n\nb[/box]", "[box red]a2\n\nB[/box]", "[box red]a1\n\nB[/box]", []string{"[box red]a2\n\nB[/box]"}},
		{"a script is whole", "<script>a b c</script>", "<script>A b c</script>", "<script>a b C</script>", "<script>A b c</script>", []string{"<script>a b C</script>"}},
		{"both written from nothing", " ", "Mine", "Yours", whole, nil},
		{"content that is JSON", `{"a":1,"b":1}`, `{"a":2,"b":1}`, `{"a":1,"b":2}`, `{"a":2,"b":2}`, nil},
	})
}

// php writes a PHP array from keys and values in turn. A string that starts with "a:" is an array already.
func php(pairs ...any) string {
	var out strings.Builder
	for _, item := range pairs {
		switch text, isText := item.(string); {
		case !isText:
			fmt.Fprintf(&out, "i:%d;", item)
		case strings.HasPrefix(text, "a:"):
			out.WriteString(text)
		default:
			fmt.Fprintf(&out, `s:%d:"%s";`, len(text), text)
		}
	}
	return fmt.Sprintf("a:%d:{%s}", len(pairs)/2, out.String())
}

func TestData(t *testing.T) {
	check(t, threeway.Data, []example{
		{"a scalar", "red and green", "blue and green", "red and black", whole, nil},
		{"a new key on both", "", "red", "blue", whole, nil},
		{"a deletion", php("a", 1), "", php("a", 2), whole, nil},
		{"keys", php("a", "x", "b", "y", "c", 1), php("a", "é", "b", "y", "c", 1), php("a", "x", "b", "yy", "d", 2), php("a", "é", "b", "yy", "d", 2), nil},
		{"one key", php("a", php("b", 1), "c", 1), php("a", php("b", 2), "c", 1), php("a", php("b", 3), "c", 2), php("a", php("b", 2), "c", 2), []string{php("a", php("b", 3), "c", 2)}},
		{"a removed key", php("a", 1, "b", 1), php("b", 1), php("a", 2, "b", 2), php("b", 2), []string{php("a", 2, "b", 2)}},
		{"a list is renumbered", php(0, "a", 1, "b"), php(0, "b"), php(0, "a", 1, "b", 2, "c"), php(0, "b", 1, "c"), nil},
		{"one entry, added by both", `[1,2]`, `[3,1,2]`, `[1,2,3]`, `[3,1,2]`, nil},
		{"a tuple", `[1,2]`, `[5,2]`, `[1,5]`, `[5,5]`, nil},
		{"JSON in PHP", php("j", `{"a":1,"b":1}`), php("j", `{"a":22,"b":1}`), php("j", `{"a":1,"b":333}`), php("j", `{"a":22,"b":333}`), nil},
		{"an object", `O:8:"stdClass":1:{s:1:"a";i:1;}`, `O:8:"stdClass":1:{s:1:"a";i:2;}`, `O:8:"stdClass":2:{s:1:"a";i:1;s:1:"b";N;}`, `O:8:"stdClass":2:{s:1:"a";i:2;s:1:"b";N;}`, nil},
		{"PHP's references", `a:2:{i:0;i:1;i:1;R:2;}`, `a:2:{i:0;i:2;i:1;R:2;}`, `a:3:{i:0;i:1;i:1;R:2;i:2;i:3;}`, whole, nil},
		{"a wrong length", "a:1:{i:0;s:1:\"a\n\nb\";}", "a:1:{i:0;s:1:\"A\n\nb\";}", "a:1:{i:0;s:1:\"a\n\nB\";}", whole, nil},
		{"elements by their IDs", `[{"id":"a","s":[]},{"id":"b","s":[]}]`, `[{"id":"b","s":[]},{"id":"a","s":{"x":1}}]`, `[{"id":"a","s":{"y":2}},{"id":"b","s":[]}]`, `[{"id":"b","s":[]},{"id":"a","s":{"y":2,"x":1}}]`, nil},
		{"HTML in JSON", `{"t":"<p>\u00e9<\/p><p>b<\/p>"}`, `{"t":"<p>\u00e8<\/p><p>b<\/p>"}`, `{"t":"<p>\u00e9<\/p><p>\"B\"<\/p>"}`, `{"t":"<p>\u00e8<\/p><p>\"B\"<\/p>"}`, nil},
		{"indented JSON", "{\n  \"a\": 1\n}", "{\n  \"a\": 2\n}", "{\n  \"a\": 1,\n  \"b\": 1\n}", "{\n  \"a\": 2,\n  \"b\": 1\n}", nil},
		{"a repeated key", `{"a":1,"a":1}`, `{"a":2,"a":1}`, `{"a":1,"a":2}`, whole, nil},
		{"rows", "a¦b", "a¦b¦c", "b", "b¦c", nil},
	})
}

func TestSetsAndCounts(t *testing.T) {
	check(t, threeway.Set, []example{
		{"additions and removals", "a¦b¦c", "b¦c¦d", "a¦c¦e¦d", "c¦d¦e", nil},
		{"from none", "", "a", "b", "a¦b", nil},
	})
	check(t, threeway.Count, []example{
		{"equal sales", "10", "7", "7", "4", nil},
		{"a sale and a delivery", "10", "9", "30", "29", nil},
		{"fractions", "0.3", "0.2", "0.1", "0", nil},
		{"oversold", "1", "0", "0", "-1", nil},
		{"no number", "10", "NaN", "7", whole, nil},
		{"no count before", "", "5", "7", whole, nil},
	})
}

func TestEachPartGoesToItsLaterEdit(t *testing.T) {
	steps := []threeway.Step{{Value: literal(p("a1", "b"))}, {Value: literal(p("a1", "b3")), Later: true}}
	result, _ := threeway.Merge(threeway.Content, literal(p("a", "b")), literal(p("a2", "b2")), steps)
	if got := rowsOf(result.Value); got != p("a2", "b3") || len(result.Conflicts) != 2 || result.Conflicts[0].Step != 0 || result.Conflicts[1].Step != 1 {
		t.Errorf("merged %q, with %+v", got, result.Conflicts)
	}
}

func TestConflictsBeyondTheLimitAreListedTogether(t *testing.T) {
	version := func(mark string) references.Value {
		texts := make([]string, 80)
		for i := range texts {
			texts[i] = fmt.Sprint("paragraph ", i, " ", mark)
		}
		return literal(p(texts...))
	}
	result, _ := threeway.Merge(threeway.Content, version("base"), version("ours"), []threeway.Step{{Value: version("theirs")}})
	last := result.Conflicts[len(result.Conflicts)-1]
	if restored := strings.Count(rowsOf(last.Restored()), "theirs"); len(result.Conflicts) != 51 || last.Part != "30 parts" || restored != 30 {
		t.Errorf("%d conflicts, of which the last, %q, restores %d", len(result.Conflicts), last.Part, restored)
	}
}

func TestWordDiff(t *testing.T) {
	got := threeway.WordDiff(`<p class="wide">The old red ferry.</p>`, `<p class="full">The new blue ferry.</p>`)
	want := []threeway.Change{{Same: `<p class="`, OnlyA: "wide", OnlyB: "full"}, {Same: `">The `, OnlyA: "old red", OnlyB: "new blue"}, {Same: " ferry.</p>"}}
	if fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
		t.Errorf("got %q", got)
	}
}
