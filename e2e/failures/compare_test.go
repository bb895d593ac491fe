package failures_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func repair(t *testing.T, hub *harness.Hub, flags ...string) {
	t.Helper()
	hub.Run(append([]string{"verify", "--repair"}, flags...)...)
	hub.Wait()
	expectFindings(t, hub, nil)
}

func TestVerifyComparesTheSitesThemselves(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})

	bench.Run(t, "an original that was changed by SQL", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(fields{"post_title": "quiet", "post_content": "First"})
		hub.Wait()
		a.Query("UPDATE {prefix}posts SET post_content = 'Second' WHERE ID = ?", id)
		expectFindings(t, hub, map[string]string{"b quiet": hubapi.Stale}, "b")
		repair(t, hub, "b")
		harness.Expect(t, "the copy", b.PostBySlug("quiet").Content, "Second")
	})

	bench.Run(t, "values that were removed from the original by SQL", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		tag := a.CreateTerm("post_tag", "described", fields{"description": "Old"})
		dropped := a.CreatePost(fields{"post_title": "dropped", "tags_input": "described", "meta_input": fields{"subtitle": "Old"}})
		blanked := a.CreatePost(fields{"post_title": "blanked", "meta_input": fields{"subtitle": "Old"}})
		hub.Wait()
		b.PHP(`add_post_meta( $args, 'theirs', 'Kept' );`, b.PostBySlug("dropped").ID, nil)
		a.Query("DELETE FROM {prefix}postmeta WHERE meta_key = 'subtitle' AND post_id = ?", dropped)
		a.Query("UPDATE {prefix}postmeta SET meta_value = '' WHERE meta_key = 'subtitle' AND post_id = ?", blanked)
		a.Query("UPDATE {prefix}term_taxonomy SET description = '' WHERE term_id = ?", tag)
		expectFindings(t, hub, map[string]string{"b dropped": hubapi.Stale, "b blanked": hubapi.Stale, "b described": hubapi.Stale}, "b")
		repair(t, hub, "b")
		meta := b.PostBySlug("dropped").Meta
		harness.Expect(t, "the copies' meta", [][]string{meta["subtitle"], meta["theirs"], b.PostBySlug("blanked").Meta["subtitle"]}, [][]string{nil, {"Kept"}, {""}})
		harness.Expect(t, "described tags", len(b.Query("SELECT 1 FROM {prefix}term_taxonomy WHERE description = 'Old'")), 0)

		b.PHP(`add_post_meta( $args, 'subtitle', 'Their own' );`, b.PostBySlug("dropped").ID, nil)
		expectFindings(t, hub, nil, "b")
	})

	bench.Run(t, "a link whose other end has moved on the target", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		rates := a.CreatePost(fields{"post_title": "rates", "post_type": "page"})
		a.CreatePost(fields{"post_title": "guide", "post_content": fmt.Sprintf(`<a href="%s">Rates</a>`, harness.Eval[string](a, `return get_permalink( $args );`, rates))})
		hub.Wait()
		b.MUPlugin("addresses", `<?php add_filter( 'page_link', fn( $url ) => str_replace( '/rates/', '/shop/rates/', $url ) );`)
		expectFindings(t, hub, map[string]string{"b guide": hubapi.Altered})
		repair(t, hub)
		harness.ExpectMention(t, "the link", []string{b.PostBySlug("guide").Content}, "/shop/rates/")
	})
	repair(t, bench.Hub)

	bench.Run(t, "a value that is altered on arrival", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		b.MUPlugin("censor", `<?php add_filter( 'wp_insert_post_data', fn( $post ) => array( 'post_content' => str_replace( 'darn', '****', $post['post_content'] ) ) + $post );`)
		id := a.CreatePost(fields{"post_title": "rude", "post_content": "darn"})
		a.CreatePost(fields{"post_title": "ruder", "post_content": "darn it"})
		hub.Wait()
		both := map[string]string{"b rude": hubapi.Altered, "b ruder": hubapi.Altered}
		expectFindings(t, hub, both)
		if result := hub.Try("verify", "--repair"); result.ExitCode != 1 || !strings.Contains(result.Stderr, "2 copies could not be mended") {
			t.Errorf("a repair that cannot work: %s", result)
		}
		hub.Run("verify", "--accept", "b", "--post", strconv.Itoa(b.PostBySlug("rude").ID))
		expectFindings(t, hub, map[string]string{"b ruder": hubapi.Altered})
		harness.ExpectMention(t, "the summary", []string{hub.Run("verify", "--accept").Stdout}, "2 copies differ in ways that were accepted")
		expectFindings(t, hub, nil)

		a.UpdatePost(id, fields{"post_title": "rude", "post_content": "darn, again"})
		hub.Wait()
		expectFindings(t, hub, map[string]string{"b rude": hubapi.Altered})
	})
	repair(t, bench.Hub)
	harness.Expect(t, "the copy once the filter is gone", bench.B.PostBySlug("rude").Content, "darn, again")

	bench.Run(t, "originals that are gone", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		erased := a.CreatePost(fields{"post_title": "erased"})
		hub.Wait()
		backup, err := a.Backup(t.Context())
		harness.Check(t, err)
		a.CreatePost(fields{"post_title": "rolled back"})
		hub.Wait()
		copies := []int{b.PostBySlug("erased").ID, b.PostBySlug("rolled-back").ID}
		harness.Check(t, a.Restore(t.Context(), backup))
		a.Query("DELETE FROM {prefix}posts WHERE ID = ?", erased)
		expectFindings(t, hub, map[string]string{"b erased": hubapi.Orphaned, "b rolled back": hubapi.Orphaned}, "b")
		repair(t, hub, "b")
		harness.Expect(t, "the copies", []string{b.Post(copies[0]).Status, b.Post(copies[1]).Status}, []string{"trash", "trash"})
	})

	bench.Run(t, "another author is a difference, and another address is none", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		b.PHP(`wp_create_user( 'ivy', 'x', 'other@example.test' );`, nil, nil)
		author := harness.Eval[int](a, `return wp_insert_user( array( 'user_login' => 'ivy', 'user_pass' => 'x', 'user_email' => 'ivy@example.test', 'role' => 'author' ) );`, nil)
		a.CreatePost(fields{"post_title": "byline", "post_author": author})
		hub.Wait()
		b.Query("UPDATE {prefix}posts SET post_author = 1 WHERE post_name = 'byline'")
		expectFindings(t, hub, map[string]string{"b byline": hubapi.Altered})
		repair(t, hub)
		a.PHP(`wp_update_user( array( 'ID' => $args, 'user_email' => 'ivy@new.example.test' ) );`, author, nil)
		expectFindings(t, hub, nil)
	})

	bench.Run(t, "a repair applies no newer rule to an older post", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		a.CreatePost(fields{"post_title": "older"})
		hub.Wait()
		hub.Apply(`[{from: a, to: [b], post_types: [post, page], switch: send, on_delete: delete}]`, a, b)
		expectFindings(t, hub, nil)
		hub.Apply(harness.OneWay, a, b)
	})

	bench.Run(t, "a source that has only lost its links", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		id := a.CreatePost(fields{"post_title": "unlinked"})
		hub.Wait()
		a.Query("DELETE FROM {prefix}postferry_links WHERE kind = 'post' AND object_id = ?", id)
		expectFindings(t, hub, map[string]string{"b unlinked": hubapi.Stale}, "b")
		repair(t, hub)
		harness.Expect(t, "the one copy", b.FindPost("post_title = 'unlinked'").Status, "publish")
	})
}
