package difference_test

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/difference"
)

func TestMarkupIsShownOnlyWhereItDiffers(t *testing.T) {
	paragraph := func(text string) string { return "<!-- wp:paragraph -->\n<p>" + text + "</p>\n<!-- /wp:paragraph -->" }
	const centred = `<!-- wp:paragraph {"align":"center"} --><p class="centred">Six</p><!-- /wp:paragraph -->`
	for _, c := range []struct{ what, won, lost, wantWon, wantLost string }{
		{"words", paragraph("At <b>six</b> &amp; on"), paragraph("At <b>ten</b> &amp; on"), "At six & on", "At ten & on"},
		{"a link", paragraph(`<a href="/a">Go</a>`), paragraph(`<a href="/b">Go on</a>`), `<a href="/a">Go</a>`, `<a href="/b">Go on</a>`},
		{"settings alone", paragraph("Six"), centred, paragraph("Six"), centred},
		{"a removed block", "", paragraph("<em>Six</em>") + paragraph("Ten"), "", "Six\nTen"},
		{"a picture", `<figure><img src="a.png"></figure>`, `<figure><img src="b.png"></figure>`, `<img src="a.png">`, `<img src="b.png">`},
		{"a block with no HTML", `<!-- wp:rss {"n":3} /-->`, `<!-- wp:rss {"n":5} /-->`, `[rss {"n":3}]`, `[rss {"n":5}]`},
	} {
		if won, lost := difference.WithoutMarkup(c.won, c.lost); won != c.wantWon || lost != c.wantLost {
			t.Errorf("%s: %q and %q, want %q and %q", c.what, won, lost, c.wantWon, c.wantLost)
		}
	}
}
