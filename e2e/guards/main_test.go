// Package guards_test checks that a user gains nothing on a target that they lack at home, and that identities hold.
package guards_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestMain(m *testing.M) { harness.Main(m) }

type fields = harness.Fields

// addUser creates an account. Its address is made from the login, unless one is given.
func addUser(s *harness.Site, login, role string, email ...string) int {
	email = append(email, login+"@example.test")
	return harness.Eval[int](s, `return wp_insert_user( $args );`, fields{"user_login": login, "role": role, "user_email": email[0], "user_pass": "x"})
}

// rest makes a request as a user, so that WordPress checks their rights, and returns the ID in the answer.
func rest(s *harness.Site, login, route string, body fields) (id int) {
	s.Exec(wpsite.PHP{User: login, Args: []any{"/wp/v2/" + route, body}, Code: `
		$request = new WP_REST_Request( 'POST', $args[0] );
		$request->set_body_params( $args[1] );
		$response = rest_do_request( $request );
		return $response->as_error() ?: $response->get_data()['id'];`}, &id)
	return id
}

func accounts(s *harness.Site, loginPrefix string) int {
	return len(s.Query("SELECT 1 FROM {prefix}users WHERE user_login LIKE ?", loginPrefix+"%"))
}

func titled(s *harness.Site, title string) harness.Post {
	return s.FindPost("post_title = ? AND post_type <> 'revision'", title)
}

// TestGuards runs every case on one pair of sites, and those that core REST allows with a third that has no plugin.
func TestGuards(t *testing.T) {
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{})
	bare := harness.NewSite(t, "bare", harness.Options{WithoutPlugin: true})
	bare.Settings = "plugin: false"
	for _, s := range []*harness.Site{bench.A, bare} {
		addUser(s, "con", "contributor")
		addUser(s, "aut", "author")
		addUser(s, "edi", "editor")
	}
	addUser(bench.B, "desk", "editor")
	addUser(bare, "desk", "editor")
	run := func(name, routes string, a, b *harness.Site, tests map[string]func(*testing.T, *harness.Hub, *harness.Site, *harness.Site)) {
		t.Run(name, func(t *testing.T) {
			bench.Hub.With(t).Apply(routes, bench.A, bench.B, bare)
			for name, test := range tests {
				t.Run(name, func(t *testing.T) { test(t, bench.Hub.With(t), a.With(t), b.With(t)) })
			}
		})
	}
	type cases = map[string]func(*testing.T, *harness.Hub, *harness.Site, *harness.Site)

	run("reviewed", `[{from: a, to: [b], post_types: [post], arrival_status: pending, author: desk}]`, bench.A, bench.B, cases{
		"a planted slug and date": plantedSlugAndDate,
		"a planted identifier":    plantedIdentifier,
		"an author's own post":    ownPostIsAdopted,
		"lost links":              lostLinks,
	})
	run("by slug", `[{from: a, to: [b], post_types: [post], match: slug}]`, bench.A, bench.B, cases{
		"a planted slug":             plantedSlug,
		"a planted picture":          plantedPicture,
		"a planted tag":              plantedTag,
		"unreadable items":           unreadableItems,
		"who made the reference":     whoMadeTheReference,
		"a borrowed address":         borrowedAddress,
		"an address of a peer":       addressOfAPeer,
		"an address changes hands":   addressChangesHands,
		"an ID holds another post":   reusedID,
		"an ID holds a namesake":     reusedIDWithSameTitle,
		"a copy's ID holds another":  reusedIDOnTarget,
		"a rewritten post stays one": rewrittenPost,
	})
	run("two-way", `[{from: a, to: [b], post_types: [post], statuses: [publish]}, {from: b, to: [a], post_types: [post]}]`, bench.A, bench.B, cases{
		"a draft that lies in wait":  draftInWait,
		"an address that lies there": addressInWait,
		"a changed address":          changedAddress,
		"a lowered administrator":    loweredAdministrator,
	})
	run("to core REST", `[{from: a, to: [bare], post_types: [post], match: slug}, {from: bare, to: [a], post_types: [page]}]`, bench.A, bare, cases{
		"a planted slug":     plantedSlug,
		"a planted tag":      plantedTag,
		"a borrowed address": borrowedAddress,
		"a changed address":  changedAddressOneWay,
	})
	run("from core REST", `[{from: bare, to: [b], post_types: [post], match: slug}]`, bare, bench.B, cases{
		"a planted slug":     plantedSlug,
		"unreadable items":   unreadableItems,
		"a borrowed address": borrowedAddress,
		"a changed address":  changedAddressOneWay,
	})
	run("clones", `[{from: a, to: [b, bare], post_types: [post]}]`, bench.A, bench.B, cases{
		"hidden addresses": func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
			clonesWithHiddenAddresses(t, hub, a, b, bare.With(t))
		},
	})
	run("two-way clones", harness.TwoWay, bench.A, bench.B, cases{"hidden addresses": clonesThatBothSend})
}

// unique makes a name that no other run of a case uses, since the cases share their sites.
func unique(name string, a, b *harness.Site) string { return name + "-" + a.Name + "-" + b.Name }
