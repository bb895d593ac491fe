package plugin_test

import (
	"database/sql"
	"strings"
	"sync"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const faultyPlugin = `
	add_action( 'save_post_post', function ( $id, $post ) {
		global $wpdb;
		if ( is_file( WP_CONTENT_DIR . '/mended' ) || '' === $post->post_excerpt ) {
			return;
		}
		update_option( 'half_done', $id );
		echo '<b>Notice</b>: x {y}';
		switch ( $post->post_excerpt ) {
			case 'throw':
				no_such_function();
			case 'wp_die':
				wp_die( 'Not allowed' );
			case 'exit':
				wp_redirect( home_url() );
				exit;
			case 'fatal':
				trigger_error( 'Broken', E_USER_ERROR );
			case 'memory':
				for ( $all = array();; ) {
					$all[] = str_repeat( 'x', 100000 );
				}
			case 'deadlock':
				$wpdb->query( 'ROLLBACK' );
				$wpdb->query( 'SELECT no_such_column' );
				return;
			case 'commit':
				delete_option( 'half_done' );
				$wpdb->query( 'COMMIT' );
				throw new Exception( 'After a commit' );
			case 'kill':
				posix_kill( getmypid(), 9 );
		}
	}, 10, 2 );
	add_action( 'save_post_post', fn( $id ) => get_option( 'half_done' ) && update_post_meta( $id, 'saw_rolled_back_option', 1 ), 9 );`

// deliver sends writes until none is deferred, as the hub does.
func (s site) deliver(writes ...write) []result {
	s.t.Helper()
	results := s.writeAll(writes...)
	for i := range results {
		if results[i].Outcome == "deferred" {
			results[i] = s.writeAll(writes[i])[0]
		}
	}
	return results
}

func TestOneWriteCannotHarmAnother(t *testing.T) {
	s := newSite(t, harness.Options{}, "post")
	s.MUPlugin("faulty", faultyPlugin)
	mend := func(t *testing.T) {
		s.PHP(`touch( WP_CONTENT_DIR . '/mended' );`, nil, nil)
		t.Cleanup(func() { s.PHP(`unlink( WP_CONTENT_DIR . '/mended' );`, nil, nil) })
	}
	copies := func(w write) int {
		return len(s.Posts("post_title = ?", w["fields"].(object)["title"].([]string)[0]))
	}

	for fault, message := range map[string]string{
		"throw": "no_such_function", "wp_die": "Not allowed", "exit": "exit", "fatal": "Broken",
		"memory": "memory", "deadlock": "no_such_column", "commit": "After a commit",
	} {
		s.run(fault, func(t *testing.T, s site) {
			writes := []write{newWrite("post", nil), newWrite("post", object{"excerpt": fault}), newWrite("post", nil)}
			results := s.deliver(writes...)
			harness.Expect(t, "outcomes", []string{results[0].Outcome, results[1].Outcome, results[2].Outcome}, []string{"created", "failed", "created"})
			if !strings.Contains(results[1].Error.Message, message) {
				t.Errorf("the error is %+v", results[1].Error)
			}
			if fault != "commit" {
				harness.Expect(t, "copies of the failed post", copies(writes[1]), 0)
			}
			harness.Expect(t, "meta of the next post", len(s.Post(results[2].ID).Meta), 0)

			mend(t)
			retried := s.writeAll(writes...)
			harness.Expect(t, "copies", []int{copies(writes[0]), copies(writes[1]), copies(writes[2])}, []int{1, 1, 1})
			harness.Expect(t, "revision, edits, outbox", []int{int(retried[1].Rev), len(s.item("post", retried[1].ID).Edits), s.outbox()}, []int{1, 0, 0})
			harness.Check(t, s.ClearErrorLog())
		})
	}

	s.run("PHP is killed", func(t *testing.T, s site) {
		writes := []write{newWrite("post", nil), newWrite("post", object{"excerpt": "kill"})}
		if _, err := s.post("write", object{"writes": writes}, nil); err == nil {
			t.Fatal("the request was answered")
		}
		mend(t)
		s.writeAll(writes...)
		harness.Expect(t, "copies", []int{copies(writes[0]), copies(writes[1])}, []int{1, 1})
	})

	s.run("the same batch three times at once", func(t *testing.T, s site) {
		var writes []write
		for range 30 {
			writes = append(writes, newWrite("post", nil))
		}
		var group sync.WaitGroup
		for range 3 {
			group.Go(func() {
				if refusal, err := s.post("write", object{"writes": writes}, nil); err != nil || refusal.Code != "" {
					t.Error(refusal, err)
				}
			})
		}
		group.Wait()
		for _, w := range writes {
			harness.Expect(t, "copies", copies(w), 1)
		}
	})

	s.run("a statement that loses a deadlock is run again", func(t *testing.T, s site) {
		outbox := s.TablePrefix + "postferry_outbox"
		s.PHP(`Postferry\Storage\Outbox::put( 'post', range( 9001, 9020 ) );`, nil, nil)
		s.Query("UPDATE " + outbox + " SET sealed = 0 WHERE object_id > 9000")
		rival, err := s.DB.BeginTx(t.Context(), nil)
		harness.Check(t, err)
		hold := func(id int) {
			_, err := rival.ExecContext(t.Context(), "UPDATE "+outbox+" SET actors = '7' WHERE kind = 'post' AND object_id = ?", id)
			harness.Check(t, err)
		}
		// The database gives up whichever has done less.
		for id := 9002; id <= 9020; id++ {
			hold(id)
		}
		put := make(chan error, 1)
		go func() {
			put <- s.Eval(t.Context(), `Postferry\Storage\Outbox::put( 'post', array( 9001, 9002 ) );`, nil, nil)
		}()
		harness.Eventually(t, "the plugin to change the first row", func() bool {
			var sealed bool
			dirty, err := s.DB.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelReadUncommitted})
			harness.Check(t, err)
			harness.Check(t, dirty.QueryRowContext(t.Context(), "SELECT sealed FROM "+outbox+" WHERE object_id = 9001").Scan(&sealed))
			harness.Check(t, dirty.Commit())
			return sealed
		})
		hold(9001)
		harness.Check(t, rival.Commit())
		harness.Check(t, <-put)
		harness.Expect(t, "rows put", len(s.Query("SELECT 1 FROM "+outbox+" WHERE object_id > 9000 AND sealed")), 2)
	})

	s.run("time runs out", func(t *testing.T, s site) {
		s.MUPlugin("slow", `set_time_limit( 2 ); add_action( 'save_post', fn() => usleep( 1100000 ) );`)
		results := s.writeAll(newWrite("post", nil), newWrite("post", nil))
		harness.Expect(t, "outcomes", []string{results[0].Outcome, results[1].Outcome}, []string{"created", "deferred"})
	})

	s.run("a persistent object cache", func(t *testing.T, s site) {
		harness.Check(t, s.UseRedis(t.Context(), false))
		w := newWrite("post", object{"title": "Kept", "meta:a": "kept"})
		id := s.write(w, "created").ID
		s.fails(w.next(object{"title": "Undone", "meta:a": "undone", "excerpt": "throw"}), "php_error")
		harness.Expect(t, "cached", harness.Eval[[]any](s.Site, `return array( (bool) wp_using_ext_object_cache(), get_post( $args )->post_title, get_post_meta( $args, 'a', true ), get_option( 'half_done' ) );`, id),
			[]any{true, "Kept", "kept", false})
	})
}
