package configfile

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/postferry/postferry/shared/route"
)

func getenv(name string) string {
	return map[string]string{"CITY_PASSWORD": "c1ty: #x ${NO}\r\n", "NEWS_PASSWORD": "n3ws"}[name]
}

func parse(t *testing.T, text string) *File {
	t.Helper()
	file, err := Parse("f.yaml", []byte(text), getenv)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func full(t *testing.T) string {
	t.Helper()
	data, err := os.ReadFile("testdata/full.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestEveryKeyIsRead(t *testing.T) {
	file := parse(t, full(t))
	want := route.Network{
		Sites: map[string]route.Site{
			"news": {URL: "https://news.example.org", Username: "rédaction"},
			"city": {URL: "https://city.example.org", Username: "sync"},
			"shop": {URL: "https://shop.example.org/en", Username: "sync"},
		},
		Routes: []route.Route{
			{From: "news", To: "city", PostTypes: []string{"post", "page"}},
			{From: "news", To: "shop", PostTypes: []string{"post", "page"}},
			{
				From: "city", To: "news", PostTypes: []string{"event"}, TypeMap: map[string]string{"event": "post"},
				Statuses: []string{"publish"}, Roles: []string{"editor"}, Languages: []string{"de_DE"}, Switch: "share",
				RequireTerms: map[string][]string{"category": {"café", "2024"}}, ExcludeTerms: map[string][]string{"post_tag": {"internal"}},
				ArrivalStatus: "draft", ArrivalLanguage: "en_US",
				Leave:    route.Leave{Fields: []string{"parent"}, Meta: []string{"*_count", "${literal}"}, Taxonomies: []string{"category"}},
				OnDelete: route.Keep, OnUnqualified: route.Trash, Match: "slug", Author: "desk", AllowAdministrators: true, Canonical: true,
				References: []route.Reference{{Meta: "hero", Path: "slides.*.id", To: "attachment"}, {Block: "acme/card", Path: "postId", To: "post"}},
				Include:    []string{"stock"}, Options: map[string]string{"sku": "match", "flag": "true", "number": "010"},
			},
		},
	}
	if diff := cmp.Diff(want, file.Config.Network); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(map[string]string{"news": "abcdEFGH1234ijklMNOP5678", "city": "c1ty:#x${NO}"}, file.Passwords); diff != "" {
		t.Error(diff)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := full(t)
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	encode := func(e encoding.Encoding) string {
		encoded, err := e.NewEncoder().String(crlf)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	want := parse(t, text)
	for name, variant := range map[string]string{
		"CRLF": crlf, "CR": strings.ReplaceAll(text, "\n", "\r"), "BOM": "\ufeff" + crlf, "Ctrl-Z": crlf + "\x1a",
		"UTF-16LE":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":         encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no mark":  encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":           encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"no-break spaces":  strings.ReplaceAll(text, " ", "\u00a0"),
		"Latin-1 comment":  "\t# caf\xe9\n" + text,
		"Markdown fence":   "```yaml\n" + text + "```\n",
		"document markers": "---\n" + text + "---\n",
		"other spellings":  strings.NewReplacer("post_types", "postTypes", "on_delete", "On-Delete", "application_password", "password").Replace(text),
	} {
		t.Run(name, func(t *testing.T) {
			got := parse(t, variant)
			if diff := cmp.Diff(want.Config, got.Config) + cmp.Diff(want.Passwords, got.Passwords); diff != "" {
				t.Error(diff)
			}
		})
	}
}

const small = `sites:
  news:
    url: https://news.example.org
    username: sync
    application_password: hunter2
  city:
    url: https://city.example.org
    username: sync
routes:
  - from: news
    to: [city]
    post_types: [post]
`

func TestMistakesHaveALineAndASuggestion(t *testing.T) {
	for _, test := range []struct{ old, replacement, line, text string }{
		{"routes:", "rotues:", "9", `Did you mean "routes"?`},
		{"post_types:", "post_tpyes:", "12", `Did you mean "post_types"?`},
		{"[city]", "[city]\n    colour: red", "12", "Use one of: from, post_types"},
		{"[city]", "[cty]", "11", `Did you mean "city"?`},
		{"    to: [city]\n", "", "10", `no "to"`},
		{"[post]", "[post]\n    canonical: maybe", "13", "true or false"},
		{"[post]", "[post]\n    from: city", "13", "already given on line 10"},
		{"[post]", "[post]\n  - {from: city, to: news}", "13", "no post types"},
		{"from: news", "from: [news, city]", "10", "single value"},
		{"  city:", "  news:", "6", "already given on line 2"},
		{"city.example.org", "news.example.org/", "3", "same address"},
		{"hunter2", "${MISSING}", "5", "MISSING is not set"},
		{"hunter2", "${hunter2", "5", "not well formed"},
		{"hunter2", "$NEWS_PASSWORD", "5", "${NAME}"},
		{"hunter2", "“hunter2”", "5", "curly quotes"},
		{"hunter2", "hunter2\n    added_by: city", "6", "not a key"},
		{"hunter2", `"hunter2`, "5", "Close the quotes"},
		{"hunter2", "hunter2\xe9", "5", "UTF-8"},
		{"password: hunter2", "password:hunter2", "5", "space after the colon"},
		{"password: hunter2", "password = hunter2", "5", "key: value"},
		{"    to:", "\tto:", "11", "not tabs"},
		{"    to:", "   to:", "11", "indentation"},
		{"    application_password", "     application_password", "5", "indentation"},
		{"[city]", "[city", "11", `Close the list`},
		{"[city]", "[${CITY}]", "11", "in quotes"},
		{"[post]", "[post]\n    leave: {meta: [*_count]}", "13", "in quotes"},
		{"routes:", "---\nroutes:", "10", "second YAML document"},
		{"  news:", "  news: &a\n    <<: *a", "2", "merged into itself"},
	} {
		_, err := Parse("f.yaml", []byte(strings.Replace(small, test.old, test.replacement, 1)), getenv)
		if _, ok := errors.AsType[*Error](err); !ok {
			t.Errorf("%q: got %v, want a mistake", test.replacement, err)
		} else if text := err.Error(); !strings.HasPrefix(text, "f.yaml:"+test.line+": ") || !strings.Contains(text, test.text) || strings.Contains(text, "hunter2") {
			t.Errorf("%q: got %.300q, want line %s and %q, and no password", test.replacement, text, test.line, test.text)
		}
	}
}

func TestAFileWithNoSitesIsRefused(t *testing.T) {
	for _, text := range []string{"", "# nothing\n", "sites:\n", "routes: []", "just words", "\x00\x01\x02", strings.Repeat("#", MaxSize+1)} {
		if _, err := Parse("f.yaml", []byte(text), getenv); err == nil {
			t.Errorf("%.20q was accepted", text)
		}
	}
}

func TestAnchorsCannotMultiplyWithoutBound(t *testing.T) {
	text := "x-0: &a0 {roles: editor}\n"
	for i := range 40 {
		text += fmt.Sprintf("x-%d: &a%[1]d {<<: [*a%d, *a%[2]d]}\n", i+1, i)
	}
	if _, err := Parse("f.yaml", []byte(text+small+"    <<: *a40\n"), getenv); err == nil || !strings.Contains(err.Error(), "too much") {
		t.Errorf("got %v", err)
	}
}

func TestAnchorsShareSettings(t *testing.T) {
	file := parse(t, "x-rules: &rules {statuses: [publish], post_types: [page]}\n"+small+"    <<: *rules\n")
	want := []route.Route{{From: "news", To: "city", PostTypes: []string{"post"}, Statuses: []string{"publish"}}}
	if diff := cmp.Diff(want, file.Config.Routes); diff != "" {
		t.Error(diff)
	}
}

func TestFormatReadsBackTheSame(t *testing.T) {
	type chore struct {
		Every int       `json:"every"`
		Start time.Time `json:"start"`
	}
	sections["chores"] = reflect.TypeFor[[]chore]()
	defer delete(sections, "chores")
	config := parse(t, full(t)+"chores:\n  - {every: 3, start: 2030-01-02T03:04:05Z}\n").Config
	config.Routes[0].Leave.Meta = []string{"null", "~", "$HOME", "$${x}", "a: b", "#c", "x\u00a0y", "\x1b[0m", "“q”", "😀", "a,b", "<<", "x\u200by", "x\x7f\u0085y"}
	text, err := Format(config)
	if err != nil {
		t.Fatal(err)
	}
	again := parse(t, string(text))
	if diff := cmp.Diff(config, again.Config); diff != "" || len(again.Passwords) > 0 {
		t.Errorf("%s\n%s", diff, text)
	}
	if got := string(again.Config.Sections["chores"]); got != `[{"every":3,"start":"2030-01-02T03:04:05Z"}]` {
		t.Errorf("the section is %s", got)
	}
}

func TestGroupsAreReadAndWrittenAsGroups(t *testing.T) {
	const sites = "sites:\n  a: {url: a.test, username: u}\n  b: {url: b.test, username: u, groups: regional}\nroutes:\n  - from: a\n    post_types: post\n"
	file := parse(t, sites+`    to: "@regional"`)
	text, err := Format(file.Config)
	if err != nil {
		t.Fatal(err)
	}
	if again := parse(t, string(text)).Config; again.Routes[0].To != "@regional" || again.Expanded().Routes[0].To != "b" {
		t.Errorf("written as:\n%s", text)
	}
	for to, want := range map[string]string{`"@regionl"`: `Did you mean "@regional"?`, "@regional": "in quotes"} {
		if _, err := Parse("f.yaml", []byte(sites+"    to: "+to), getenv); err == nil || !strings.Contains(err.Error(), "f.yaml:7:") || !strings.Contains(err.Error(), want) {
			t.Errorf("to: %s gives %v", to, err)
		}
	}
}

func TestTheExampleIsValidWithItsOptionsOn(t *testing.T) {
	file := parse(t, strings.ReplaceAll(Example, "\n    # ", "\n    "))
	if r := file.Config.Routes[0]; r.ArrivalStatus != "draft" || len(file.Passwords) != 2 {
		t.Errorf("got %+v", file)
	}
}
