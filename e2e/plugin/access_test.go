package plugin_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/infra/wpsite"
)

type account struct {
	ID      int
	Warning string
}

func (s site) account(request object) account {
	s.t.Helper()
	var reply struct{ Users map[string]account }
	s.call("resolve", object{"users": object{"0": request}}, &reply)
	return reply.Users["0"]
}

func (s site) roles(id int) []string {
	return harness.Eval[[]string](s.Site, `return array_values( get_userdata( $args )->roles );`, id)
}

func TestAccess(t *testing.T) {
	s := wrap(t, harness.NewSite(t, "here", harness.Options{DropAuthorization: true, PlainPermalinks: true, Subfolder: "blog"}))
	s.refused("read", object{}, "not_paired")
	s.as("author").refused("pair", s.pairing("post"), "forbidden")
	s.pair("post")
	private := s.synced(object{"post_title": "Secret", "post_status": "private"})

	s.run("credentials", func(_ *testing.T, s site) {
		for _, credentials := range [][2]string{{"", ""}, {"admin", "wrong"}, {"admin", s.Password}, {"nobody", s.AppPassword}} {
			s.user, s.password = credentials[0], credentials[1]
			for _, route := range []string{"info", "pair", "read", "describe", "ack", "relink", "resolve", "write"} {
				s.refused(route, object{}, "credentials")
			}
		}
	})

	s.run("a logged-in user is not enough", func(t *testing.T, s site) {
		equal(t, "status", harness.Eval[int](s.Site, `return rest_do_request( new WP_REST_Request( 'POST', '/postferry/v1/info' ) )->get_status();`, nil), 401)
	})

	s.run("Application Passwords off", func(_ *testing.T, s site) {
		s.MUPlugin("off", `add_filter( 'wp_is_application_passwords_available', '__return_false', 99 );`)
		s.refused("info", object{}, "application_passwords_off")
	})

	s.run("bad requests", func(_ *testing.T, s site) {
		s.refused("read", []byte(`{"items":`), "bad_request")
		s.refused("read", object{"items": []object{{"kind": "user", "id": 1}}}, "bad_request")
		s.refused("describe", object{"posts": []string{"1 OR 1"}}, "bad_request")
		s.refused("pair", object{"site": "x", "hub": "file:///x", "secret": "eA=="}, "bad_request")
		s.refused("nothing", object{}, "unknown_route")
		s.Name = "other"
		s.refused("read", object{}, "wrong_site")
	})

	s.run("capabilities", func(t *testing.T, s site) {
		s.as("subscriber").refused("info", object{}, "forbidden")
		s.as("author").refused("read", object{}, "forbidden")
		editor := s.as("editor")
		takeover := s.pairing("post")
		takeover["secret"] = "whsec_b3RoZXI="
		editor.refused("pair", takeover, "forbidden")

		editor.pair("post")
		s.PHP(`get_user_by( 'login', $args )->set_role( 'contributor' );`, editor.user, nil)
		reply := editor.read(object{"items": []local{{"post", private.ID}}})
		equal(t, "read", []any{len(reply.Items), reply.Failures[0].Error.Code}, []any{0, "forbidden"})
		described := editor.describe(object{"posts": []int{private.ID}, "users": []int{1}})
		equal(t, "described", []any{len(described.Posts), described.Users[1].Email}, []any{0, ""})
		editor.fails(newWrite("post", nil).with("gid", private.GID).with("overwrite", true), "forbidden")
		editor.fails(newWrite("post", nil), "forbidden")
		editor.fails(newWrite("page", object{"status": "draft"}), "forbidden")
		editor.fails(newWrite("term:category", nil), "forbidden")
		editor.write(newWrite("post", object{"status": "draft"}), "created", "author")
		equal(t, "account", editor.account(object{"login": "new", "email": "new@example.test"}).ID, 0)
		s.pair("post")
	})

	s.run("authors", func(t *testing.T, s site) {
		known := s.as("contributor").user
		id := s.account(object{"login": known, "existing": true}).ID
		equal(t, "by email", s.account(object{"login": "other", "email": strings.ToUpper(known) + "@example.test", "roles": []string{"administrator"}, "allow_administrator": true}), account{ID: id})
		equal(t, "rights", s.roles(id), []string{"contributor"})
		equal(t, "missing", s.account(object{"login": "nobody", "existing": true}).ID, 0)

		request := object{"login": "ann", "email": "ann@example.test", "roles": []string{"editor", "author"}, "profile": object{"first_name": `A\nn`, "user_pass": "x", "role": "administrator"}}
		ann := s.account(request)
		equal(t, "again", s.account(request), account{ID: ann.ID})
		equal(t, "new", []any{s.roles(ann.ID), harness.Eval[[]string](s.Site, `$user = get_userdata( $args ); return array( $user->first_name, $user->user_pass );`, ann.ID)},
			[]any{[]string{"editor", "author"}, []string{`A\nn`, "*"}})

		s.PHP(`add_role( 'helper', 'Helper', array( 'promote_users' => true ) );`, nil, nil)
		for _, role := range []string{"administrator", "helper"} {
			lowered := s.account(object{"login": role, "email": role + "@example.test", "roles": []string{role}})
			equal(t, role, []any{s.roles(lowered.ID), strings.Contains(lowered.Warning, role)}, []any{[]string{"author"}, true})
		}
		allowed := s.account(object{"login": "boss", "email": "boss@example.test", "roles": []string{"administrator"}, "allow_administrator": true})
		equal(t, "allowed", s.roles(allowed.ID), []string{"administrator"})

		for _, email := range []string{"someone@example.test", ""} {
			namesake := s.account(object{"login": "admin", "email": email})
			equal(t, "a separate account, once", []any{namesake.ID > 1, s.account(object{"login": "admin", "email": email}).ID}, []any{true, namesake.ID})
		}
		mail, err := s.Mail()
		harness.Check(t, err)
		equal(t, "mail", len(mail), 0)
	})
}

