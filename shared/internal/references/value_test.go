package references_test

import (
	"encoding/json"
	"testing"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func TestFields(t *testing.T) {
	link := expand("{A}/hello/")
	for _, test := range []struct {
		field    string
		in, want []string
	}{
		{"author", []string{"5"}, []string{"9"}},
		{"author", []string{"6"}, []string{"0"}},
		{"parent", []string{"22"}, []string{"622"}},
		{"parent", []string{"23"}, []string{"0"}},
		{"parent", []string{"0"}, []string{"0"}},
		{"tax:genre", []string{"33", "21", "99"}, []string{"732"}},
		{"tax:post_tag", []string{"33"}, []string{}},
		{"attached", []string{"11", "13"}, []string{"511"}},
		{"meta:_thumbnail_id", []string{"11"}, []string{"511"}},
		{"meta:_thumbnail_id", []string{"21"}, []string{"0"}},
		{"meta:related", []string{"23", "21", "none", "99", "21"}, []string{"621", "none", "621"}},
		{"meta:colours", []string{"red", "blue", "red", "21"}, []string{"red", "blue", "red", "21"}},
		{"order", []string{"21"}, []string{"21"}},
		{"title", []string{link}, []string{link}},
		{"file", []string{link}, []string{link}},
	} {
		rules := []protocol.Rule{{Field: "meta:related", To: "post"}, {Field: "order", To: "post"}}
		value, _ := siteA.read(t, test.field, rules, test.in...)
		same(t, test.field, siteB.render(value), test.want)
	}
}

func TestTermWithItsOwnRules(t *testing.T) {
	term := &protocol.Item{
		Local:  protocol.Local{Kind: protocol.Term, ID: 31},
		Fields: protocol.Fields{"type": {"term:genre"}, "parent": {"21"}, "meta:icon": {"svg:11"}, "meta:gone": nil},
		Rules:  []protocol.Rule{{Field: "meta:icon", To: "attachment", Prefix: "svg:"}},
	}
	drafts := []*references.Draft{references.Scan(term, siteA.Addresses, nil)}
	request, anything := references.Questions(drafts, nil)
	same(t, "questions", request, protocol.DescribeRequest{Posts: []int64{11}, Terms: []int64{21}})
	same(t, "anything to ask", anything, true)

	known := siteA.describe(request)
	_, anything = references.Questions(drafts, known)
	same(t, "anything left to ask", anything, false)

	fields, _ := drafts[0].Bind(known)
	same(t, "parent", siteB.render(fields["parent"]), []string{"732"})
	same(t, "icon", siteB.render(fields["meta:icon"]), []string{"svg:511"})
	gone, present := fields["meta:gone"]
	same(t, "present and deleted", present && gone.IsDeleted(), true)
}

func TestRelationIsFilledInWhenItArrives(t *testing.T) {
	value, _ := siteA.read(t, "meta:k", at("", "post"), `a:2:{i:0;i:21;i:1;i:23;}`)
	render := func(hello protocol.Holding) []protocol.Text {
		return value.Render(&protocol.ResolveReply{Items: map[string]protocol.Holding{"hello": hello}})
	}
	same(t, "before", value.Render(nil), []protocol.Text{`a:0:{}`})
	same(t, "after", render(protocol.Holding{ID: 4}), []protocol.Text{`a:1:{i:0;i:4;}`})
	same(t, "deleted", render(protocol.Holding{ID: 4, Gone: true}), []protocol.Text{`a:0:{}`})
}

func TestRefs(t *testing.T) {
	value, _ := siteA.read(t, "content", nil, expand(`[gallery ids="12,12"] {UA}/café.png {UA}/caf%C3%A9.png {UA}/no.png`))
	same(t, "refs", value.Refs(), []references.Ref{
		{GID: "c", Type: "attachment", Slug: "c", Source: protocol.Local{Kind: protocol.Post, ID: 12}},
		{GID: "café", Type: "attachment", Slug: "café", Source: protocol.Local{Kind: protocol.Post, ID: 14}, IsURL: true, URL: uploadsA + "/café.png"},
		{IsURL: true, URL: uploadsA + "/no.png", Upload: "no.png"},
	})
	author, _ := siteA.read(t, "author", nil, "5")
	same(t, "author", author.Text(), "ann")
}

func TestEqual(t *testing.T) {
	read := func(s *site, field, row string) references.Value {
		value, _ := s.read(t, field, nil, expand(row))
		return value
	}
	distinct := []references.Value{
		{}, references.Literal(""), references.Literal("", ""), references.Literal("1"), references.Literal("21"),
		read(siteA, "parent", "21"), read(siteA, "parent", "22"), read(siteA, "author", "5"), read(siteA, "author", "6"),
		read(siteA, "content", "{A}/hello/"), read(siteA, "content", "{A}/?p=21"),
		read(siteA, "content", "{UA}/p.jpg"), read(siteA, "content", "{UA}/p-300x200.jpg"),
		read(siteA, "content", "1 {A}/hello/"), read(siteA, "content", "{A}/hello/ 1"),
		read(siteA, "content", "{A}/hello/?a"), read(siteA, "content", "{UA}/no.png"), read(siteA, "content", "{UA}/non.png"),
	}
	for i, x := range distinct {
		for j, y := range distinct {
			if x.Equal(y) != (i == j) {
				t.Errorf("values %d (%q) and %d (%q): Equal = %v", i, x.Text(), j, y.Text(), x.Equal(y))
			}
		}
	}
	same(t, "one user", read(siteA, "author", "5").Equal(read(siteB, "author", "9")), true)
}

// Stored documents outlive releases, so this form must stay readable.
func TestStoredForm(t *testing.T) {
	list, _ := siteA.read(t, "meta:k", at("", "post"), `a:2:{i:0;i:21;i:1;`+str(quote("{A}/hello/?a"))+`}`)
	for _, test := range []struct {
		value  references.Value
		stored string
	}{
		{references.Value{}, `null`},
		{references.Literal("", `{"op":"id","ref":1}`, "\xff"), `["","{\"op\":\"id\",\"ref\":1}",{"base64":"/w=="}]`},
		{list, `{"rows":[{"op":"all","parts":["a:",{"op":"array","parts":[{"op":"count"},":{",` +
			`{"op":"if","ref":1,"parts":["i:",{"op":"index"},";i:",{"op":"id","ref":1},";"]},` +
			`{"op":"all","parts":["i:",{"op":"index"},";s:",{"op":"sized","parts":[{"op":"count"},":\"\"",` +
			`{"op":"url","ref":2,"in":"j","was":"https:\\/\\/a.test\\/hello\\/?","query":true},"a\""]},"\";"]}]},"}"]}],` +
			`"refs":[{"gid":"hello","type":"post","slug":"hello","source":{"kind":"post","id":21}},` +
			`{"gid":"hello","type":"post","slug":"hello","source":{"kind":"post","id":21},"variant":"@page","is_url":true,"url":"https://a.test/hello/"}]}`},
	} {
		stored, err := json.Marshal(test.value)
		same(t, "stored", string(stored), test.stored)
		var value references.Value
		if err != nil || json.Unmarshal(stored, &value) != nil || !value.Equal(test.value) {
			t.Errorf("%s was not read back", stored)
		}
	}
}

func TestDamagedValueIsRefused(t *testing.T) {
	for _, stored := range []string{
		`[{"op":"new"}]`, `[{"op":"id","ref":1}]`, `[{"op":"url"}]`, `[{"op":"sized"}]`, `[{"op":"id","in":"z"}]`, `[1]`,
	} {
		if json.Unmarshal([]byte(stored), new(references.Value)) == nil {
			t.Errorf("%s was accepted", stored)
		}
	}
}

func TestMatch(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"a", "a"}: true, {"a", "ab"}: false, {"", ""}: true, {"*", ""}: true, {"a*", "a/b.c"}: true,
		{"*_id", "x_id_id"}: true, {"a*a", "a"}: false, {"a*b*c", "acbc"}: true, {"a*b*c", "acb"}: false, {"a?", "ab"}: false,
	} {
		same(t, pair[0]+" on "+pair[1], references.Match(pair[0], pair[1]), want)
	}
}
