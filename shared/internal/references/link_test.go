package references_test

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

var buy = []protocol.Rule{{Query: "buy", To: "post"}}

var linkExamples = []example{
	{name: "only a query", in: `<a href="?p=21"><a href="?page_id=22&amp;x=1#y">`, want: `<a href="?p=621"><a href="?page_id=622&amp;x=1#y">`},
	{name: "only a query, of a post that stays home", in: `<a href="?p=23">`, want: `<a href="{A}/?p=23">`},
	{name: "another query", in: `<a href="?step=21">`},
	{
		name: "type and id", in: `<a type="post" id="21"><a id="31" type="category"><a type="book" id="26"><a id="21"><a type="text/html" id="21">`,
		want: `<a type="post" id="621"><a id="731" type="category"><a type="book" id="626"><a id="21"><a type="text/html" id="21">`,
	},
	{name: "a parameter", rules: buy, in: `<a href="?buy=26"><a href="/cart/?n=26&amp;buy=26,21">`, want: `<a href="?buy=626"><a href="/cart/?n=26&amp;buy=626,621">`},
	{name: "a parameter in a full link", rules: buy, in: `{A}/?buy=26 {A}/cart/?buy=26&n=2`, want: `{B}/?buy=626 {B}/cart/?buy=626&n=2`},
	{name: "a parameter of another site", rules: buy, in: `<a href="https://c.example/?buy=26"><a href="//c.example/?buy=26">`},
	{
		name: "encoded quotes end a URL", in: `x %22{UA}/p.jpg%22,%22{A}/hello/%22 %2522{UA}/c.jpg%2522 {UA}/p.jpg%20300w`,
		want: `x %22{UB}/p-1.jpg%22,%22{B}/2020/hello/%22 %2522{UB}/c.jpg%2522 {UB}/p-1.jpg%20300w`,
	},
}

func TestLinks(t *testing.T) { run(t, "content", linkExamples) }
