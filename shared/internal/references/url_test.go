package references_test

import (
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func TestURLs(t *testing.T) {
	for _, field := range []string{"content", "excerpt", "meta:link", "shop:files"} {
		t.Run(field, func(t *testing.T) { run(t, field, urlExamples) })
	}
}

var urlExamples = []example{
	{name: "synced and not", in: `{A}/hello/ {A}/local/`, want: `{B}/2020/hello/ {A}/local/`},
	{name: "term", in: `{A}/category/news/`, want: `{B}/topics/news/`},
	{name: "nothing there", in: `{A} {A}/ {A}/feed/ {A}/?s=21 {UA}/`},
	{name: "other sites", in: `https://a.test.example/hello/ https://xa.test/hello/ https://a.test:81/hello/ ftp://a.test/hello/ https://archive.example/1/{A}/hello/ https://c.example/wp-content/uploads/c.jpg`},
	{name: "size that the target lacks", in: `{UA}/p-900x200.jpg`, want: `{UB}/p-1.jpg`},
	{name: "schemes", in: `http://a.test/hello/ HTTPS://A.TEST/hello/ //a.test/hello/`, want: `{B}/2020/hello/ {B}/2020/hello/ //b.example/site/2020/hello/`},
	{name: "other prefix", in: `https://cdn.test/a/c.jpg https://cdn.test/a/lone.jpg https://cdn.test/ab/c.jpg`, want: `{UB}/c.jpg https://cdn.test/a/lone.jpg https://cdn.test/ab/c.jpg`},
	{name: "root-relative", in: `<img src="/wp-content/uploads/p.jpg" srcset="/wp-content/uploads/p.jpg 1x,/wp-content/uploads/c.jpg 2x">`, want: `<img src="/site/files/p-1.jpg" srcset="/site/files/p-1.jpg 1x,/site/files/c.jpg 2x">`},
	{name: "root-relative, not on the target", in: `/wp-content/uploads/lone.jpg`, want: `{UA}/lone.jpg`},
	{name: "root-relative plain link", in: `<a href="/?p=21"><a href="/?p=23">`, want: `<a href="/site/?p=621"><a href="{A}/?p=23">`},
	{name: "query and fragment", in: `{UA}/c.jpg?w=11&h=2#t=1 {A}/hello/?a=b#c {A}/hello/#c`, want: `{UB}/c.jpg?w=11&h=2#t=1 {B}/2020/hello/?a=b#c {B}/2020/hello/#c`},
	{name: "query on a plain permalink", in: `<a href="{A}/about/?a=b">{A}/about/?a=b`, want: `<a href="{B}/?page_id=622&amp;a=b">{B}/?page_id=622&a=b`},
	{name: "plain links", in: `{A}/?p=21 {A}/?page_id=22#x {A}/?cat=31, {A}/?p=210`, want: `{B}/?p=621 {B}/?page_id=622#x {B}/?cat=731, {A}/?p=210`},
	{name: "plain links with more", in: `{A}/?p=21&#038;x=1 {A}?utm=a&amp;p=21&amp;y=2`, want: `{B}/?p=621&#038;x=1 {B}/?p=621&amp;utm=a&amp;y=2`},
	{name: "plain link with a type", in: `<a href="{A}/?post_type=book&#038;p=26">`, want: `<a href="{B}/?post_type=book&#038;p=626">`},
	{name: "punctuation", in: `({A}/hello/). “{UA}/c.jpg”, {UA}/c.jpg. {A}/hello/? <{A}/hello/>`, want: `({B}/2020/hello/). “{UB}/c.jpg”, {UB}/c.jpg. {B}/2020/hello/? <{B}/2020/hello/>`},
	{name: "no spaces", in: `見て{A}/hello/を{UA}/c.jpgと。`, want: `見て{B}/2020/hello/を{UB}/c.jpgと。`},
	{name: "list of URLs", in: `{UA}/c.jpg,{UA}/x.jpg|{A}/hello/;{A}/hello/`, want: `{UB}/c.jpg,{UB}/x.jpg|{B}/2020/hello/;{B}/2020/hello/`},
	{name: "accents", in: `{UA}/café.png {UA}/caf%C3%A9.png {UA}/caf%c3%a9.png`, want: `{UB}/café-1.png {UB}/caf%C3%A9-1.png {UB}/caf%c3%a9-1.png`},
	{name: "spaces", in: `Get {UA}/Tom's plan (v1.2), final.pdf now.`, want: `Get {UB}/Tom's plan (v1.2), final-1.pdf now.`},
	{name: "encoded spaces", in: `<a href='{UA}/Tom&#039;s%20plan%20(v1.2)%2C%20final.pdf'>`, want: `<a href='{UB}/Tom&#039;s%20plan%20(v1.2)%2C%20final-1.pdf'>`},
	{name: "entities", in: `https:&#x2F;&#x2F;a.test&#x2F;hello&#x2F;`, want: `https:&#x2F;&#x2F;b.example&#x2F;site&#x2F;2020&#x2F;hello&#x2F;`},
	{name: "URL-encoded", in: `https://share.example/?u={A%}%2Fhello%2F&i={UA%}%2Fcaf%25C3%25A9.png`, want: `https://share.example/?u={B%}%2F2020%2Fhello%2F&i={UB%}%2Fcaf%25C3%25A9-1.png`},
	{name: "twice URL-encoded", in: `u=https%253A%252F%252Fa.test%252Fhello%252F`, want: `u=https%253A%252F%252Fb.example%252Fsite%252F2020%252Fhello%252F`},
	{name: "page builder link", in: `[btn link="url:{A%}%2Fhello%2F|title:x"]`, want: `[btn link="url:{B%}%2F2020%2Fhello%2F|title:x"]`},
	{name: "missing upload", in: `<img src="{UA}/2020/01/no such.jpg?x=1">`, want: `<img src="{UB}/2020/01/no such.jpg?x=1">`, warning: `"2020/01/no such.jpg"`},
	{name: "missing upload with a longer name", in: `{UA}/c.jpg.webp`, want: `{UB}/c.jpg.webp`, warning: `"c.jpg.webp"`},
	{name: "path that leaves the uploads", in: `{UA}/../secret.txt`, warning: "is not copied"},
	{name: "file in a plugin's folder", in: `{UA}/forms/x.pdf {UA}/forms/`, warning: `/forms/x.pdf", which is not in the media library`},
}

func TestSitesUnderOneHost(t *testing.T) {
	outer := &site{Addresses: protocol.Addresses{Home: "http://n.test:8080", Uploads: []string{"http://n.test:8080/up"}}}
	inner := &site{Addresses: protocol.Addresses{Home: "http://n.test:8080/b", Uploads: []string{"http://n.test:8080/up/sites/2"}}}
	for i, s := range []*site{outer, inner} {
		s.post(int64(i+1), "hello", "post", "/hello/", "/?p=1")
		s.file(int64(i+3), "c", "c.jpg")
	}
	const others = ` http://n.test:8080/b/own/ http://n.test:8080/blog/hello/ http://n.test:80801/hello/`
	const onOuter = `http://n.test:8080/hello/ http://n.test:8080/up/c.jpg /up/c.jpg` + others
	const onInner = `http://n.test:8080/b/hello/ http://n.test:8080/up/sites/2/c.jpg /up/sites/2/c.jpg` + others

	value, _ := outer.read(t, "content", nil, onOuter)
	same(t, "inwards", inner.render(value), []string{onInner})
	value, _ = inner.read(t, "content", nil, onInner)
	same(t, "outwards", outer.render(value), []string{onOuter})
}

func TestRootRelativePathToACDN(t *testing.T) {
	cdn := &site{Addresses: protocol.Addresses{Home: homeB, Uploads: []string{"https://cdn.example/b"}}}
	cdn.file(1, "c", "c.jpg")
	value, _ := siteA.read(t, "content", nil, "/wp-content/uploads/c.jpg")
	same(t, "rows", cdn.render(value), []string{"https://cdn.example/b/c.jpg"})
}

func TestTargetAddressCannotBreakOut(t *testing.T) {
	odd := &site{Addresses: siteB.Addresses}
	odd.file(1, "c", `"><b c='(\).jpg`)
	value, _ := siteA.read(t, "content", nil, expand(`<img src={UA}/c.jpg> {UA}/c.jpg`))
	const name = `/%22%3E%3Cb%20c=%27%28%5C%29.jpg`
	same(t, "rows", odd.render(value), []string{`<img src=` + uploadsB + name + `> ` + uploadsB + name})
}
