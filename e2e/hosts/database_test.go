package hosts_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestEmojiArriveInUTF8MB3Tables(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})
	hub, a, b := bench.Hub, bench.A, bench.B
	for _, table := range b.Query("SELECT table_name AS name FROM information_schema.tables WHERE table_schema = DATABASE()") {
		b.Query("ALTER TABLE " + table["name"] + " CONVERT TO CHARACTER SET utf8mb3")
	}
	author := harness.Eval[int](a, `return wp_insert_user( array(
		'user_login' => 'ivy', 'user_email' => 'ivy@example.test', 'user_pass' => 'x', 'role' => 'author', 'display_name' => 'Ivy 🌿' ) );`, nil)
	image := a.Upload("sun🌞.png", harness.Image(t, "sun.png", 30, 20), harness.Fields{"post_title": "Sun 🌞"})
	id := a.CreatePost(harness.Fields{
		"post_name": "party", "post_title": "Party 🎉", "post_content": "Café 😀 𠮷", "post_excerpt": "Café ☕", "post_author": author,
		"tags_input": []string{"Fun 🎈"}, "meta_input": harness.Fields{"mood": "😀", "place": "Café", "_thumbnail_id": image.ID},
	})
	hub.Wait()
	copied := b.PostBySlug("party")
	harness.Expect(t, "texts", []string{copied.Title, copied.Content, copied.Excerpt}, []string{"Party &#x1f389;", "Café &#x1f600; &#x20bb7;", "Café ☕"})
	harness.Expect(t, "meta", [][]string{copied.Meta["place"], copied.Meta["mood"]}, [][]string{{"Café"}, nil})
	harness.Expect(t, "tag, author and image", harness.Eval[[]string](b, `return array(
		get_the_tags( $args )[0]->name, get_userdata( get_post( $args )->post_author )->display_name, get_post( get_post_thumbnail_id( $args ) )->post_title );`, copied.ID),
		[]string{"Fun &#x1f388;", "Ivy &#x1f33f;", "Sun &#x1f31e;"})
	_, file := harness.Get(t, b.FeaturedImage(copied).URL)
	harness.Expect(t, "the image's file", file, harness.Image(t, "sun.png", 30, 20))
	warnings := hub.CopyOf(a, id, b).Warnings
	harness.ExpectMention(t, "warnings", warnings, "title", "utf8mb3")
	harness.ExpectMention(t, "warnings", warnings, "mood", "cannot store")

	b.UpdatePost(copied.ID, harness.Fields{"post_excerpt": "Tea"})
	hub.Wait()
	original := a.Post(id)
	harness.Expect(t, "the original", []string{original.Title, original.Content, original.Excerpt, original.Meta["mood"][0]}, []string{"Party 🎉", "Café 😀 𠮷", "Tea", "😀"})
	harness.Expect(t, "conflicts", hub.Conflicts(), nil)
}

// sqliteStandIn has the class of the real drop-in, over MariaDB.
const sqliteStandIn = `<?php class WP_SQLite_DB extends wpdb {} $wpdb = new WP_SQLite_DB( DB_USER, DB_PASSWORD, DB_NAME, DB_HOST );`

// useSQLite installs the site afresh on the real plugin if $WP_PLUGINS has it, and otherwise puts a stand-in in place.
func useSQLite(t *testing.T, site *harness.Site) {
	t.Helper()
	plugin, ok := wpsite.RealPlugin("sqlite-database-integration")
	if !ok {
		site.PHP(`file_put_contents( WP_CONTENT_DIR . '/db.php', $args );`, sqliteStandIn, nil)
		return
	}
	site.PHP(`file_put_contents( WP_CONTENT_DIR . '/db.php', str_replace( '{SQLITE_IMPLEMENTATION_FOLDER_PATH}', $args, file_get_contents( "$args/db.copy" ) ) );`, plugin, nil)
	site.Exec(wpsite.PHP{Constants: map[string]any{"WP_INSTALLING": true, "WP_SITEURL": site.URL}, Code: `
		require_once ABSPATH . 'wp-admin/includes/upgrade.php';
		add_filter( 'pre_http_request', fn () => new WP_Error( 'offline' ) );
		wp_install( 'Studio', 'admin', 'admin@example.test', true, '', 'secret' );
		return WP_Application_Passwords::create_new_application_password( 1, array( 'name' => 'Postferry' ) )[0];`}, &site.AppPassword)
	harness.Check(t, site.Activate(t.Context(), "postferry"))
}

func TestASiteOnSQLiteIsRefusedPlainly(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	useSQLite(t, b)
	expectRefusal(t, tryApply(hub, harness.OneWay, a, b), "runs on SQLite", "MySQL or MariaDB")
	expectRefusal(t, hub.Try("site", "test", "b"), "runs on SQLite")

	// The remedy that it names works.
	b.Settings = "plugin: false"
	hub.Apply(harness.OneWay, a, b)
	a.CreatePost(harness.Fields{"post_title": "For Studio"})
	hub.Wait()
	harness.Expect(t, "the copy", harness.Eval[string](b, `return get_page_by_path( 'for-studio', OBJECT, 'post' )->post_title;`, nil), "For Studio")
}
