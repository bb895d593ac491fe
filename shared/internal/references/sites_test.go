package references_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// site answers Describe and Resolve from a list, as the plugin does from its database.
type site struct {
	protocol.Addresses
	items []held
	users map[int64]protocol.User
}

type held struct {
	gid, itemType string
	id            int64
	urls          map[string]string
}

const (
	homeA    = "https://a.test"
	uploadsA = homeA + "/wp-content/uploads"
	homeB    = "https://b.example/site"
	uploadsB = homeB + "/files"
)

// Post 23, attachment 13, term 33 and user 6 are never synced. Nothing has the ID 99.
var siteA, siteB = func() (a, b *site) {
	a = &site{Addresses: protocol.Addresses{Home: homeA, Uploads: []string{uploadsA, "https://cdn.test/a"}}}
	b = &site{Addresses: protocol.Addresses{Home: homeB, Uploads: []string{uploadsB}}}
	a.users = map[int64]protocol.User{5: {Login: "ann", Email: "Ann@a.test"}, 6: {Login: "bob"}}
	b.users = map[int64]protocol.User{9: {Login: "ann2", Email: "ann@a.test"}}
	a.file(11, "p", "p.jpg", "medium", "p-300x200.jpg", "wide", "p-900x200.jpg")
	b.file(511, "p", "p-1.jpg", "medium", "p-1-300x200.jpg")
	a.file(12, "c", "c.jpg")
	b.file(7, "c", "c.jpg")
	a.file(13, "lone", "lone.jpg")
	a.file(14, "café", "café.png")
	b.file(514, "café", "café-1.png")
	a.file(15, "spaces", "Tom's plan (v1.2), final.pdf")
	b.file(515, "spaces", "Tom's plan (v1.2), final-1.pdf")
	a.file(16, "dashes", "d.jpg")
	b.file(516, "dashes", "d--é&.jpg")
	a.file(110, "x", "x.jpg")
	b.file(11, "x", "x.jpg")
	a.post(21, "hello", "post", "/hello/", "/?p=21")
	b.post(621, "hello", "post", "/2020/hello/", "/?p=621")
	a.post(22, "about", "page", "/about/", "/?page_id=22")
	b.post(622, "about", "page", "/?page_id=622", "/?page_id=622")
	a.post(23, "local", "post", "/local/", "/?p=23")
	a.post(24, "pattern", "wp_block", "", "")
	b.post(624, "pattern", "wp_block", "", "")
	a.post(25, "menu", "wp_navigation", "", "")
	b.post(625, "menu", "wp_navigation", "", "")
	a.post(26, "book", "book", "/book/one/", "/?post_type=book&p=26")
	b.post(626, "book", "book", "/book/one/", "/?post_type=book&p=626")
	a.post(31, "news", "term:category", "/category/news/", "/?cat=31")
	b.post(731, "news", "term:category", "/topics/news/", "/?cat=731")
	a.post(21, "genre", "term:genre", "", "")
	b.post(732, "genre", "term:genre", "", "")
	a.post(33, "own", "term:post_tag", "", "")
	return a, b
}()

var titles = map[string]string{"news": `The "News"`}

func (s *site) file(id int64, gid, name string, sizes ...string) {
	urls := map[string]string{"": s.Uploads[0] + "/" + name, protocol.VariantQuery: fmt.Sprintf("%s/?attachment_id=%d", s.Home, id)}
	for size := range slices.Chunk(sizes, 2) {
		urls[size[0]] = s.Uploads[0] + "/" + size[1]
	}
	s.items = append(s.items, held{gid, protocol.AttachmentType, id, urls})
}

func (s *site) post(id int64, gid, itemType, page, query string) {
	item := held{gid, itemType, id, nil}
	if page != "" {
		item.urls = map[string]string{protocol.VariantPage: s.Home + page, protocol.VariantQuery: s.Home + query}
	}
	s.items = append(s.items, item)
}

