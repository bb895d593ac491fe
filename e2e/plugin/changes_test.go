package plugin_test

import (
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestChangesAreNoticed(t *testing.T) {
	s := newSite(t, harness.Options{}, "post")
	tag := s.CreateTerm("post_tag", "Ferries", nil)

	for name, change := range map[string]struct {
		code   string
		fields []string
	}{
		"title":           {`wp_update_post( array( 'ID' => $args, 'post_title' => 'New' ) );`, []string{"title"}},
		"meta":            {`update_post_meta( $args, 'price', 2 );`, []string{"meta:price"}},
		"meta deleted":    {`delete_post_meta( $args, 'price' );`, []string{"meta:price"}},
		"meta by its key": {`delete_post_meta_by_key( 'price' );`, []string{"meta:price"}},
		"terms":           {`wp_set_post_tags( $args, 'added', true );`, []string{"tax:post_tag"}},
		"terms cleared":   {`wp_set_post_tags( $args, array() );`, []string{"tax:post_tag"}},
		"sticky":          {`stick_post( $args );`, []string{"sticky"}},
		"trash":           {`wp_trash_post( $args );`, []string{"life"}},
		"delete":          {`wp_delete_post( $args, true );`, []string{"life"}},
		"targets":         {`postferry_set_targets( $args, array( 'city' ) );`, []string{"targets"}},
		"attached":        {`wp_insert_attachment( array( 'post_title' => 'File' ), false, $args );`, nil},
		"own SQL":         {`$wpdb->update( $wpdb->posts, array( 'menu_order' => 4 ), array( 'ID' => $args ) ); postferry_mark_changed( $args );`, []string{"order"}},
	} {
		s.run(name, func(t *testing.T, s site) {
			before := s.synced(object{"post_title": name, "tags_input": []int{tag}, "meta_input": object{"price": 1}})
			s.Exec(wpsite.PHP{Code: change.code, Args: before.ID}, nil)
			after, found := s.collect()[before.ID]
			harness.Expect(t, "in the outbox", found, true)
			harness.Expect(t, "edits", after.editedAfter(before.Seq), change.fields)
		})
	}

	s.run("one notice and one outbox write for many hooks", func(t *testing.T, s site) {
		first := s.noticeCount()
		var got struct{ ID, Writes int }
		s.PHP(`
			$writes = 0;
			add_filter( 'query', function ( $sql ) use ( &$writes ) { $writes += (int) str_contains( $sql, 'postferry_outbox' ); return $sql; } );
			$began = microtime( true );
			$id    = wp_insert_post( array( 'post_title' => 'Busy', 'post_date' => '2020-01-01 00:00:00', 'post_status' => 'publish', 'meta_input' => range( 1, 9 ) ) );
			return array( 'id' => $id, 'writes' => max( 1, $writes - (int) ( ( microtime( true ) - $began ) * 2 ) ) );`, nil, &got)
		read := s.collect()[got.ID]
		harness.Expect(t, "outbox writes, beyond one each half second", got.Writes, 1)
		harness.Expect(t, "first scan", []any{len(read.Edits), read.Edits["title"].At}, []any{len(read.Fields), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC).UnixMicro()})
		harness.Eventually(t, "the notice", func() bool { return len(s.inbox.all()) > first })
		harness.Expect(t, "notices", s.noticesUntil(first), [][]local{{{"post", got.ID}}})
	})

	s.run("what is no change", func(t *testing.T, s site) {
		id := s.synced(object{"post_title": "Quiet"}).ID
		first := s.noticeCount()
		s.PHP(`
			require_once ABSPATH . 'wp-admin/includes/admin.php';
			wp_set_post_lock( $args );
			get_default_post_to_edit( 'post', true );
			_wp_put_post_revision( $args, true );
			wp_insert_comment( array( 'comment_post_ID' => $args, 'comment_approved' => 1 ) );
			add_post_meta( $args, 'passing', 1 );
			delete_post_meta( $args, 'passing' );
			wp_insert_post( array( 'post_type' => 'page', 'post_title' => 'No route', 'post_status' => 'publish' ) );
			wp_insert_attachment( array( 'post_title' => 'Unused' ) );
			wp_update_term( wp_insert_term( 'Unused', 'category' )['term_id'], 'category', array( 'name' => 'Still unused' ) );`, id, nil)
		s.settle()
		harness.Expect(t, "outbox", s.outbox(), 0)
		harness.Expect(t, "notices", s.noticesUntil(first), nil)
	})

	s.run("a comment does not send an old post", func(t *testing.T, s site) {
		id := s.synced(object{"post_title": "From before the pairing"}).ID
		s.Query("DELETE FROM {prefix}postferry_links WHERE kind = 'post' AND object_id = ?", id)
		s.describe(object{"posts": []int{id}})
		first := s.noticeCount()
		s.PHP(`wp_insert_comment( array( 'comment_post_ID' => $args, 'comment_approved' => 1 ) );`, id, nil)
		harness.Expect(t, "outbox", s.outbox(), 0)
		harness.Expect(t, "notices", s.noticesUntil(first), nil)
	})

	s.run("a term with an identity", func(t *testing.T, s site) {
		before := s.item("term", tag)
		s.PHP(`update_term_meta( $args, 'colour', 'red' ); wp_update_term( $args, 'post_tag', array( 'name' => 'Boats' ) );`, tag, nil)
		harness.Expect(t, "edits", s.collect()[tag].editedAfter(before.Seq), []string{"meta:colour", "title"})
	})

	s.run("a taxonomy that is switched off is not emptied", func(t *testing.T, s site) {
		s.MUPlugin("genre", `add_action( 'init', fn() => register_taxonomy( 'genre', 'post' ) );`)
		before := s.synced(object{"post_title": "Jazz", "tax_input": object{"genre": "jazz"}})
		harness.Check(t, s.RemoveMUPlugin("genre"))
		after := s.item("post", before.ID)
		_, stamped := after.Edits["tax:genre"]
		harness.Expect(t, "rows before, seq, stamp", []any{len(before.Fields["tax:genre"]), after.Seq, stamped}, []any{1, before.Seq, false})
	})

	s.run("saved again while being sent", func(t *testing.T, s site) {
		id := s.CreatePost(object{"post_title": "One"})
		s.settle()
		stale := s.item("post", id)
		s.UpdatePost(id, object{"post_title": "Two"})
		s.ack(stale)
		harness.Expect(t, "title", s.collect()[id].first("title"), "Two")
		harness.Expect(t, "outbox", s.outbox(), 0)
	})

	s.run("PHP is killed after the save", func(t *testing.T, s site) {
		id := s.synced(object{"post_title": "Before"}).ID
		err := s.Run(t.Context(), wpsite.PHP{CLI: true, Args: id, Code: `update_post_meta( $args, 'last', 'words' ); posix_kill( getmypid(), 9 );`}, nil)
		harness.Expect(t, "killed, outbox", []any{err != nil, s.outbox()}, []any{true, 1})
		var last item
		harness.Eventually(t, "the row to be released", func() bool {
			last = s.read(object{"outbox": 10}).Items[0]
			s.ack(last)
			return s.outbox() == 0
		})
		harness.Expect(t, "meta", last.first("meta:last"), "words")
	})

	s.run("an identity is not inherited", func(t *testing.T, s site) {
		original := s.synced(object{"post_title": "Original", "meta_input": object{"a": 1}})
		duplicate := harness.Eval[int](s.Site, `
			return wp_insert_post( array( 'ID' => 0, 'meta_input' => array_map( 'current', get_post_meta( $args ) ) ) + get_post( $args, ARRAY_A ) );`, original.ID)
		s.PHP(`wp_delete_post( $args, true );`, original.ID, nil)
		s.settle()
		harness.Expect(t, "reused ID", s.CreatePost(object{"import_id": original.ID, "post_title": "Another"}), original.ID)
		lives := map[string]string{}
		items := s.collect()
		for _, i := range items {
			lives[i.GID] = i.first("life")
		}
		harness.Expect(t, "three identities", lives, map[string]string{original.GID: "deleted", items[duplicate].GID: "live", items[original.ID].GID: "live"})
		harness.Expect(t, "count", len(lives), 3)
	})

	s.run("roles", func(t *testing.T, s site) {
		editor, author := s.as("editor"), s.as("author")
		id := s.synced(object{"post_title": "Roles"}).ID
		change := func(user string) {
			s.Exec(wpsite.PHP{User: user, Args: id, Code: `update_post_meta( $args, 'x', wp_rand() );`}, nil)
			s.settle()
		}
		change(editor.user)
		change(author.user)
		harness.Expect(t, "both users", s.collect()[id].Roles, []string{"author", "editor"})
		harness.Expect(t, "read again", s.item("post", id).Roles, []string{"author", "editor"})
		change("")
		harness.Expect(t, "no user", s.collect()[id].Roles, []string{"administrator"})
	})

	s.run("skip and force", func(t *testing.T, s site) {
		id := s.synced(object{"post_title": "Skip"}).ID
		s.PHP(`
			add_filter( 'postferry_skip_sync', '__return_true' );
			wp_update_post( array( 'ID' => $args, 'post_title' => 'Skipped' ) );
			remove_filter( 'postferry_skip_sync', '__return_true' );`, id, nil)
		listing := object{"list": object{"types": []string{"post"}, "after": id - 1, "limit": 1}}
		harness.Expect(t, "edit, repeat, listing", []bool{s.collect()[id].Skip, s.item("post", id).Skip, s.read(listing).Items[0].Skip}, []bool{true, true, false})

		s.MUPlugin("skip", `add_filter( 'codicts-voxel-crossposter::skip_sync', fn( $skip, $post ) => 'Skipped' === $post->post_title, 10, 2 );`)
		seq := int64(0)
		for action, command := range map[string]string{
			"postferry_force_sync": "sync", "codicts-voxel-crossposter::force_sync": "sync",
			"postferry_force_delete": "trash", "codicts-voxel-crossposter::force_delete": "trash",
		} {
			s.PHP(`do_action( $args[0], $args[1] ); update_post_meta( $args[1], 'x', wp_rand() );`, []any{action, id}, nil)
			read := s.collect()[id]
			harness.Expect(t, action, []any{read.first("command"), read.Edits["command"].Seq > seq, read.Skip}, []any{command, true, false})
			seq = read.Seq
		}
		s.UpdatePost(id, object{"post_content": "Later"})
		harness.Expect(t, "the next edit", s.collect()[id].Skip, true)
	})

	s.run("targets", func(t *testing.T, s site) {
		id := s.synced(object{"post_title": "Targets"}).ID
		set := func(sites []string) []any {
			s.PHP(`postferry_set_targets( $args[0], $args[1] );`, []any{id, sites}, nil)
			return s.collect()[id].Fields["targets"]
		}
		harness.Expect(t, "some, none, all", [][]any{set([]string{"b", "a"}), set([]string{}), set(nil)}, [][]any{{"a", "b"}, {"-"}, nil})

		id = s.CreatePost(object{"post_title": "New", "post_status": "auto-draft"})
		s.PHP(`postferry_set_targets( $args, array() );`, id, nil)
		harness.Expect(t, "an auto-draft", s.read(object{"items": []local{{"post", id}}}).Failures[0].Error.Code, "not_found")
		s.UpdatePost(id, object{"post_status": "publish"})
		harness.Expect(t, "chosen before the first save", s.collect()[id].Fields["targets"], []any{"-"})
	})

	s.run("switched off", func(t *testing.T, s site) {
		first := s.noticeCount()
		s.PHP(`Postferry\Pairing\Settings::set_enabled( false );`, nil, nil)
		s.CreatePost(object{"post_title": "While off"})
		s.settle()
		harness.Expect(t, "lasting, outbox", []any{s.refused("read", object{}, "disabled").Lasting, s.outbox()}, []any{false, 1})
		s.PHP(`Postferry\Pairing\Settings::set_enabled( true );`, nil, nil)
		harness.Eventually(t, "a notice", func() bool { return len(s.inbox.all()) > first })
		harness.Expect(t, "only a call to collect", s.noticesUntil(first), [][]local{{}})
	})

	s.run("a bulk edit is announced while it runs", func(t *testing.T, s site) {
		first := s.noticeCount()
		ids := harness.Eval[[]int](s.Site, `
			$ids = array_map( fn( $n ) => wp_insert_post( array( 'post_title' => "Bulk $n" ) ), range( 1, 25 ) );
			sleep( 1 );
			wp_insert_post( array( 'post_title' => 'One more' ) );
			return $ids;`, nil)
		var early []local
		for _, id := range ids {
			early = append(early, local{"post", id})
		}
		harness.Eventually(t, "two notices", func() bool { return len(s.inbox.all()) >= first+2 })
		harness.Expect(t, "notices", s.noticesUntil(first), [][]local{early, {}})
	})

	s.run("a long import", func(t *testing.T, s site) {
		// How much waits at any moment depends on the clock, so memory is compared with nothing waiting.
		var seen struct{ Growth, MostWaiting int }
		s.Exec(wpsite.PHP{CLI: true, Code: `
			$wpdb->query( "INSERT INTO $wpdb->posts (post_title, post_content, post_excerpt, to_ping, pinged, post_content_filtered)
				SELECT 'Imported', '', '', '', '', '' FROM seq_1_to_1600" );
			$recorder = Postferry\Services::recorder();
			$waiting  = Closure::bind( fn () => count( $this->pending[1] ) + count( $this->to_notify[1] ?? array() ), $recorder, $recorder );
			$at_rest  = function () use ( $recorder ) { $recorder->finish( true ); wp_cache_flush(); return memory_get_usage(); };
			foreach ( $wpdb->get_col( "SELECT ID FROM $wpdb->posts WHERE post_title = 'Imported'" ) as $count => $id ) {
				add_post_meta( $id, 'imported', 1 );
				wp_cache_flush();
				$most  = max( $most ?? 0, $waiting() );
				$early = 199 === $count ? $at_rest() : $early ?? 0;
			}
			return array( 'Growth' => $at_rest() - $early, 'MostWaiting' => $most );`}, &seen)
		if seen.Growth > 100_000 || seen.MostWaiting > 1200 {
			t.Errorf("1,400 more posts took %d more bytes, and up to %d waited for a scan or a notice", seen.Growth, seen.MostWaiting)
		}
		harness.Expect(t, "outbox", s.outbox(), 1600)
		harness.Expect(t, "notice", s.inbox.all()[len(s.inbox.all())-1], nil)
	})

	s.run("a site that sends nothing", func(t *testing.T, s site) {
		s.pair()
		w := newWrite("post", nil).with("overwrite", true)
		id := s.write(w, "created").ID
		s.CreatePost(object{"post_title": "Local"})
		s.PHP(`wp_delete_post( $args, true );`, id, nil)
		harness.Expect(t, "outbox, link", []any{s.outbox(), s.Query("SELECT deleted FROM {prefix}postferry_links WHERE gid = ?", w.gid())[0]["deleted"]}, []any{0, "1"})
		s.write(w.with("rev", 2), "gone")

		s.PHP(`Postferry\Storage\Outbox::put( 'post', array( $args ) );`, id, nil)
		var info struct{ Outbox int }
		s.call("info", object{}, &info)
		harness.Expect(t, "what the hub waits for, after a save that raced with the pairing", info.Outbox, 0)
	})
}
