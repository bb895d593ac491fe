package plugin_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestACopiedDatabase(t *testing.T) {
	s := newSite(t, harness.Options{}, "post")
	original := s.synced(object{"post_title": "Live"})
	staging := s
	staging.Site = s.Staging("here")
	staging.Query("UPDATE {prefix}options SET option_value = REPLACE(option_value, ?, ?)", strings.TrimPrefix(s.URL, "http://"), strings.TrimPrefix(staging.URL, "http://"))

	first := s.noticeCount()
	staging.UpdatePost(original.ID, object{"post_title": "Staged"})
	staging.Exec(wpsite.PHP{CLI: true, Args: original.ID, Code: `update_post_meta( $args, 'a', 1 );`}, nil)
	harness.Expect(t, "notices", s.noticesUntil(first), nil)
	if message := staging.refused("read", object{}, "moved").Message; !strings.Contains(message, strings.TrimPrefix(staging.URL, "http://")) {
		t.Errorf("the reason %q does not name %s", message, staging.URL)
	}

	moved := func(home string) bool {
		var reason string
		s.Exec(wpsite.PHP{CLI: true, Constants: map[string]any{"WP_HOME": home}, Code: `return Postferry\Pairing\Settings::moved();`}, &reason)
		return reason != ""
	}
	harness.Expect(t, "https, no host, another folder", []bool{moved("https" + strings.TrimPrefix(s.URL, "http") + "/"), moved("http://"), moved(s.URL + "/staging")}, []bool{false, false, true})

	s.inbox.takesCatchUps.Store(true)
	staging.pair("post")
	harness.Expect(t, "a real move keeps identities", staging.item("post", original.ID).GID, original.GID)
	staging.Name = "staging"
	staging.pair("post")
	harness.Expect(t, "another site drops them", []any{staging.outbox(), staging.item("post", original.ID).GID == original.GID}, []any{0, false})
}

func TestNetworkAndUninstall(t *testing.T) {
	main := newSite(t, harness.Options{Multisite: true}, "post")
	city := wrap(t, main.Subsite("city"))
	city.pair("post")

	id := city.write(newWrite("post", object{"title": "For the city", "life": "trashed", "meta:a": "1"}), "created").ID
	harness.Expect(t, "posts on the main site", len(main.Posts("post_title = 'For the city'")), 0)

	outsider := harness.Eval[int](main.Site, `return wp_insert_user( array( 'user_login' => 'outsider', 'user_email' => 'o@example.test', 'user_pass' => 'x' ) );`, nil)
	harness.Expect(t, "a user of another site", city.account(object{"login": "outsider", "email": "o@example.test", "roles": []string{"editor"}}).ID, outsider)
	created := city.account(object{"login": "new", "email": "new@example.test", "roles": []string{"editor"}}).ID
	harness.Expect(t, "roles", [][]string{city.roles(outsider), city.roles(created), main.roles(created)}, [][]string{nil, {"editor"}, nil})

	main.PHP(`switch_to_blog( 2 ); update_post_meta( $args, 'a', 2 ); restore_current_blog();`, id, nil)
	harness.Expect(t, "an edit from another site's request", city.collect()[id].editedAfter(0), []string{"meta:a"})
	harness.Eventually(t, "the notice", func() bool { return len(city.inbox.all()) == 1 })
	harness.Expect(t, "the main site's outbox", main.outbox(), 0)

	before := city.Post(id)
	main.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; deactivate_plugins( 'postferry/postferry.php', true, true );`, nil, nil)
	main.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; uninstall_plugin( 'postferry/postferry.php' );`, nil, nil)
	harness.Expect(t, "the post", city.Post(id), before)
	for _, query := range []string{
		"SHOW TABLES LIKE '%postferry%'",
		"SELECT option_name FROM wp_options WHERE option_name LIKE '%postferry%'",
		"SELECT option_name FROM wp_2_options WHERE option_name LIKE '%postferry%'",
		"SELECT meta_key FROM wp_usermeta WHERE meta_key LIKE '%postferry%'",
	} {
		harness.Expect(t, query, main.Query(query), nil)
	}
}
