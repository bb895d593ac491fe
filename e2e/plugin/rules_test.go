package plugin_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestWriteRules(t *testing.T) {
	s := newSite(t, harness.Options{}, "post", "page")

	s.run("old and repeated revisions", func(t *testing.T, s site) {
		w := newWrite("post", object{"title": "Five", "status": "draft"}).with("rev", 5).with("once", object{"status": 5})
		s.write(w.with("partial", true), "unknown")
		id := s.write(w, "created").ID
		harness.Expect(t, "held", s.write(w.with("rev", 4).with("again", true), "unchanged").Rev, 5)
		s.write(w, "unchanged")
		s.write(w.next(object{"title": "Six", "status": "pending"}), "updated")
		harness.Expect(t, "a field that applies once", []string{s.Post(id).Title, s.Post(id).Status}, []string{"Six", "draft"})
	})

	s.run("the last write's memo and warnings are kept", func(t *testing.T, s site) {
		w := newWrite("post", object{"tax:unknown": "1"}).with("memo", "first")
		created := s.write(w, "created", "unknown")
		s.write(w.with("memo", "not applied"), "unchanged")
		held := s.holding(w.gid())
		harness.Expect(t, "held", []any{held.Memo, held.Warnings}, []any{"first", created.Warnings})
		s.write(w.next(nil).with("memo", "second"), "updated")
		held = s.holding(w.gid())
		harness.Expect(t, "held later", []any{held.Memo, len(held.Warnings)}, []any{"second", 0})
	})

	s.run("inspecting scans", func(t *testing.T, s site) {
		w := newWrite("post", nil)
		id := s.write(w, "created").ID
		s.Query("UPDATE {prefix}posts SET post_excerpt = 'local', post_title = 'local' WHERE ID = ?", id)
		held := s.holding(w.gid())
		harness.Expect(t, "altered, seq", []any{held.Altered, held.Seq > 0, held.Seq}, []any{[]string{"title"}, true, s.collect()[id].Seq})
	})

	s.run("an unread edit", func(t *testing.T, s site) {
		w := newWrite("post", nil)
		id := s.write(w, "created").ID
		s.Query("UPDATE {prefix}posts SET post_excerpt = 'local', post_title = 'local' WHERE ID = ?", id)
		s.write(w.next(object{"title": "Remote"}), "dirty")
		read := s.collect()[id]
		harness.Expect(t, "edits", read.editedAfter(0), []string{"excerpt", "title"})
		s.write(w.with("seen", read.Seq), "updated")
		harness.Expect(t, "edits that remain", s.item("post", id).editedAfter(0), []string{"excerpt"})
	})

	s.run("overwriting keeps a revision", func(t *testing.T, s site) {
		s.MUPlugin("book", `add_action( 'init', fn() => register_post_type( 'book', array( 'supports' => array( 'title' ) ) ) );`)
		w := newWrite("book", object{"meta:price": "1", "meta:promo": "x"}).with("overwrite", true)
		id := s.write(w, "created").ID
		s.UpdatePost(id, object{"post_title": `Local \ title`, "meta_input": object{"price": "2", "views": "9"}})
		s.write(w.next(object{"title": "Remote", "meta:price": "3", "meta:promo": []string{}, "meta:views": []string{}}), "updated", "title")
		post := s.Post(id)
		harness.Expect(t, "meta", [][]string{post.Meta["price"], post.Meta["promo"], post.Meta["views"]}, [][]string{{"3"}, nil, {"9"}})
		harness.Expect(t, "revision", s.Query(`SELECT post_title, meta_key, meta_value FROM {prefix}posts JOIN {prefix}postmeta ON post_id = ID WHERE post_parent = ?`, id),
			[]map[string]string{{"post_title": `Local \ title`, "meta_key": "price", "meta_value": "2"}})
		s.write(w.next(object{"title": "Remote again"}), "updated")
	})

	s.run("deleted for good", func(t *testing.T, s site) {
		w := newWrite("post", nil)
		id := s.write(w, "created").ID
		s.PHP(`wp_delete_post( $args, true );`, id, nil)
		s.write(w.with("rev", 2), "dirty")
		read := s.collect()[id]
		harness.Expect(t, "fields", read.Fields, map[string][]any{"life": {"deleted"}, "type": {"post"}})
		harness.Expect(t, "edits", read.editedAfter(0), []string{"life"})
		w = w.with("seen", read.Seq)
		s.write(w, "gone")
		revived := s.write(w.with("revive", true), "created")
		s.write(w.with("revive", true), "unchanged")
		harness.Expect(t, "holder", s.holding(w.gid()).ID, revived.ID)
		s.write(newWrite("post", object{"life": "deleted"}), "gone")
	})

	s.run("unlink, relink and the canonical URL", func(t *testing.T, s site) {
		const original = "https://news.example.org/original/"
		w := newWrite("post", nil).with("origin", object{"site": "news", "url": original, "canonical": true})
		copied := s.write(w, "created")
		pointsAtOriginal := func() bool {
			_, page := harness.Get(t, copied.URL)
			return strings.Contains(string(page), `<link rel="canonical" href="`+original)
		}
		harness.Expect(t, "canonical", pointsAtOriginal(), true)

		harness.Expect(t, "origin", harness.Eval[object](s.Site, `postferry_unlink( $args ); return postferry_get_origin( $args );`, copied.ID),
			object{"site": "news", "url": original, "canonical": true, "unlinked": true})
		s.write(w.next(object{"title": "Later"}), "unlinked")
		harness.Expect(t, "unlinked", []bool{s.collect()[copied.ID].Unlinked, pointsAtOriginal()}, []bool{true, false})
		s.PHP(`postferry_relink( $args );`, copied.ID, nil)
		s.write(w, "updated")
	})

	s.run("adoption", func(t *testing.T, s site) {
		existing := func(slug string, meta object) int {
			return harness.Eval[int](s.Site, `return Postferry\Services::write_context()->as_hub( fn() => wp_insert_post( $args ) );`,
				object{"post_title": "Mine", "post_name": slug, "post_status": "publish", "post_date": "2020-05-06 07:08:09", "meta_input": meta})
		}
		id := existing("clone", nil)
		handedOut := s.describe(object{"posts": []int{id}}).Posts[id].GID
		w := newWrite("post", object{"slug": "clone"})
		harness.Expect(t, "an identity that was only handed out", s.write(w, "twin").Twin, handedOut)
		harness.Expect(t, "by slug and date", s.write(w.with("take_over", handedOut), "adopted", "title").ID, id)
		harness.Expect(t, "alias", s.holding(handedOut).ID, id)
		harness.Expect(t, "revisions with the old title", len(s.Query("SELECT 1 FROM {prefix}posts WHERE post_parent = ? AND post_title = 'Mine'", id)), 1)

		id = existing("by-slug", nil)
		w = newWrite("post", object{"slug": "by-slug", "date": "2001-01-01 00:00:00"})
		harness.Expect(t, "by slug", s.write(w.with("match_slug", true), "adopted", "date").ID, id)

		const key = "codicts-voxel-crossposter_unique_identifier"
		id = existing("moved-over", object{key: "abc"})
		harness.Expect(t, "by identifier", s.write(newWrite("post", object{"meta:" + key: "abc"}), "adopted", "slug").ID, id)

		id = existing("twin", nil)
		twin := s.item("post", id).GID
		w = newWrite("post", object{"slug": "twin"})
		harness.Expect(t, "twin", s.write(w, "twin").Twin, twin)
		harness.Expect(t, "taken over", s.write(w.with("take_over", twin), "adopted", "title").ID, id)
		harness.Expect(t, "identities", []any{s.item("post", id).GID, s.holding(twin).ID}, []any{w.gid(), id})
		s.write(newWrite("post", object{"slug": "twin"}).with("distinct", []string{w.gid()}), "created", "twin-2")
		s.write(newWrite("page", object{"slug": "twin"}), "created")
	})

	s.run("a batch finds the same lookalikes as its writes would alone", func(t *testing.T, s site) {
		const key = "meta:codicts-voxel-crossposter_unique_identifier"
		marked := s.CreatePost(object{"post_title": "Marked", "meta_input": object{key[5:]: "In-Batch"}})
		draft := s.CreatePost(object{"post_title": "Loose", "post_content": "Text", "post_status": "draft"})
		modified := s.Query("SELECT post_modified FROM {prefix}posts WHERE ID = ?", draft)[0]["post_modified"]
		loose := func(content string) write {
			return newWrite("post", object{"slug": "", "status": "draft", "date": "", "title": "Loose", "content": content, "modified": modified})
		}
		identified := func(identifier any) write { return newWrite("post", object{key: []any{identifier}}) }
		results := s.writeAll(
			identified("in-batch"), identified(object{"base64": "/w=="}), identified("In-Batch"), identified("in-batch"),
			loose("Other text"), loose("Text"), loose("Other text"),
		)
		var outcomes []string
		// The second is not text, which must not matter to the others.
		for _, result := range slices.Delete(slices.Clone(results), 1, 2) {
			outcomes = append(outcomes, result.Outcome)
		}
		harness.Expect(t, "outcomes", outcomes, []string{"created", "twin", "twin", "created", "twin", "twin"})
		harness.Expect(t, "the twins", []int{results[2].ID, results[3].ID, results[5].ID, results[6].ID}, []int{marked, results[0].ID, draft, results[4].ID})
	})

	s.run("an identity does not reach another type", func(_ *testing.T, s site) {
		page := s.item("post", s.CreatePost(object{"post_type": "page", "post_title": "Mine"}))
		s.fails(newWrite("post", nil).with("gid", page.GID).with("overwrite", true), "type_mismatch")
	})

	s.run("relink", func(t *testing.T, s site) {
		w := newWrite("post", nil)
		id := s.write(w, "created").ID
		gid := newWrite("post", nil).gid()
		for range 2 {
			s.call("relink", object{"relinks": []object{{"kind": "post", "id": id, "from": w.gid(), "gid": gid}}}, nil)
		}
		read := s.collect()[id]
		harness.Expect(t, "read like a new item", []any{read.GID, read.Rev, len(read.Edits), s.holding(w.gid()).ID}, []any{gid, int64(0), len(read.Fields), 0})
	})

	s.run("what a write sets off is no edit", func(t *testing.T, s site) {
		s.collect()
		s.MUPlugin("busy", `
			add_filter( 'wp_insert_post_data', fn( $data ) => array( 'post_content' => $data['post_content'] . '!' ) + $data );
			add_action( 'save_post_post', function ( $id ) {
				update_post_meta( $id, 'saves', wp_rand() );
				register_shutdown_function( fn() => update_post_meta( $id, 'late', wp_rand() ) );
			} );`)
		w := newWrite("post", object{"content": "text"})
		id := s.write(w, "created", "content").ID
		s.write(w.next(object{"title": "Again"}), "updated")
		read := s.item("post", id)
		harness.Expect(t, "content, late meta, edits, outbox", []any{read.first("content"), len(read.Fields["meta:late"]), len(read.Edits), s.outbox()}, []any{"text!!", 1, 0, 0})
	})
}