func TestACopiedDatabase(t *testing.T) {
	s := newSite(t, harness.Options{}, "post")
	original := s.synced(object{"post_title": "Live"})
	staging := s
	staging.Site = s.Staging("here")
	staging.Query("UPDATE {prefix}options SET option_value = REPLACE(option_value, ?, ?)", strings.TrimPrefix(s.URL, "http://"), strings.TrimPrefix(staging.URL, "http://"))

	first := s.noticeCount()
	staging.UpdatePost(original.ID, object{"post_title": "Staged"})
	staging.Exec(wpsite.PHP{CLI: true, Args: original.ID, Code: `update_post_meta( $args, 'a', 1 );`}, nil)
	equal(t, "notices", s.noticesUntil(first), nil)
	if message := staging.refused("read", object{}, "moved").Message; !strings.Contains(message, strings.TrimPrefix(staging.URL, "http://")) {
		t.Errorf("the reason %q does not name %s", message, staging.URL)
	}

	moved := func(home string) bool {
		var reason string
		s.Exec(wpsite.PHP{CLI: true, Constants: map[string]any{"WP_HOME": home}, Code: `return Postferry\Settings::moved();`}, &reason)
		return reason != ""
	}
	equal(t, "https, no host, another folder", []bool{moved("https" + strings.TrimPrefix(s.URL, "http") + "/"), moved("http://"), moved(s.URL + "/staging")}, []bool{false, false, true})

	staging.pair("post")
	equal(t, "a real move keeps identities", staging.item("post", original.ID).GID, original.GID)
	staging.Name = "staging"
	staging.pair("post")
	equal(t, "another site drops them", []any{staging.outbox(), staging.item("post", original.ID).GID == original.GID}, []any{0, false})
}

func TestNetworkAndUninstall(t *testing.T) {
	main := newSite(t, harness.Options{Multisite: true}, "post")
	city := wrap(t, main.Subsite("city"))
	city.pair("post")

	id := city.write(newWrite("post", object{"title": "For the city", "life": "trashed", "meta:a": "1"}), "created").ID
	equal(t, "posts on the main site", len(main.Posts("post_title = 'For the city'")), 0)

	outsider := harness.Eval[int](main.Site, `return wp_insert_user( array( 'user_login' => 'outsider', 'user_email' => 'o@example.test', 'user_pass' => 'x' ) );`, nil)
	equal(t, "a user of another site", city.account(object{"login": "outsider", "email": "o@example.test", "roles": []string{"editor"}}).ID, outsider)
	created := city.account(object{"login": "new", "email": "new@example.test", "roles": []string{"editor"}}).ID
	equal(t, "roles", [][]string{city.roles(outsider), city.roles(created), main.roles(created)}, [][]string{nil, {"editor"}, nil})

	main.PHP(`switch_to_blog( 2 ); update_post_meta( $args, 'a', 2 ); restore_current_blog();`, id, nil)
	equal(t, "an edit from another site's request", city.collect()[id].editedAfter(0), []string{"meta:a"})
	harness.Eventually(t, "the notice", func() bool { return len(city.inbox.all()) == 1 })
	equal(t, "the main site's outbox", main.outbox(), 0)

	before := city.Post(id)
	main.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; deactivate_plugins( 'postferry/postferry.php', true, true );`, nil, nil)
	main.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; uninstall_plugin( 'postferry/postferry.php' );`, nil, nil)
	equal(t, "the post", city.Post(id), before)
	for _, query := range []string{
		"SHOW TABLES LIKE '%postferry%'",
		"SELECT option_name FROM wp_options WHERE option_name LIKE '%postferry%'",
		"SELECT option_name FROM wp_2_options WHERE option_name LIKE '%postferry%'",
		"SELECT meta_key FROM wp_usermeta WHERE meta_key LIKE '%postferry%'",
	} {
		equal(t, query, main.Query(query), nil)
	}
}
