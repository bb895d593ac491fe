package undo_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func held(hub *harness.Hub) map[string]string {
	var list hubapi.BrakeList
	hub.JSON(&list, "brake")
	whats := map[string]string{}
	for _, brake := range list.Brakes {
		for _, post := range brake.Posts {
			whats[post.Title] = post.What
		}
	}
	return whats
}

func states(site *harness.Site, prefix string) (lines []string) {
	for _, row := range site.Query("SELECT CONCAT(post_status, ' ', post_content) AS line FROM {prefix}posts WHERE post_type = 'post' AND post_title LIKE ? ORDER BY post_title", prefix+"%") {
		lines = append(lines, row["line"])
	}
	return lines
}

// burst makes four posts, and removes each in another way in one request.
func burst(hub *harness.Hub, a *harness.Site, prefix string) (ids []int) {
	for i := range 4 {
		ids = append(ids, a.CreatePost(harness.Fields{"post_title": fmt.Sprint(prefix, i), "post_content": "Text"}))
	}
	hub.Wait()
	hub.Run("site", "pause", "a")
	a.PHP(`
		wp_delete_post( $args[0], true );
		wp_trash_post( $args[1] );
		wp_update_post( array( 'ID' => $args[2], 'post_status' => 'draft' ) );
		wp_update_post( array( 'ID' => $args[3], 'post_content' => '' ) );`, ids, nil)
	hub.Run("site", "resume", "a")
	hub.Wait()
	return ids
}

func applyWithBrake(hub *harness.Hub, routes string, sites ...*harness.Site) {
	hub.Run("apply", "-f", hub.WriteFile("brake.yaml", harness.Config(routes, sites...)+"\nbrake: {posts: 3, within: 10m}\n"))
}

func TestTheBrake(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})
	applyWithBrake(bench.Hub, harness.TwoWay, bench.A, bench.B)
	intact := []string{"publish Text", "publish Text", "publish Text", "publish Text"}

	bench.Run(t, "a burst waits, and is discarded", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		ids := burst(hub, a, "oops")
		harness.Expect(t, "what is held", held(hub), map[string]string{"oops0": "deleted", "oops1": "trashed", "oops2": "unpublished", "oops3": "blanked"})
		harness.ExpectMention(t, "status", []string{hub.Run("status").Stdout}, "postferry brake")
		harness.ExpectMention(t, "explain", []string{hub.CopyOf(a, ids[1], b).Reason}, "brake")
		harness.ExpectMention(t, "the log", hub.Messages(hubapi.EventWarning), "brake is on")
		dashboard := harness.Eval[string](a, `require_once ABSPATH . 'wp-admin/includes/admin.php'; set_current_screen( 'dashboard' );
			ob_start(); Postferry\Admin\Brake_Notice::render(); return ob_get_clean();`, nil)
		harness.ExpectMention(t, "the Dashboard", []string{dashboard}, "Deleted: oops0", "Put these posts back")

		a.CreatePost(harness.Fields{"post_title": "Flows"})
		hub.Resync(a)
		hub.Wait()
		harness.Expect(t, "another edit", b.PostBySlug("flows").Status, "publish")
		harness.Expect(t, "the copies, after a resync", states(b, "oops"), intact)

		a.UpdatePost(ids[2], harness.Fields{"post_status": "publish"})
		b.UpdatePost(b.PostBySlug("oops3").ID, harness.Fields{"post_excerpt": "Meanwhile"})
		hub.Wait()
		harness.Expect(t, "what is held once a post is mended by hand", len(held(hub)), 3)

		a.UpdatePost(ids[3], harness.Fields{"post_status": "draft"})
		hub.Wait()
		hub.Run("brake", "discard", "a")
		hub.Wait()
		harness.Expect(t, "both sites", [][]string{states(a, "oops"), states(b, "oops")}, [][]string{intact, intact})
		harness.Expect(t, "the peer's edit", a.Post(ids[3]).Excerpt, "Meanwhile")
		harness.Expect(t, "what is held", held(hub), nil)
		harness.Expect(t, "the site's notice", harness.Eval[bool](a, `return Postferry\Pairing\Brake::is_on();`, nil), false)
	})

	bench.Run(t, "a burst is released", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		burst(hub, a, "meant")
		harness.Expect(t, "the copies", states(b, "meant"), intact)
		hub.Run("brake", "release", "a")
		hub.Wait()
		harness.Expect(t, "once released", states(b, "meant"), []string{"trash Text", "trash Text", "draft Text", "publish "})

		a.PHP(`wp_trash_post( $args );`, a.PostBySlug("flows").ID, nil)
		hub.Wait()
		harness.Expect(t, "a single trashing afterwards", states(b, "Flows"), []string{"trash "})
	})

	bench.Run(t, "a repair does not get round it", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		applyWithBrake(hub, harness.OneWay, a, b)
		hub.Run("brake", "release", "a")
		for i := range 5 {
			a.CreatePost(harness.Fields{"post_title": fmt.Sprint("sql", i), "post_content": "Text"})
		}
		hub.Wait()
		since := now()
		a.Query("DELETE p, l FROM {prefix}posts p JOIN {prefix}postferry_links l ON l.kind = 'post' AND l.object_id = p.ID WHERE p.post_title LIKE 'sql%'")
		hub.Try("verify", "--repair", "b")
		hub.Wait()
		harness.Expect(t, "posts held", len(held(hub)), 2)
		undo(hub, a, since, "--yes", "--wait")
		all := append([]string{"publish Text"}, intact...)
		harness.Expect(t, "both sites after an undo", [][]string{states(a, "sql"), states(b, "sql")}, [][]string{all, all})
		hub.Run("brake", "release", "a")
		hub.Wait()
		harness.Expect(t, "the copies once the brake is off", states(b, "sql"), all)
	})
}
