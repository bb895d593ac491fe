package references_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func acme(attributes string) string { return `<!-- wp:acme/box ` + attributes + ` /-->` }

func acmeWith(attributes, markup string) string {
	return `<!-- wp:acme/box ` + attributes + ` -->` + markup + `<!-- /wp:acme/box -->`
}

// beside is an example in which {P} is the URL of attachment 11, and {11} its ID where that is a reference.
func beside(name, row string) example {
	spell := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(row) }
	return example{
		name: name,
		in:   spell("{P}", "{UA}/p.jpg", "{11}", "11", "{21}", "21", "{26}", "26", "{31}", "31", "{5}", "5", "{hello}", "{A}/hello/"),
		want: spell("{P}", "{UB}/p-1.jpg", "{11}", "511", "{21}", "621", "{26}", "626", "{31}", "731", "{5}", "9", "{hello}", "{B}/2020/hello/"),
	}
}

var evidenceExamples = []example{
	beside("a URL under the same stem", acme(`{"bgImg":"{P}","bgImgID":{11}}`)),
	beside("a bare id", acme(`{"photo":{"id":"{11}","url":"{P}","width":11,"height":11}}`)),
	beside("a URL some levels down", acme(`{"a":{"id":{11},"sizes":{"full":{"url":"{P}"}}}}`)),
	beside("a noun", acme(`{"logo":{11},"src":"{P}"}`)),
	beside("a variant", acme(`{"imageIdMobile":{11},"imageMobile":11,"imageUrlMobile":"{P}"}`)),
	beside("a vague key", acme(`{"assetId":{11},"url":"{P}"}`)),
	beside("a vague key with a rival", acme(`{"id":{11},"listId":11,"url":"{P}"}`)),
	beside("any key with a twin", acme(`{"hero":{11},"heroUrl":"{P}"}`)),
	beside("the block's markup", acmeWith(`{"mediaId":{11},"columns":11}`, `<figure data-id="{11}"><img src="{P}" width="11" data-width="11"></figure>`)),
	beside("the block's class", acmeWith(`{"imageId":{11}}`, `<img class="wp-image-{11}">`)),
	beside("a list", acmeWith(`{"ids":[{11},12]}`, `<img src="{P}">`)),
	beside("a tag", `<img data-attachment-id="{11}" src="{P}"><img data-id="11" src="https://c.example/p.jpg">`),
	beside("JSON in an attribute", `<div data-slides='[{"id":{11},"src":"{P}"}]'>`),
	beside("a shortcode", `[banner imageid="{11}" url="{P}" width="11"] [pick id={26} title="Book"]`),
	beside("a permalink", acme(`{"link":{"postId":{21},"href":"{hello}"}}`)),
	beside("a slug", acme(`{"categories":[{"id":{31},"slug":"news"}]}`)),
	beside("a label", acme(`{"categories":[{"value":{31},"label":"The &quot;News&quot;"}]}`)),
	beside("a label inside a wrapper", acme(`{"category":{"value":"[{\"value\":{31},\"label\":\"News\"}]"}}`)),
	beside("a user's login", acme(`{"author":{"id":{5},"name":"ann"}}`)),
	beside("keys", `{"{11}":"{P}","12":"{P}"}`),
	{
		name: "serialized", in: `a:2:{s:2:"id";s:2:"11";s:3:"url";` + str("{UA}/p.jpg") + `}`,
		want: `a:2:{s:2:"id";s:3:"511";s:3:"url";` + str("{UB}/p-1.jpg") + `}`,
	},
	{
		name: "encodeURI", in: acme(`{"data":"%7B%22url%22:%22{UA}/p.jpg%22,%22id%22:11%7D"}`),
		want: acme(`{"data":"%7B%22url%22:%22{UB}/p-1.jpg%22,%22id%22:511%7D"}`),
	},
	{
		name: "encodeURIComponent", in: url.QueryEscape(expand(`{"url":"{UA}/p.jpg","id":11}`)),
		want: url.QueryEscape(expand(`{"url":"{UB}/p-1.jpg","id":511}`)),
	},

	beside("measures", acme(`{"url":"{P}","width":11,"price":11,"count":"11","size":11,"value":11,"x":11,"order":11,"grid":11,"paid":11}`)),
	beside("measures of a picture", acme(`{"url":"{P}","imageWidth":11,"image_size":11,"maxImages":11,"images":11,"showImage":11,"widthImage":11}`)),
	beside("a noun under a measure", acme(`{"url":"{P}","width":{"logo":11}}`)),
	beside("widths as keys", acme(`{"srcset":{"11":"{P}"},"sizes":{"11":"{P}"}}`)),
	beside("a measure with a twin", acme(`{"price":11,"priceUrl":"{P}"}`)),
	beside("a size in a list", acme(`{"image":["{P}",11,11,false],"thumbnail":[11,11]}`)),
	beside("other things' IDs", acme(`{"url":"{P}","uniqueId":11,"tabId":11,"formId":11,"categoryId":11}`)),
	beside("another picture", acme(`{"id":12,"url":"{P}"}`)),
	beside("another block", acme(`{"id":11}`)+acme(`{"url":"{P}"}`)),
	beside("an inner block", acmeWith(`{"id":11}`, acmeWith(`{}`, `<img src="{P}">`))),
	beside("another record", acme(`{"items":[{"id":11},{"url":"{P}"}]}`)),
	beside("a builder's node", `[{"id":"11","settings":{"image":{"url":"{P}"}}}]`),
	beside("tabs", acme(`{"tabs":[{"id":31,"title":"News"}]}`)),
	beside("a chart", acme(`{"points":[{"value":31,"label":"News"}]}`)),
	beside("a count of posts", acme(`{"postsPerPage":21,"posts":21,"page":21,"count":21,"title":"Other","url":"{P}"}`)),
	beside("a core block", `<!-- wp:spacer {"imageId":11,"url":"{P}"} /-->`),
	beside("prose", `id=11 {P} "id":11`),
	{
		name: "a rule says that it is none", rules: []protocol.Rule{{Block: "acme/box", Path: "id", To: "none"}},
		in: acme(`{"id":11,"url":"{UA}/p.jpg"}`), want: acme(`{"id":11,"url":"{UB}/p-1.jpg"}`),
	},
}

