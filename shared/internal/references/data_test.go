package references_test

import (
	"net/url"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func TestNestedData(t *testing.T) { run(t, "meta:k", dataExamples) }

func TestRules(t *testing.T) { run(t, "meta:k", ruleExamples) }

// wrapped puts one URL through a nesting, which works out the lengths for itself.
func wrapped(name string, wrap func(address string) string) example {
	return example{name: name, in: wrap(expand("{UA}/café.png")), want: wrap(expand("{UB}/café-1.png"))}
}

var dataExamples = []example{
	{name: "JSON text", in: `[{"editor":"<p class=\"x\">caf\u00e9<\/p>"}]`},
	{name: "numbers", in: `a:3:{i:0;i:11;i:1;s:2:"12";s:1:"e";a:0:{}}`},
	{name: "zero", in: "0"},
	{name: "empty"},
	{name: "any bytes", in: "\xff\x00{UA}/c.jpg \xc3", want: "\xff\x00{UB}/c.jpg \xc3"},
	{name: "only looks serialized", in: `a:1:{i:0;s:3:"{UA}/c.jpg";}`, want: `a:1:{i:0;s:3:"{UB}/c.jpg";}`},
	{name: "JSON with escapes", in: `{"u":"{UA\}\/caf\u00e9.png","n":1.0e3}`, want: `{"u":"{UB\}\/caf\u00e9-1.png","n":1.0e3}`},
	{name: "JSON escapes what is new", in: `["{UA\}\/d.jpg","{UA}/d.jpg"]`, want: `["{UB\}\/d--\u00e9&.jpg","{UB}/d--é&.jpg"]`},
	{name: "JSON with coded slashes", in: `"https:\u002f\u002fa.test\u002fhello\u002f"`, want: `"https:\u002f\u002fb.example\u002fsite\u002f2020\u002fhello\u002f"`},
	{name: "footnotes", in: `[{"id":"21","content":"<a href=\"{A}/hello/\" data-type=\"post\" data-id=\"21\">"}]`, want: `[{"id":"21","content":"<a href=\"{B}/2020/hello/\" data-type=\"post\" data-id=\"621\">"}]`},
	wrapped("serialized", func(u string) string {
		return `a:5:{i:7;d:0.1000000000000000055;i:2;i:9223372036854775807;i:3;d:-INF;s:1:"u";` + str(`";} `+u) + `i:4;R:2;}`
	}),
	wrapped("padded", func(u string) string { return " " + str(u) + "\n" }),
	wrapped("key", func(u string) string { return `a:1:{` + str(u) + str(`{`+quote(u)+`:1}`) + `}` }),
	wrapped("object", func(u string) string {
		return `O:3:"Foo":2:{s:4:"` + "\x00*\x00u" + `";` + str(u) + `s:1:"e";E:6:"Suit:H";}`
	}),
	wrapped("custom object", func(u string) string {
		payload := str(`x:i:0;a:1:{i:0;` + str(u) + `};m:a:0:{}`)
		return `C:11:"ArrayObject":` + payload[2:4] + `:{` + payload[6:len(payload)-2] + `}`
	}),
	wrapped("serialized thrice", func(u string) string { return str(str(`a:1:{i:0;` + str(u) + `}`)) }),
	wrapped("serialized in JSON in serialized", func(u string) string { return str(`{"a":` + quote(`a:1:{i:0;`+str("é\n"+u)+`}`) + `}`) }),
	wrapped("JSON thrice", func(u string) string { return quote(quote(`[` + quote(u) + `]`)) }),
	wrapped("URL-encoded data", func(u string) string { return "x=" + url.QueryEscape(`a:1:{i:0;`+str("a b "+quote(u))+`}`) }),
}

func at(path, to string) []protocol.Rule {
	return []protocol.Rule{{Field: "meta:*", Path: path, To: to}}
}

var ruleExamples = []example{
	{name: "number", rules: at("", "post"), in: "21", want: "621"},
	{name: "not on the target", rules: at("", "post"), in: "23", want: "0"},
	{name: "nothing", rules: at("", "term"), in: "99", want: "0", warning: "custom field \"k\" refers to term 99"},
	{name: "not IDs", rules: at("", "post"), in: `[0,-21,"",null,true,21.5,"21a","{NONE}",99999999999999999999]`},
	{name: "padding", rules: at("", "post"), in: " 021\n", want: " 0621\n"},
	{name: "another key", rules: []protocol.Rule{{Field: "meta:kk", To: "post"}}, in: "21"},
	{name: "comma list", rules: at("", "post"), in: "23,21,x,23,22", want: "621,x,622"},
	{name: "list of one", rules: []protocol.Rule{{Field: "meta:k", Path: "a", To: "post", List: true}}, in: `{"a":"23"}`, want: `{"a":""}`},
	{name: "JSON list", rules: at("", "post"), in: `[ 23, "21", 23, 22 ]`, want: `[ "621", 622 ]`},
	{name: "JSON list with gaps", rules: at("", "post"), in: `{"1":21,"4":23}`, want: `{"1":621}`},
	{
		name: "PHP list", rules: at("", "post"),
		in:   `a:4:{i:0;s:2:"23";i:1;s:2:"21";i:2;` + str("{A}/hello/") + `i:3;i:22;}`,
		want: `a:3:{i:0;s:3:"621";i:1;` + str("{B}/2020/hello/") + `i:2;i:622;}`,
	},
	{name: "PHP list emptied", rules: at("*", "post"), in: str(`a:1:{i:0;i:23;}`), want: str(`a:0:{}`)},
	{name: "PHP list with gaps", rules: at("", "post"), in: `a:2:{i:3;i:23;i:8;i:21;}`, want: `a:1:{i:8;i:621;}`},
	{name: "PHP references pin a list", rules: at("", "post"), in: `a:3:{i:0;i:23;i:1;i:21;i:2;R:3;}`, want: `a:3:{i:0;i:0;i:1;i:621;i:2;R:3;}`},
	{name: "PHP object", rules: at("*", "post"), in: `O:1:"X":1:{s:1:"0";i:23;}`, want: `O:1:"X":1:{s:1:"0";i:0;}`},
	{name: "map", rules: at("*", "post"), in: `a:2:{s:2:"en";i:21;s:2:"de";i:23;}`, want: `a:2:{s:2:"en";i:621;s:2:"de";i:0;}`},
	{name: "a record is no list", rules: at("", "post"), in: `{"id":21,"width":22}`},
	{name: "position", rules: at("0", "attachment"), in: `[13,11]`, want: `[0,11]`},
	{name: "path", rules: at("rows.*.img_*", "attachment"), in: `{"rows":[{"img_a":"11,13","n":11},{"img_b":[12]}],"img_a":11}`, want: `{"rows":[{"img_a":"511","n":11},{"img_b":[7]}],"img_a":11}`},
	{name: "any depth", rules: at("**.who", "user"), in: `{"who":5,"a":[{"b":{"who":"6","n":5}}]}`, want: `{"who":9,"a":[{"b":{"who":"0","n":5}}]}`},
	{name: "dot in a key", rules: at(`a\.b`, "post"), in: `{"a.b":21,"a":{"b":21}}`, want: `{"a.b":621,"a":{"b":21}}`},
	{
		name: "path through encodings", rules: at("a.b", "post"),
		in:   `a:1:{s:1:"a";` + str(`{"b":`+quote(`a:2:{i:0;i:23;i:1;s:2:"21";}`)+`}`) + `}`,
		want: `a:1:{s:1:"a";` + str(`{"b":`+quote(`a:1:{i:0;s:3:"621";}`)+`}`) + `}`,
	},
	{
		name: "prefixes", in: `["svg:11","post-21","la:11",11]`, want: `["svg:511","post-621","la:11",11]`,
		rules: []protocol.Rule{{Field: "meta:k", To: "attachment", Prefix: "svg:"}, {Field: "meta:k", To: "post", Prefix: "post-"}},
	},
	{name: "commas in a URL", rules: at("", "post"), in: "https://c.example/a,21,b"},
	{name: "bad rule", rules: at("a", "comment"), in: `{"a":21}`, warning: `it points at "comment"`},
	{
		name:  "pairs of id and url",
		rules: []protocol.Rule{{Field: "meta:k", At: "**", When: &route.Conditions{"url": "*"}, Path: "id", To: "attachment"}},
		in:    `[{"id":"11","settings":{"image":{"url":"{UA\}\/p.jpg","id":11},"all":[{"id":13,"url":""}]}}]`,
		want:  `[{"id":"11","settings":{"image":{"url":"{UB\}\/p-1.jpg","id":511},"all":[{"id":0,"url":""}]}}]`,
	},
	{
		name:  "typed wrappers",
		rules: []protocol.Rule{{Field: "meta:k", At: "**", When: &route.Conditions{"$$type": "*-attachment-id"}, Path: "value", To: "attachment"}},
		in:    `{"a":{"$$type":"image-attachment-id","value":11},"b":{"$$type":"number","value":11}}`,
		want:  `{"a":{"$$type":"image-attachment-id","value":511},"b":{"$$type":"number","value":11}}`,
	},
	{
		name:  "URL-encoded settings in a shortcode",
		rules: []protocol.Rule{{Shortcode: "elementor-tag", When: &route.Conditions{"name": "internal-url"}, Path: "settings.post_id", To: "post"}},
		in:    `{"l":"[elementor-tag id=\"21\" name=\"internal-url\" settings=\"%7B%22post_id%22%3A%2221%22%7D\"]"}`,
		want:  `{"l":"[elementor-tag id=\"21\" name=\"internal-url\" settings=\"%7B%22post_id%22%3A%22621%22%7D\"]"}`,
	},
	{
		name: "two instances of one block",
		rules: []protocol.Rule{
			{Block: "acf/card", When: &route.Conditions{"data._x": "field_a"}, Path: "data.x", To: "post"},
			{Block: "acf/card", When: &route.Conditions{"data._x": "field_b"}, Path: "data.x", To: "term"},
		},
		in:   `<!-- wp:acf/card {"data":{"x":21,"_x":"field_a"}} /--><!-- wp:acf/card {"data":{"x":["21"],"_x":"field_b"}} /--><!-- wp:acf/card {"data":{"x":21,"_x":"field_c"}} /-->`,
		want: `<!-- wp:acf/card {"data":{"x":621,"_x":"field_a"}} /--><!-- wp:acf/card {"data":{"x":["732"],"_x":"field_b"}} /--><!-- wp:acf/card {"data":{"x":21,"_x":"field_c"}} /-->`,
	},
}
