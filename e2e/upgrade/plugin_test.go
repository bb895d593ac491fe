package upgrade_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// tableShapes lists the columns and indexes of the plugin's tables. A migration adds columns at the end, so their order is left out.
func tableShapes(site *harness.Site) []wpsite.Row {
	const ours = `WHERE table_schema = DATABASE() AND table_name LIKE '{prefix}postferry%'`
	return append(
		site.Query(`SELECT table_name, column_name, column_type, is_nullable, column_default FROM information_schema.columns `+ours+` ORDER BY 1, 2`),
		site.Query(`SELECT table_name, index_name, seq_in_index, column_name, non_unique FROM information_schema.statistics `+ours+` ORDER BY 1, 2, 3`)...,
	)
}

// Site owners may update the plugin before the operator updates the hub.
func TestTodaysPluginMigratesTheReleasedTables(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		hub := release.StartHub(t)
		options := harness.Options{MUPlugins: map[string]string{"site": siteCode}}
		a, b := release.NewSite(t, "a", options), release.NewSite(t, "b", options)
		hub.Apply(harness.TwoWay, a, b)
		image := a.CreateImage("ferry.png", 400, 300)
		a.CreatePost(fields{"post_title": "Tides"})
		guide := a.CreatePost(fields{"post_title": "Guide", "post_content": guideText(a, image), "tags_input": []string{"sea"}, "meta_input": fields{"_thumbnail_id": image.ID}})
		doomed, unlinked := a.CreatePost(fields{"post_title": "Doomed"}), a.CreatePost(fields{"post_title": "Unlinked"})
		hub.Wait()
		b.PHP(`postferry_unlink( $args );`, b.PostBySlug("unlinked").ID, nil)
		hub.Wait()

		// These stay in the released outbox and table of actions.
		hub.Stop()
		a.UpdatePost(guide, fields{"post_title": "Edited before"})
		a.UpdatePost(unlinked, fields{"post_title": "Not for b"})
		a.PHP(`wp_delete_post( $args, true ); postferry_enqueue_async_action( 'ring', array( 'unsent' ) );`, doomed, nil)
		a.UpgradePlugin()
		b.UpgradePlugin()
		// An editor's save is the first thing that today's plugin sees.
		b.UpdatePost(b.PostBySlug("guide").ID, fields{"post_excerpt": "Edited after"})
		hub.Start()
		hub.Wait()

		expectMigrated := func(t *testing.T) {
			for _, site := range []*harness.Site{a.With(t), b.With(t)} {
				post := site.PostBySlug("guide")
				got := []string{post.Title, post.Excerpt, post.Content}
				harness.Expect(t, "the guide on "+site.Name, got, []string{"Edited before", "Edited after", guideText(site, site.FeaturedImage(post))})
				harness.Expect(t, "its tags", post.Terms["post_tag"], []string{"sea"})
				harness.Expect(t, "attachments", len(site.Posts("post_type = 'attachment'")), 1)
			}
			harness.Expect(t, "the deleted post's copy", b.PostBySlug("doomed").Status, "trash")
			harness.Expect(t, "the unlinked copy", b.PostBySlug("unlinked").Title, "Unlinked")
			harness.Expect(t, "the copy's origin", harness.Eval[string](b, `return postferry_get_origin( $args )['site'];`, b.PostBySlug("guide").ID), "a")
			harness.Expect(t, "runs of the action", harness.Eval[string](a, `return get_option( 'rings_unsent', '0' );`, nil), "1")
			harness.Expect(t, "conflicts", hub.Conflicts(), nil)
			hub.With(t).Run("verify")
		}
		t.Run("under the released hub", expectMigrated)

		fresh := tableShapes(harness.NewSite(t, "fresh", harness.Options{}))
		if len(fresh) == 0 {
			t.Fatal("a fresh site has no tables of the plugin")
		}
		harness.Expect(t, "the migrated tables, against a fresh site's", tableShapes(a), fresh)

		hub.Upgrade()
		hub.Resync(a)
		hub.Resync(b)
		t.Run("under today's hub", expectMigrated)
	})
}