func TestEvidence(t *testing.T) {
	run(t, "meta:k", evidenceExamples)
	for _, e := range evidenceExamples {
		onA, _ := siteA.read(t, "meta:k", e.rules, expand(e.in))
		var pasts map[string]references.Past
		if strings.Contains(e.in, `"ann"`) {
			// She has another login on B, so only the past can show that the number is hers.
			pasts = map[string]references.Past{"meta:k": {Value: onA}}
		}
		if onB := siteB.bind(itemOf("meta:k", siteB.render(onA)[0]), e.rules, pasts); !onA.Equal(onB.Values["meta:k"]) {
			t.Errorf("%s: B reads its copy as another value", e.name)
		}
	}
}

// itemOf makes an item from pairs of field and row.
func itemOf(pairs ...string) *protocol.Item {
	item := &protocol.Item{Fields: protocol.Fields{}}
	for i := 0; i < len(pairs); i += 2 {
		item.Fields[pairs[i]] = append(item.Fields[pairs[i]], protocol.Text(expand(pairs[i+1])))
	}
	return item
}

func (s *site) bind(item *protocol.Item, rules []protocol.Rule, pasts map[string]references.Past) references.Binding {
	draft := references.Scan(item, s.Addresses, rules)
	request, _ := references.Questions([]*references.Draft{draft}, nil)
	return draft.BindAfter(s.describe(request), pasts)
}

func TestEvidenceInOtherMeta(t *testing.T) {
	values := siteA.bind(itemOf(
		"meta:hero", "{UA}/p.jpg", "meta:hero_id", "11", "meta:_cover_image_id", "11", "meta:licence_id", "11", "meta:hero_width", "11", "meta:_price", "11",
		"meta:book_id", "26", "meta:book_title", "Book", "meta:shelf_id", "26",
	), nil, nil).Values
	for key, want := range map[string]string{
		"hero_id": "511", "_cover_image_id": "511", "book_id": "626", "licence_id": "11", "hero_width": "11", "_price": "11", "shelf_id": "26",
	} {
		same(t, key, siteB.render(values["meta:"+key]), []string{want})
	}
}

func TestOwnIDInContent(t *testing.T) {
	item := itemOf("content", `{"id":"26","fields":{"26":{"id":"26"}}}`)
	item.Local = protocol.Local{Kind: protocol.Post, ID: 26}
	same(t, "on B", siteB.render(siteA.bind(item, nil, nil).Values["content"]), []string{`{"id":"626","fields":{"26":{"id":"26"}}}`})
}