func (s *site) describe(request protocol.DescribeRequest) *protocol.Descriptions {
	known := &protocol.Descriptions{
		Posts: map[int64]protocol.Description{}, Terms: map[int64]protocol.Description{},
		Users: map[int64]protocol.User{}, URLs: map[string]protocol.Description{},
	}
	for _, id := range request.Users {
		if user, ok := s.users[id]; ok {
			known.Users[id] = user
		}
	}
	for _, item := range s.items {
		found := protocol.Description{Local: protocol.Local{Kind: protocol.KindOf(item.itemType), ID: item.id}, GID: item.gid, Type: item.itemType, Slug: item.gid, Title: titles[item.gid]}
		if found.Kind == protocol.Post && slices.Contains(request.Posts, item.id) {
			known.Posts[item.id] = found
		}
		if found.Kind == protocol.Term && slices.Contains(request.Terms, item.id) {
			known.Terms[item.id] = found
		}
		for _, asked := range request.URLs {
			plain, _ := url.PathUnescape(asked)
			for variant, address := range item.urls {
				if address == plain && known.URLs[asked].Variant != protocol.VariantQuery {
					found.Variant = variant
					known.URLs[asked] = found
				}
			}
		}
	}
	return known
}

func (s *site) resolve(value references.Value) *protocol.ResolveReply {
	reply := &protocol.ResolveReply{Items: map[string]protocol.Holding{}, Users: map[string]protocol.Account{}, Uploads: map[string]string{}}
	for _, ref := range value.Refs() {
		for _, item := range s.items {
			if item.gid == ref.GID {
				reply.Items[ref.GID] = protocol.Holding{ID: item.id, URLs: item.urls}
			}
		}
		for id, user := range s.users {
			if key := (references.Ref{User: &user}).UserKey(); key == ref.UserKey() {
				reply.Users[key] = protocol.Account{ID: id}
			}
		}
		if ref.Upload != "" {
			reply.Uploads[ref.Upload] = s.Uploads[0] + "/" + (&url.URL{Path: ref.Upload}).EscapedPath()
		}
	}
	return reply
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// read takes one field to the portable form, and through storage.
func (s *site) read(t failer, field string, rules []protocol.Rule, rows ...string) (references.Value, []string) {
	t.Helper()
	item := &protocol.Item{Fields: protocol.Fields{field: nil}}
	for _, row := range rows {
		item.Fields[field] = append(item.Fields[field], protocol.Text(row))
	}
	draft := references.Scan(item, s.Addresses, rules)
	request, _ := references.Questions([]*references.Draft{draft}, nil)
	fields, warnings := draft.Bind(s.describe(request))
	stored, err := json.Marshal(fields[field])
	if err != nil {
		t.Fatalf("store: %v", err)
	}
	var value references.Value
	if err := json.Unmarshal(stored, &value); err != nil || !value.Equal(fields[field]) {
		t.Fatalf("%s did not survive storage: %v", stored, err)
	}
	return value, warnings[field]
}

func (s *site) render(value references.Value) []string {
	rows := []string{}
	for _, row := range value.Render(s.resolve(value)) {
		rows = append(rows, string(row))
	}
	return rows
}

func same[T any](t failer, what string, got, want T) {
	t.Helper()
	if !cmp.Equal(got, want) {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// expand spells out the addresses in an example: {A} and {UA} are A's home and
// uploads, {UA\} has JSON's slashes, and {NONE} is the ID that matches nothing.
var expand = func() func(string) string {
	pairs := []string{"{NONE}", "9007199254740991"}
	for name, address := range map[string]string{"A": homeA, "UA": uploadsA, "B": homeB, "UB": uploadsB} {
		pairs = append(pairs, "{"+name+"}", address, "{"+name+`\}`, strings.ReplaceAll(address, "/", `\/`),
			"{"+name+"%}", url.QueryEscape(address))
	}
	return strings.NewReplacer(pairs...).Replace
}()

// str serializes a string as PHP does.
func str(text string) string {
	text = expand(text)
	return fmt.Sprintf(`s:%d:"%s";`, len(text), text)
}

// quote encodes a string as PHP's json_encode does, but for leaving Unicode alone.
func quote(text string) string {
	return strings.ReplaceAll(quotePlain(text), "/", `\/`)
}

func quotePlain(text string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(expand(text)); err != nil {
		panic(err)
	}
	return strings.TrimSpace(out.String())
}
