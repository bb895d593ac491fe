package references_test

import (
	"slices"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func TestBlocks(t *testing.T) { run(t, "content", blockExamples) }

func TestHTMLAndShortcodes(t *testing.T) { run(t, "content", htmlExamples) }

func TestMarkupInMeta(t *testing.T) {
	for _, e := range slices.Concat(blockExamples, htmlExamples) {
		if e.want != "" {
			e.want = `a:1:{i:0;` + str(`[`+quotePlain(e.want)+`]`) + `}`
		}
		e.in = `a:1:{i:0;` + str(`[`+quotePlain(e.in)+`]`) + `}`
		run(t, "meta:body", []example{e})
	}
}

func void(block, in, want string) example {
	return example{name: block + " " + in, in: "<!-- wp:" + block + " " + in + " /-->", want: "<!-- wp:" + block + " " + want + " /-->"}
}

var blockExamples = []example{
	{name: "escapes and empty objects", in: `<!-- wp:paragraph {"metadata":{"name":"a \u0026 b"},"style":{},"n":1.0} --><p>C:\tmp</p><!-- /wp:paragraph -->`},
	{
		name: "image",
		in:   `<!-- wp:image {"id":11,"width":11} --><figure><a href="{UA}/p.jpg"><img src="{UA}/p-300x200.jpg" srcset="{UA}/p-300x200.jpg 300w,{UA}/p.jpg 1.5x" class="wp-image-11"/></a></figure><!-- /wp:image --><img class="a wp-image-110">`,
		want: `<!-- wp:image {"id":511,"width":11} --><figure><a href="{UB}/p-1.jpg"><img src="{UB}/p-1-300x200.jpg" srcset="{UB}/p-1-300x200.jpg 300w,{UB}/p-1.jpg 1.5x" class="wp-image-511"/></a></figure><!-- /wp:image --><img class="a wp-image-11">`,
	},
	{
		name: "image that the target lacks",
		in:   `<!-- wp:image {"id":13} --><img src="{UA}/lone.jpg" class="wp-image-13"/><!-- /wp:image --><img class="wp-image-13">`,
		want: `<!-- wp:image {"id":0} --><img src="{UA}/lone.jpg" class=""/><!-- /wp:image --><img class="wp-image-0">`,
	},
	{
		name: "image of nothing", warning: "attachment 99",
		in:   `<!-- wp:image {"id":99} --><img class="a wp-image-99 b"/><!-- /wp:image -->`,
		want: `<!-- wp:image {"id":9007199254740991} --><img class="a wp-image-9007199254740991 b"/><!-- /wp:image -->`,
	},
	{name: "image whose ID is a post's", in: `<!-- wp:image {"id":21} /-->`, want: `<!-- wp:image {"id":9007199254740991} /-->`, warning: "attachment 21"},
	{name: "pattern whose ID is a post's", in: `<!-- wp:block {"ref":21} /-->`, want: `<!-- wp:block {"ref":9007199254740991} /-->`, warning: "wp_block 21"},
	{
		name: "class repeated in className",
		in:   `<!-- wp:image {"id":11,"className":"wp-image-11"} --><figure class="wp-image-11"></figure><!-- /wp:image -->`,
		want: `<!-- wp:image {"id":511,"className":"wp-image-511"} --><figure class="wp-image-511"></figure><!-- /wp:image -->`,
	},
	{
		name: "old gallery",
		in:   `<!-- wp:gallery {"ids":[13,11,12]} --><img data-id="13" class="wp-image-13"/><img data-id="11" data-full-url="{UA}/p.jpg" data-link="{A}/?attachment_id=11" class="wp-image-11"/><!-- /wp:gallery -->`,
		want: `<!-- wp:gallery {"ids":[511,7]} --><img class=""/><img data-id="511" data-full-url="{UB}/p-1.jpg" data-link="{B}/?attachment_id=511" class="wp-image-511"/><!-- /wp:gallery -->`,
	},
	{
		name: "nested gallery",
		in:   `<!-- wp:gallery --><!-- wp:image {"id":12} --><img data-id="12" class="wp-image-12"/><!-- /wp:image --><!-- /wp:gallery -->`,
		want: `<!-- wp:gallery --><!-- wp:image {"id":7} --><img data-id="7" class="wp-image-7"/><!-- /wp:image --><!-- /wp:gallery -->`,
	},
	{
		name: "cover",
		in:   `<!-- wp:cover {"url":"{UA\}\/c.jpg","id":12,"dimRatio":12} --><div class="bg wp-image-12" style="background-image:url({UA}/c.jpg)"></div><!-- /wp:cover -->`,
		want: `<!-- wp:cover {"url":"{UB\}\/c.jpg","id":7,"dimRatio":12} --><div class="bg wp-image-7" style="background-image:url({UB}/c.jpg)"></div><!-- /wp:cover -->`,
	},
	{
		name: "name that would end the comment",
		in:   `<!-- wp:cover {"url":"{UA}/d.jpg"} --><img src="{UA}/d.jpg"><!-- /wp:cover -->`,
		want: `<!-- wp:cover {"url":"{UB}/d\u002d\u002dé\u0026.jpg"} --><img src="{UB}/d--é&amp;.jpg"><!-- /wp:cover -->`,
	},
	{
		name: "media and text",
		in:   `<!-- wp:media-text {"mediaId":11,"mediaLink":"{A}/?attachment_id=11"} --><img src="{UA}/p.jpg" class="wp-image-11 size-full"/><!-- /wp:media-text -->`,
		want: `<!-- wp:media-text {"mediaId":511,"mediaLink":"{B}/?attachment_id=511"} --><img src="{UB}/p-1.jpg" class="wp-image-511 size-full"/><!-- /wp:media-text -->`,
	},
	{
		name: "media and text that the target lacks",
		in:   `<!-- wp:media-text {"mediaId":13} --><!-- wp:paragraph --><p>x</p><!-- /wp:paragraph --><img class="wp-image-13 size-full"/><!-- /wp:media-text -->`,
		want: `<!-- wp:media-text {"mediaId":0} --><!-- wp:paragraph --><p>x</p><!-- /wp:paragraph --><img class=""/><!-- /wp:media-text -->`,
	},
	{
		name: "file",
		in:   `<!-- wp:file {"id":12,"href":"{UA}/c.jpg","fileId":"12"} --><object data="{UA}/c.jpg"></object><a id="12" href="{UA}/c.jpg" download>c</a><!-- /wp:file -->`,
		want: `<!-- wp:file {"id":7,"href":"{UB}/c.jpg","fileId":"12"} --><object data="{UB}/c.jpg"></object><a id="12" href="{UB}/c.jpg" download>c</a><!-- /wp:file -->`,
	},
	{
		name: "video",
		in:   `<!-- wp:video {"id":11,"tracks":[{"id":12,"src":"{UA}/c.jpg"}]} --><video controls poster="{UA}/x.jpg" src="{UA}/p.jpg"><track src="{UA}/c.jpg"/></video><!-- /wp:video -->`,
		want: `<!-- wp:video {"id":511,"tracks":[{"id":7,"src":"{UB}/c.jpg"}]} --><video controls poster="{UB}/x.jpg" src="{UB}/p-1.jpg"><track src="{UB}/c.jpg"/></video><!-- /wp:video -->`,
	},
	{
		name: "embed",
		in:   "<!-- wp:embed {\"url\":\"{A}/hello/\"} --><div>\n{A}/hello/\n</div><!-- /wp:embed -->",
		want: "<!-- wp:embed {\"url\":\"{B}/2020/hello/\"} --><div>\n{B}/2020/hello/\n</div><!-- /wp:embed -->",
	},
	{name: "button", in: `<!-- wp:button --><a href="{A}/hello/">Go</a><!-- /wp:button -->`, want: `<!-- wp:button --><a href="{B}/2020/hello/">Go</a><!-- /wp:button -->`},
	void("audio", `{"id":11}`, `{"id":511}`),
	void("core/image", `{ "id" : "11" }`, `{ "id" : "511" }`),
	void("playlist-track", `{"id":11,"src":"{UA}/p.jpg","image":"{UA}/c.jpg"}`, `{"id":511,"src":"{UB}/p-1.jpg","image":"{UB}/c.jpg"}`),
	void("block", `{"ref":24,"content":{"Hero":{"id":12,"url":"{UA}/c.jpg"}}}`, `{"ref":624,"content":{"Hero":{"id":7,"url":"{UB}/c.jpg"}}}`),
	void("navigation", `{"ref":25}`, `{"ref":625}`),
	void("navigation", `{"navigationMenuId":25}`, `{"navigationMenuId":625}`),
	void("navigation-link", `{"id":21,"kind":"post-type","url":"{A}/hello/"}`, `{"id":621,"kind":"post-type","url":"{B}/2020/hello/"}`),
	void("navigation-submenu", `{"id":21,"type":"post","kind":"taxonomy"}`, `{"id":732,"type":"post","kind":"taxonomy"}`),
	void("navigation-link", `{"type":"category","id":31}`, `{"type":"category","id":731}`),
	void("navigation-link", `{"kind":"custom","id":21}`, `{"kind":"custom","id":21}`),
	void("page-list", `{"parentPageID":22}`, `{"parentPageID":622}`),
	void("page-list", `{"parentPageID":23}`, `{"parentPageID":{NONE}}`),
	void("page-list-item", `{"id":21,"link":"{A}/hello/"}`, `{"id":621,"link":"{B}/2020/hello/"}`),
	void("query", `{"queryId":21,"query":{"perPage":21,"author":"6,5","exclude":[21,23],"parents":[22],"taxQuery":{"category":[31,33]}}}`,
		`{"queryId":21,"query":{"perPage":21,"author":"9","exclude":[621],"parents":[622],"taxQuery":{"category":[731]}}}`),
	void("query", `{"query":{"author":5,"categoryIds":[31],"tagIds":[],"taxQuery":{"include":{"genre":[21]},"exclude":{"post_tag":[33]}}}}`,
		`{"query":{"author":9,"categoryIds":[731],"tagIds":[],"taxQuery":{"include":{"genre":[732]},"exclude":{"post_tag":[]}}}}`),
	void("query", `{"query":{"author":[6],"exclude":[23],"parents":[0,23],"tagIds":[33],"taxQuery":{"post_tag":[33,33]}}}`,
		`{"query":{"author":[{NONE}],"exclude":[],"parents":[0,{NONE}],"tagIds":[{NONE}],"taxQuery":{"post_tag":[{NONE}]}}}`),
	void("query", `{"query":{"author":"","taxQuery":null}}`, `{"query":{"author":"","taxQuery":null}}`),
	void("terms-query", `{"termQuery":{"include":[31]}}`, `{"termQuery":{"include":[731]}}`),
	void("latest-posts", `{"categories":[{"id":31,"count":31}],"selectedAuthor":5}`, `{"categories":[{"id":731,"count":31}],"selectedAuthor":9}`),
	void("latest-posts", `{"categories":"31","selectedAuthor":6}`, `{"categories":"731","selectedAuthor":{NONE}}`),
	void("avatar", `{"userId":5,"size":5}`, `{"userId":9,"size":5}`),
	void("rss", `{"feedURL":"{A}/feed/"}`, `{"feedURL":"{A}/feed/"}`),
	void("social-link", `{"url":"{A}/hello/"}`, `{"url":"{B}/2020/hello/"}`),
	void("template-part", `{"slug":"21","theme":"t"}`, `{"slug":"21","theme":"t"}`),
	void("legacy-widget", `{"id":"text-21","instance":{"encoded":"YTowOnt9"}}`, `{"id":"text-21","instance":{"encoded":"YTowOnt9"}}`),
	void("paragraph", `{"metadata":{"bindings":{"content":{"args":{"key":"21"}}}}}`, `{"metadata":{"bindings":{"content":{"args":{"key":"21"}}}}}`),
	void("acme/box", `{"id":12,"style":{"background":{"backgroundImage":{"id":12,"url":"{UA}/c.jpg"}}}}`,
		`{"id":12,"style":{"background":{"backgroundImage":{"id":7,"url":"{UB}/c.jpg"}}}}`),
	void("woocommerce/single-product", `{"productId":21}`, `{"productId":621}`),
	void("acme/html", `{"h":"\u003cimg class=\u0022wp-image-12\u0022 src=\u0022{UA}/c.jpg\u0022\u003e"}`,
		`{"h":"\u003cimg class=\u0022wp-image-7\u0022 src=\u0022{UB}/c.jpg\u0022\u003e"}`),
	void("image", `{"id":11,"url":"{UA}/c.jpg",}`, `{"id":11,"url":"{UB}/c.jpg",}`),
	{
		name: "declared attribute", rules: []protocol.Rule{{Block: "acme/slider", Path: "ids", To: "attachment"}},
		in:   `<!-- wp:acme/slider {"ids":[11,12],"speed":11} /--><!-- wp:acme/other {"ids":[11]} /-->`,
		want: `<!-- wp:acme/slider {"ids":[511,7],"speed":11} /--><!-- wp:acme/other {"ids":[11]} /-->`,
	},
}

var htmlExamples = []example{
	{name: "gallery", in: `[gallery ids="11,12" columns="11"] [gallery]`, want: `[gallery ids="511,7" columns="11"] [gallery]`},
	{name: "gallery with gaps", in: `[gallery ids='13, 11, 13, 12, 13']`, want: `[gallery ids='511, 7']`},
	{name: "gallery with spaces", in: `[gallery IDS="11 12"]`, want: `[gallery IDS="511 7"]`},
	{name: "unquoted", in: `[playlist include=11,12 exclude=110 id=21/]`, want: `[playlist include=511,7 exclude=11 id=621/]`},
	{name: "emptied gallery", in: `[gallery ids="13,13" exclude="13"][gallery id="23"]`, want: `[gallery ids="{NONE}" exclude=""][gallery id="{NONE}"]`},
	{name: "gallery of nothing", in: `[gallery ids="99,11"]`, want: `[gallery ids="9007199254740991,511"]`, warning: "attachment 99"},
	{name: "text about shortcodes", in: `[[gallery ids="11"]] [gallery-pro ids="11"] &#91;gallery ids="11"] [gallery ids="11"`},
	{
		name: "caption",
		in:   `[caption id="attachment_11" width="11" caption="<b>x</b>"]<a rel="attachment wp-att-11"><IMG CLASS='size-full wp-image-11'></a>[/caption][wp_caption id=attachment_12]`,
		want: `[caption id="attachment_511" width="11" caption="<b>x</b>"]<a rel="attachment wp-att-511"><IMG CLASS='size-full wp-image-511'></a>[/caption][wp_caption id=attachment_7]`,
	},
	{
		name: "rendered caption",
		in:   `<figure id="attachment_11" aria-describedby="caption-attachment-11"><p id="caption-attachment-11">`,
		want: `<figure id="attachment_511" aria-describedby="caption-attachment-511"><p id="caption-attachment-511">`,
	},
	{
		name: "media shortcodes",
		in:   `[audio mp3="{UA}/c.jpg"][video src={UA}/c.jpg][embed]{A}/hello/[/embed]`,
		want: `[audio mp3="{UB}/c.jpg"][video src={UB}/c.jpg][embed]{B}/2020/hello/[/embed]`,
	},
	{
		name: "links",
		in:   `<a data-type="post" data-id="21"><a data-id="31" data-type="category"><a data-type="genre" data-id="21"><a data-type="book" data-id="26"><a data-type="page" data-id="23">`,
		want: `<a data-type="post" data-id="621"><a data-id="731" data-type="category"><a data-type="genre" data-id="732"><a data-type="book" data-id="626"><a data-type="page" data-id="0">`,
	},
	{name: "other data-id", in: `<a data-type="tab" data-id="21"><a data-id="21"><div data-type="post" data-id="21"><img data-id="11"><sup data-fn="21">`},
	{name: "text about classes", in: `wp-image-11 attachment_11 <code>&lt;img class="wp-image-11"&gt;</code> <img alt="wp-image-11" class="my-wp-image-11 wp-image-11x">`},
	{name: "stray brackets", in: `a <b [gallery ids="11"] 5 < 6 <img class=wp-image-12>`, want: `a <b [gallery ids="511"] 5 < 6 <img class=wp-image-7>`},
	{name: "comment", in: `<!--[if IE]><img class="wp-image-12" src="{UA}/c.jpg"><![endif]-->`, want: `<!--[if IE]><img class="wp-image-7" src="{UB}/c.jpg"><![endif]-->`},
	{
		name: "CSS",
		in:   `<p style="background:url(&quot;{UA}/c.jpg&quot;),url('{UA}/x.jpg')"><style>p{a:url(/wp-content/uploads/c.jpg)}</style>`,
		want: `<p style="background:url(&quot;{UB}/c.jpg&quot;),url('{UB}/x.jpg')"><style>p{a:url(/site/files/c.jpg)}</style>`,
	},
	{
		name: "JSON in an attribute and a script",
		in:   `<p data-s="{&quot;u&quot;:&quot;{UA\}\/caf\u00e9.png&quot;}"><script>x({"u":"{UA\}\/c.jpg"}, "{UA}/c.jpg")</script>`,
		want: `<p data-s="{&quot;u&quot;:&quot;{UB\}\/caf\u00e9-1.png&quot;}"><script>x({"u":"{UB\}\/c.jpg"}, "{UB}/c.jpg")</script>`,
	},
}