func TestDoubts(t *testing.T) {
	for _, test := range []struct{ field, row, place, to string }{
		{"meta:logo", "11", "meta logo", "attachment"},
		{"meta:venue_id", "26", "meta venue_id", "post"},
		{"meta:book", "26", "meta book", "post"},
		{"meta:genre_id", "31", "meta genre_id", "term"},
		{"meta:user_id", "5", "meta user_id", "user"},
		{"meta:slides_3_image", "11", "meta slides_*_image", "attachment"},
		{"meta:gallery_images", "11", "meta gallery_images", "attachment"},
		{"meta:id_book", "26", "meta id_book", "post"},
		{"meta:logo_dark", "11", "meta logo_dark", "attachment"},
		{"meta:k", `{"post__not_in":[21,22]}`, "meta k, post__not_in", "post"},
		{"content", acme(`{"blockId":24}`), "block acme/box, blockId", "post"},
		{"content", `[category_strip id=31]`, "[category_strip], id", "term"},
		{"meta:gallery", "11,12", "meta gallery", "attachment"},
		{"meta:k", `{"slides":[{"photo":"11"}]}`, "meta k, slides.*.photo", "attachment"},
		{"meta:k", `{"5f3a9c1":{"photos":[11,12]}}`, "meta k, *.photos", "attachment"},
		{"meta:k", `[{"elements":[{"settings":{"form_id":"26"}}]}]`, "meta k, **.settings.form_id", "post"},
		{"content", acme(`{"formId":"26"}`), "block acme/box, formId", "post"},
		{"content", acme(`{"categories":"31"}`), "block acme/box, categories", "term"},
		{"content", `[reader id="26"]`, "[reader], id", "post"},
		{"content", `<a data-product-id="26">`, "<a>, data-product-id", "post"},

		{field: "meta:logo", row: "26"},
		{field: "meta:venue_id", row: "11"},
		{field: "meta:venue_id", row: "99"},
		{field: "meta:width", row: "11"},
		{field: "meta:posts", row: "21"},
		{field: "meta:tab_id", row: "21"},
		{field: "meta:page", row: "22"},
		{field: "meta:order_id", row: "26"},
		{field: "meta:k", row: `{"fields":[{"id":21}],"things":[{"id":21}]}`},
		{field: "content", row: `<div data-id="21">[table id=21] [1] [note 21]`},
		{field: "content", row: `<!-- wp:query {"queryId":21} /-->` + acme(`{"id":11,"url":"{UA}/p.jpg"}`)},
	} {
		item := itemOf(test.field, test.row)
		doubted := siteA.bind(item, nil, nil)
		if test.place == "" {
			same(t, test.field+" "+test.row, doubted.Doubts, nil)
			continue
		}
		if len(doubted.Doubts) != 1 {
			t.Errorf("%s %s: doubts = %v", test.field, test.row, doubted.Doubts)
			continue
		}
		rule := doubted.Doubts[0].Rule
		same(t, "the doubt", []string{references.PlaceOf(rule), rule.To}, []string{test.place, test.to})
		same(t, "the copy", siteB.render(doubted.Values[test.field]), []string{test.row})
		same(t, "mistakes", rule.Mistakes(), nil)

		confirmed := siteA.bind(item, []protocol.Rule{rule}, nil)
		same(t, test.place+" confirmed", []any{len(confirmed.Doubts), siteB.render(confirmed.Values[test.field])[0] != test.row}, []any{0, true})
		rule.To = "none"
		dismissed := siteA.bind(item, []protocol.Rule{rule}, nil)
		same(t, test.place+" dismissed", []any{len(dismissed.Doubts), siteB.render(dismissed.Values[test.field])[0]}, []any{0, test.row})
	}
}

func TestWithoutInference(t *testing.T) {
	row := func(address, inferred, named string) string {
		return expand(acme(`{"url":"`+address+`","ids":[`+inferred+`]}`) + `[gallery ids="` + named + `"]`)
	}
	item, want := itemOf("content", row("{UA}/p.jpg", "11", "12"), "meta:logo", "11"), []string{row("{UB}/p-1.jpg", "11", "7")}
	same(t, "left out afterwards", siteB.render(siteA.bind(item, nil, nil).Values["content"].WithoutInferred()), want)

	draft := references.ScanByRules(item, siteA.Addresses, nil)
	request, _ := references.Questions([]*references.Draft{draft}, nil)
	binding := draft.BindAfter(siteA.describe(request), nil)
	same(t, "never looked for", []any{siteB.render(binding.Values["content"]), request.Posts, len(binding.Doubts)}, []any{want, []int64{12}, 0})
}
