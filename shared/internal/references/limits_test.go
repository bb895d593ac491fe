package references_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func TestLimits(t *testing.T) {
	link := expand("{A}/hello/ ")
	serialized := link
	for range 17 {
		serialized = str(serialized)
	}
	for reason, row := range map[string]string{
		"larger than 32 MiB":          link + strings.Repeat(" ", 32<<20),
		"more than 512 levels":        strings.Repeat("a:1:{i:0;", 513) + str(link) + strings.Repeat("}", 513),
		"512 levels deep":             strings.Repeat("[", 513) + quote(link) + strings.Repeat("]", 513),
		"more than 1000000 values":    "[" + strings.Repeat("["+strings.Repeat("0,", 1000)+"0],", 1000) + quote(link) + "]",
		"more than 16 encodings":      serialized,
		"more than 200000 places":     `[gallery ids="` + strings.Repeat("11,", 100_001) + `"]`,
		"tags that are never closed.": link + strings.Repeat("<!-- wp:a ", 10_000),
	} {
		item := &protocol.Item{Fields: protocol.Fields{"meta:k": {protocol.Text(row), protocol.Text(link)}}}
		drafts := []*references.Draft{references.Scan(item, siteA.Addresses, nil)}
		request, _ := references.Questions(drafts, nil)
		fields, warnings := drafts[0].Bind(siteA.describe(request))
		if got := warnings["meta:k"]; len(got) != 1 || !strings.Contains(got[0], reason) {
			t.Errorf("warnings = %q, want %q", got, reason)
		}
		if rows := siteB.render(fields["meta:k"]); rows[0] != row || rows[1] != expand("{B}/2020/hello/ ") {
			t.Errorf("%s: want the first row as it is, and the second rewritten", reason)
		}
	}
}

func TestJustWithinTheLimits(t *testing.T) {
	nest := func(link string) string {
		row := strings.Repeat("[", 512) + quote(link) + strings.Repeat("]", 512)
		for range 15 {
			row = str(row)
		}
		return row
	}
	run(t, "meta:k", []example{{name: "deep", in: nest("{A}/hello/"), want: nest("{B}/2020/hello/")}})
}

func TestWarningsAreBounded(t *testing.T) {
	var content strings.Builder
	for id := range 50 {
		fmt.Fprintf(&content, `<img class="wp-image-%d">`, 1000+id)
	}
	_, warnings := siteA.read(t, "content", nil, content.String())
	same(t, "the rest", warnings[20:], []string{"There are 30 more such warnings about the content."})
}

// Each of these takes minutes if a finder reads the rest of the text again at every repetition.
func TestRepetitionIsLinear(t *testing.T) {
	for _, piece := range []string{
		"<", "<a ", `<a b="`, "<a b='<a \"", "<a b=", "[", "[gallery ", "[[gallery ]", "<!-- ", "<!-- wp:a {", "<!-- wp:a -->", "<!--wp:",
		"/", "//a.test", " //a.test/", " /wp-content/uploads/a.", " //a.test/?", "%2", "%2F", "%252F", `\`, `\/`, "&", "&amp;/", "x:", "i:1;",
		"[a ", "[a id=11]", `<a data-id="11" `, `<a data-id="11">`, `<!-- wp:a/b {"id":11} -->`, `{"1":`, " //a.test/?add-to-cart=1",
	} {
		item := &protocol.Item{Fields: protocol.Fields{"meta:k": {protocol.Text(strings.Repeat(piece, 1<<20/len(piece)))}}}
		start := time.Now()
		references.Scan(item, siteA.Addresses, at("**.**.id", "post")).Bind(nil)
		if took := time.Since(start); took > 10*time.Second {
			t.Errorf("1 MiB of %q took %v", piece, took)
		}
	}
}

// BenchmarkScan scans 1,000 posts of 6 kB, each with two images and a link.
func BenchmarkScan(b *testing.B) {
	paragraph := "<!-- wp:paragraph -->\n<p>" + strings.Repeat("The ferry leaves at nine, and it waits for nobody. ", 9) + "<em>Bring a coat.</em></p>\n<!-- /wp:paragraph -->\n\n"
	image := `<!-- wp:image {"id":11,"sizeSlug":"medium"} --><figure class="wp-block-image"><img src="{UA}/p-300x200.jpg" alt="" class="wp-image-11"/></figure><!-- /wp:image -->`
	item := &protocol.Item{Fields: protocol.Fields{
		"type": {"post"}, "title": {"Ferry"}, "author": {"5"}, "parent": {"0"}, "tax:category": {"31"}, "meta:_thumbnail_id": {"11"}, "meta:colour": {"red"},
		"content": {protocol.Text(expand(strings.Repeat(paragraph, 11) + image + image + `<a href="{A}/hello/">Hello</a>`))},
	}}
	b.SetBytes(1000 * int64(len(item.Fields.First("content"))))
	for b.Loop() {
		for range 1000 {
			references.Scan(item, siteA.Addresses, nil)
		}
	}
}
