package privacy_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// tidiesUp deletes a post's subscriptions with it, as Distributor does.
const tidiesUp = `<?php
	add_action( 'before_delete_post', fn( $id ) => array_map( fn( $one ) => wp_delete_post( $one, true ), get_post_meta( $id, 'dt_subscriptions', true ) ?: array() ) );`

// lookalikes are another plugin's data, under keys that Distributor, Events Manager and Duplicate Post could use.
var lookalikes = fields{"dt_colour": "blue", "_event_id": "9", "_dp_price": "12"}

func lookalikesOf(post harness.Post) string {
	return strings.Join(slices.Concat(post.Meta["dt_colour"], post.Meta["_event_id"], post.Meta["_dp_price"]), " ")
}

func TestAPluginsKeysStayHomeWhereItRuns(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "distributor")
	harness.Check(t, os.Mkdir(folder, 0o755))
	harness.Check(t, os.WriteFile(filepath.Join(folder, "plugin.php"), []byte("<?php\n/* Plugin Name: Distributor */"), 0o644))
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{Plugins: []string{folder}}, harness.Options{})
	hub, a, b := bench.Hub, bench.A, bench.B
	publish(a, "leaving", fields{"meta_input": lookalikes})
	entering := publish(b, "entering", fields{"meta_input": lookalikes})
	hub.Wait()
	harness.Expect(t, "what travelled", []string{lookalikesOf(b.PostBySlug("leaving")), lookalikesOf(a.PostBySlug("entering"))}, []string{"9 12", "9 12"})
	harness.ExpectMention(t, "the warning", hub.CopyOf(b, entering, a).Warnings, "dt_colour")
}

func TestListedKeysStayHomeAcrossAnUpgrade(t *testing.T) {
	t.Parallel()
	a, b := harness.FirstRelease.NewSite(t, "a", harness.Options{}), harness.FirstRelease.NewSite(t, "b", harness.Options{})
	hub := harness.FirstRelease.StartHub(t)
	hub.Apply(`[{from: a, to: b, post_types: [post]}, {from: b, to: a, post_types: [post]}]`, a, b)
	b.MUPlugin("distributor", tidiesUp)
	page := publish(b, "about", fields{"post_type": "page"})
	keys := fields{"dt_subscriptions": fields{"hash": page}, "dt_subscription_signature": "secret", "dt_later": 1, "_event_id": 3, "_event_start_local": "2031", "_edd_download_sales": 4, "subtitle": "Travels"}
	earlier := publish(a, "earlier", fields{"meta_input": keys})
	hub.Wait()
	harness.Expect(t, "what the release copied", b.PostBySlug("earlier").Meta["_edd_download_sales"], []string{"4"})
	expectHome := func(from, to *site, slug string) {
		t.Helper()
		id := publish(from, slug, fields{"meta_input": keys})
		hub.Wait()
		meta := to.PostBySlug(slug).Meta
		harness.Expect(t, slug, [][]string{meta["subtitle"], meta["dt_subscriptions"], meta["dt_subscription_signature"], meta["_edd_download_sales"]}, [][]string{{"Travels"}, nil, nil, nil})
		harness.Expect(t, "keys beside their plugin's data", [][]string{meta["dt_later"], meta["_event_id"]}, [][]string{nil, nil})
		harness.Expect(t, "warnings", hub.CopyOf(from, id, to).Warnings, nil)

		publish(from, slug+"-other", fields{"meta_input": lookalikes})
		hub.Wait()
		harness.Expect(t, "another plugin's keys", lookalikesOf(to.PostBySlug(slug+"-other")), "blue 9 12")
	}

	hub.Upgrade()
	expectHome(a, b, "between-released-plugins")
	b.UpgradePlugin()
	for s, want := range map[*site]bool{a: true, b: false} {
		harness.Expect(t, "whether "+s.Name+" is said to send hidden posts", strings.Contains(hub.Run("site", "test", s.Name).Stdout, "membership plugin"), want)
	}
	expectHome(a, b, "to-the-new-plugin")
	expectHome(b, a, "from-the-new-plugin")

	copied := b.PostBySlug("earlier").ID
	b.PHP(`update_post_meta( $args, '_edd_download_sales', 9 );`, copied, nil)
	a.UpdatePost(earlier, fields{"post_title": "Edited"})
	hub.Wait()
	hub.Resync(b)
	harness.Expect(t, "each shop's sales", [][]string{a.Post(earlier).Meta["_edd_download_sales"], b.Post(copied).Meta["_edd_download_sales"]}, [][]string{{"4"}, {"9"}})
	harness.Expect(t, "warnings on the earlier copy", hub.CopyOf(a, earlier, b).Warnings, nil)

	b.PHP(`wp_delete_post( $args, true );`, copied, nil)
	harness.Expect(t, "b's own page", len(b.Posts("ID = ?", page)), 1)
}

// The stand-in for Yoast Duplicate Post makes the same posts and meta, in the same order.
const (
	startRewrite = `
		if ( class_exists( 'Yoast\WP\Duplicate_Post\Post_Duplicator' ) ) {
			return ( new Yoast\WP\Duplicate_Post\Post_Duplicator() )->create_duplicate_for_rewrite_and_republish( get_post( $args ) );
		}
		$draft = wp_insert_post( array( 'post_title' => get_the_title( $args ), 'meta_input' => array( '_dp_original' => $args ) ) );
		update_post_meta( $draft, '_dp_is_rewrite_republish_copy', 1 );
		update_post_meta( $args, '_dp_has_rewrite_republish_copy', $draft );
		return $draft;`
	republish = `
		list( $draft, $original ) = $args;
		if ( class_exists( 'Yoast\WP\Duplicate_Post\Post_Republisher' ) ) {
			$republisher = new Yoast\WP\Duplicate_Post\Post_Republisher( new Yoast\WP\Duplicate_Post\Post_Duplicator(), new Yoast\WP\Duplicate_Post\Permissions_Helper() );
			return $republisher->republish( get_post( $draft ), get_post( $original ) );
		}
		wp_update_post( array( 'ID' => $draft, 'post_status' => 'dp-rewrite-republish' ) );
		wp_update_post( array( 'ID' => $original, 'post_content' => get_post( $draft )->post_content ) );
		update_post_meta( $draft, '_dp_has_been_republished', 1 );`
)

func TestARewriteArrivesOnlyWhenItIsRepublished(t *testing.T) {
	t.Parallel()
	var options harness.Options
	if dir, isReal := wpsite.RealPlugin("duplicate-post"); isReal {
		options.Plugins = []string{dir}
	}
	bench := harness.NewBench(t, harness.OneWay, options, harness.Options{})
	hub, a, b := bench.Hub, bench.A, bench.B
	id := publish(a, "timetable", fields{"post_content": "Summer"})
	expectOnly := func(text string) {
		t.Helper()
		hub.Wait()
		posts := b.Posts("post_title = 'timetable'")
		if len(posts) != 1 || posts[0].Content != text {
			t.Fatalf("b should hold one post, with %q, and has %+v", text, posts)
		}
		harness.Expect(t, "the plugin's keys", b.Query(`SELECT meta_key FROM {prefix}postmeta WHERE meta_key LIKE '\_dp\_%'`), nil)
	}
	expectOnly("Summer")
	draft := harness.Eval[int](a, startRewrite, id)
	a.UpdatePost(draft, fields{"post_content": "Winter"})
	expectOnly("Summer")
	a.PHP(republish, []int{draft, id}, nil)
	expectOnly("Winter")
	a.PHP(`wp_delete_post( $args, true );`, draft, nil)
	expectOnly("Winter")
}
