package plugin_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestWrittenValuesAreExact(t *testing.T) {
	s := newSite(t, harness.Options{TimeZone: "Asia/Tokyo"}, "post", "page")

	s.run("columns and meta", func(t *testing.T, s site) {
		const content = "<!-- wp:paragraph {\"metadata\":{\"name\":\"a \\u0026 b\"},\"style\":{}} --><p>C:\\tmp 100%s &#150;\r\n" +
			`<a target="_blank" href="x">y<iframe src="z"></iframe><!-- /wp:paragraph -->`
		const title = ` Tom's "A & B" -- 5 < 6 😀 `
		meta := map[string][]string{
			"json":    {`[{"editor":"<p class=\"x\">caf\u00e9<\/p>"}]`},
			"colours": {"red", "blue", "red"},
			"Colours": {"other case"},
			"typed":   {`a:3:{s:1:"n";d:1.0;s:1:"t";b:1;i:7;i:99999999999999999999;}`},
			"blank":   {""},
			"0":       {"0"},
			`a\b'%d`:  {"\x00%s\\"},
			"broken":  {`a:1:{s:5:"x";}`},
			"text":    {`s:15:"O:4:"Evil":0:{}";`},
			"plain":   {`O:8:"stdClass":1:{s:1:"a";s:8:"O:1:"A":";}`},
			"long":    {strings.Repeat("é\\", 300_000), "after"},

			"_wp_page_template": {"no-such-template.php"},
		}
		fields := object{"title": title, "content": content, "excerpt": `\'`, "password": `p\w`, "order": -3, "sticky": 1, "comment_status": "closed"}
		for key, values := range meta {
			fields["meta:"+key] = values
		}
		w := newWrite("post", fields)
		id := s.write(w, "created").ID
		s.write(w.with("again", true), "updated")
		s.write(w.next(object{"excerpt": `\"`}), "updated")

		post := s.Post(id)
		harness.Expect(t, "text", []string{post.Title, post.Content, post.Excerpt, post.Row["post_password"], post.Row["menu_order"]}, []string{title, content, `\"`, `p\w`, "-3"})
		harness.Expect(t, "meta", post.Meta, meta)
		harness.Expect(t, "dates", []string{post.Row["post_date"], post.Row["post_date_gmt"], post.Row["post_modified"], post.Row["post_modified_gmt"]},
			[]string{"2020-05-06 16:08:09", "2020-05-06 07:08:09", "2021-01-02 12:04:05", "2021-01-02 03:04:05"})
		read := s.item("post", id)
		harness.Expect(t, "read back", []string{read.first("content"), read.first("sticky"), read.first("meta:0"), read.first(`meta:a\b'%d`)}, []string{content, "1", "0", "\x00%s\\"})
		harness.Expect(t, "edits", len(read.Edits), 0)

		s.write(w.next(object{"meta:colours": []string{"blue", "red"}, "meta:blank": []string{"", "x"}, "meta:json": []string{}, "sticky": 0}), "updated")
		meta["colours"], meta["blank"] = []string{"blue", "red"}, []string{"", "x"}
		delete(meta, "json")
		harness.Expect(t, "meta after an update", s.Post(id).Meta, meta)
		harness.Expect(t, "sticky", harness.Eval[bool](s.Site, `return is_sticky( $args );`, id), false)
	})

	s.run("objects and site-local keys are refused", func(t *testing.T, s site) {
		s.MUPlugin("trap", `class Trap { function __wakeup() { touch( WP_CONTENT_DIR . '/sprung' ); } }`)
		for key, value := range map[string]string{
			"top":                     `O:4:"Trap":0:{}`,
			"nested":                  `a:1:{i:0;O:4:"Trap":0:{}}`,
			"padded":                  " \n" + `a:1:{i:0;O:4:"Trap":0:{}} `,
			"overwritten":             `a:2:{i:0;O:4:"Trap":0:{}i:0;i:1;}`,
			"unfinished":              `a:2:{i:0;O:4:"Trap":0:{}}`,
			"escaped":                 `a:2:{i:0;S:1:"\41";i:1;O:4:"Trap":0:{}}`,
			"signed":                  `a:2:{i:0;s:+1:"a";i:1;O:+4:"Trap":0:{}}`,
			"inside":                  `O:8:"stdClass":1:{s:1:"a";O:4:"Trap":0:{}}`,
			"custom":                  `a:1:{i:0;C:11:"ArrayObject":0:{}}`,
			"enum":                    `a:1:{i:0;E:6:"Trap:A";}`,
			"_wp_attached_file":       "../../wp-config.php",
			"_WP_attached_fíle" + " ": "../../wp-config.php",
			"_wp_attachment_metadata": "a:0:{}",
			"_postferry_x":            "1",
		} {
			id := s.write(newWrite("post", object{"meta:" + key: value, "meta:fine": "1"}), "created", key).ID
			harness.Expect(t, "meta with "+key, s.Post(id).Meta, map[string][]string{"fine": {"1"}})
		}
		harness.Expect(t, "an object was made", harness.Eval[bool](s.Site, `return file_exists( WP_CONTENT_DIR . '/sprung' );`, nil), false)
	})

	s.run("bytes that are not UTF-8", func(t *testing.T, s site) {
		fields := object{"meta:binary": []any{object{"base64": "/wBh"}}}
		s.write(newWrite("post", fields), "created", `custom field "binary"`)

		s.Query("ALTER TABLE {prefix}postmeta MODIFY meta_value longblob")
		id := s.write(newWrite("post", fields), "created").ID
		harness.Expect(t, "stored", s.Post(id).Meta["binary"], []string{"\xff\x00a"})
		harness.Expect(t, "read", s.item("post", id).Fields["meta:binary"], []any{object{"base64": "/wBh"}})
		s.Query("DELETE FROM {prefix}postmeta WHERE meta_key = 'binary'")
		s.Query("ALTER TABLE {prefix}postmeta MODIFY meta_value longtext")
	})

	s.run("no defaults sneak in", func(t *testing.T, s site) {
		s.MUPlugin("genre", `add_action( 'init', fn() => register_taxonomy( 'genre', 'post', array( 'default_term' => 'Unsorted' ) ) );`)
		none := []string{}
		w := newWrite("post", object{"title": "", "slug": "", "status": "draft", "date": "", "tax:category": none, "tax:genre": none, "tax:unknown": none})
		id := s.write(w, "created").ID
		s.write(w.next(object{"excerpt": "x"}), "updated")
		post := s.Post(id)
		harness.Expect(t, "terms", len(post.Terms), 0)
		harness.Expect(t, "still undated", []string{post.Slug, post.Row["post_date_gmt"], s.item("post", id).first("date")}, []string{"", "0000-00-00 00:00:00", ""})
		s.write(w.next(object{"tax:unknown": "1"}), "updated", "unknown")
	})

	s.run("hooks see the finished post, once", func(t *testing.T, s site) {
		s.MUPlugin("spy", `
			add_action( 'added_post_meta', fn( $row, $id, $key, $value ) => 'list' === $key && update_option( 'seen_meta', array( get_metadata_by_mid( 'post', $row )->meta_key, $value[0] ) ), 10, 4 );
			add_action( 'save_post_post', function ( $id, $post ) {
				update_option( 'seen', array_merge( get_option( 'seen', array() ), array( implode( ' ', array( $post->post_status, $post->post_content, get_post_meta( $id, 'note', true ), count( wp_get_post_tags( $id ) ) ) ) ) ) );
				wp_mail( 'subscriber@example.test', 'New post', 'Read it' );
			}, 10, 2 );`)
		tag := s.CreateTerm("post_tag", "Ferries", nil)
		w := newWrite("post", object{"content": "public", "meta:note": "a", "meta:list": `a:1:{i:0;s:1:"x";}`, "tax:post_tag": tag})
		id := s.write(w, "created").ID
		harness.Expect(t, "count", s.Query("SELECT count FROM {prefix}term_taxonomy WHERE term_id = ?", tag)[0]["count"], "1")
		s.write(w.next(object{"status": "draft", "content": "secret", "meta:note": "b", "tax:post_tag": []string{}}), "updated")

		harness.Expect(t, "saves", harness.Eval[[]string](s.Site, `return get_option( 'seen' );`, nil), []string{"publish public a 1", "draft secret b 0"})
		harness.Expect(t, "meta hook", harness.Eval[[]string](s.Site, `return get_option( 'seen_meta' );`, nil), []string{"list", "x"})
		harness.Expect(t, "meta, with no pings due", len(s.Post(id).Meta), 2)
		mail, err := s.Mail()
		harness.Check(t, err)
		harness.Expect(t, "mail", len(mail), 0)
	})

	s.run("a scheduled post", func(t *testing.T, s site) {
		id := s.write(newWrite("post", object{"status": "future", "date": "2090-01-01 00:00:00"}), "created").ID
		harness.Expect(t, "status", s.Post(id).Status, "future")
		harness.Expect(t, "due", harness.Eval[string](s.Site, `return gmdate( 'c', wp_next_scheduled( 'publish_future_post', array( $args ) ) );`, id), "2090-01-01T00:00:00+00:00")
	})

	s.run("trash, restore and delete", func(t *testing.T, s site) {
		w := newWrite("page", object{"slug": "hello", "meta:_wp_page_template": "gone.php"})
		id := s.write(w, "created").ID
		s.PHP(`wp_insert_comment( array( 'comment_post_ID' => $args, 'comment_approved' => 1 ) );`, id, nil)
		comment := func() string {
			return s.Query("SELECT comment_approved AS a FROM {prefix}comments WHERE comment_post_ID = ?", id)[0]["a"]
		}

		s.write(w.next(object{"life": "trashed"}), "updated")
		read := s.item("post", id)
		harness.Expect(t, "trashed", []string{s.Post(id).Status, s.Post(id).Slug, comment()}, []string{"trash", "hello__trashed", "post-trashed"})
		harness.Expect(t, "read", []string{read.first("life"), read.first("status"), read.first("slug")}, []string{"trashed", "publish", "hello"})

		s.write(w.next(object{"title": "Edited in the trash"}), "updated")
		s.write(w.next(object{"life": "live"}), "updated")
		post := s.Post(id)
		harness.Expect(t, "restored", []string{post.Status, post.Slug, comment()}, []string{"publish", "hello", "1"})
		harness.Expect(t, "meta", post.Meta, map[string][]string{"_wp_page_template": {"gone.php"}})

		s.write(w.next(object{"life": "deleted"}), "updated")
		harness.Expect(t, "deleted", []any{len(s.Posts("ID = ?", id)), s.holding(w.gid()).Gone}, []any{0, true})

		id = s.write(newWrite("post", object{"slug": "born-trashed", "life": "trashed"}), "created").ID
		s.PHP(`wp_untrash_post( $args );`, id, nil)
		harness.Expect(t, "slug after WordPress restores it", s.Post(id).Slug, "born-trashed")
		s.collect()
	})

	s.run("slugs", func(t *testing.T, s site) {
		slug := func(r result) string { return s.Post(r.ID).Slug }
		harness.Expect(t, "encoded", slug(s.write(newWrite("post", object{"slug": "%ce%b1-Legacy.x"}), "created")), "%ce%b1-Legacy.x")
		s.write(newWrite("post", object{"slug": "taken", "date": "2001-01-01 00:00:00"}), "created")
		harness.Expect(t, "taken", slug(s.write(newWrite("post", object{"slug": "taken"}), "created", "taken-2")), "taken-2")
		harness.Expect(t, "unsafe", slug(s.write(newWrite("post", object{"slug": `a"b/c`}), "created", "slug")), "ab-c")

		var children []write
		child := func(year int) result {
			children = append(children, newWrite("page", object{"slug": "team", "date": strconv.Itoa(year) + "-01-01 00:00:00"}))
			return s.write(children[len(children)-1].with("awaits_parent", true), "created")
		}
		early := child(2001)
		top := s.write(newWrite("page", object{"slug": "team"}), "created")
		late := child(2002)
		harness.Expect(t, "the top-level page", []any{slug(top), harness.Eval[int](s.Site, `return get_page_by_path( 'team' )->ID;`, nil)}, []any{"team", top.ID})
		for i, waiting := range []result{early, late} {
			harness.Expect(t, "blocked by", s.holding(waiting.GID).BlockedBy, waiting.GID)
			harness.Expect(t, "edits while waiting", len(s.item("post", waiting.ID).Edits), 0)
			parent := s.write(newWrite("page", nil), "created")
			moved := s.write(children[i].next(object{"parent": parent.ID}), "updated")
			harness.Expect(t, "address", moved.URL, parent.URL+"team/")
			harness.Expect(t, "afterwards", []any{s.holding(waiting.GID).BlockedBy, s.Post(waiting.ID).Meta["_postferry_parked_slug"]}, []any{"", []string(nil)})
		}
	})

	s.run("what the site lacks", func(t *testing.T, s site) {
		for code, w := range map[string]write{
			"unknown_type":     newWrite("book", nil),
			"unknown_taxonomy": newWrite("term:shelf", nil),
			"unknown_status":   newWrite("post", object{"status": "embargoed"}),
			"internal_type":    newWrite("customize_changeset", nil),
		} {
			if got := s.fails(w, code); !got.Lasting || got.Remedy == "" {
				t.Errorf("%+v is not lasting with a remedy", got)
			}
		}
		s.fails(newWrite("post", object{"life": "undead"}), "bad_request")
		s.fails(newWrite("post", nil).with("gid", "'"), "bad_request")
		s.write(newWrite("post", object{"date": "2020-13-45 00:00:00", "author": "x", "acme:hours": "1"}), "created", "publish date", "author", `acme field "hours"`)
	})

	s.run("without unfiltered HTML", func(t *testing.T, s site) {
		s.MUPlugin("no-html", `define( 'DISALLOW_UNFILTERED_HTML', true );`)
		fields := object{"content": `<p>a\b</p><iframe src="x"></iframe>`, "meta:footnotes": `[{"id":"1","content":"\u003cimg src=x onerror=y>"}]`, "meta:_elementor_data": `[{"a":"<b>fine<\/b>", "b":{}}]`}
		w := newWrite("post", fields)
		id := s.write(w, "created", "content", "footnotes").ID
		s.write(w.next(fields), "updated", "content", "footnotes")
		post := s.Post(id)
		harness.Expect(t, "filtered", []string{post.Content, post.Meta["footnotes"][0], post.Meta["_elementor_data"][0]},
			[]string{`<p>a\b</p>`, `[{"id":"1","content":"<img src=\"x\">"}]`, `[{"a":"<b>fine<\/b>", "b":{}}]`})
		harness.Expect(t, "edits", len(s.item("post", id).Edits), 0)
	})

	harness.Expect(t, "outbox", s.outbox(), 0)
}
