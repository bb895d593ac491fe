package setup_test

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestApplyPairsAndCanBeRepeated(t *testing.T) {
	w := newWorld(t)
	request := file("abc", posts("a", "b"), route.Route{From: "a", To: "b", PostTypes: []string{"page"}, ArrivalStatus: "draft"}, posts("a", "c"))
	w.apply(request)
	got := w.sites["a"].pairing
	want := protocol.Pairing{
		Site: "a", URL: address("a"), Hub: "https://hub.test", Secret: got.Secret, SendTypes: []string{"page", "post"},
		Targets: []protocol.Target{{Site: "b", URL: address("b"), Types: []string{"page", "post"}}, {Site: "c", URL: address("c"), Types: []string{"post"}}},
	}
	if diff := cmp.Diff(want, got); diff != "" || !w.accepts("a", got.Secret) || w.accepts("b", got.Secret) || !slices.Contains(w.notices, "reconnect a") {
		t.Errorf("pairing: %s, engine told %v", diff, w.notices)
	}
	slices.Reverse(request.Config.Routes)
	if reply := w.apply(request); len(reply.Changes) > 0 || w.sites["a"].pairing.Secret != got.Secret {
		t.Errorf("a second apply changed something: %v", reply.Changes)
	}
}

func TestDryRunShowsTheDifferenceAndStoresNothing(t *testing.T) {
	w := newWorld(t)
	w.apply(file("ab", posts("a", "b")))
	before := w.network()
	changed := posts("a", "b")
	changed.Statuses = []string{"publish"}
	request := file("abc", changed)
	request.Passwords["a"], request.DryRun = "also-good", true
	reply := must(w.Apply(t.Context(), request))
	if got := summary(reply.Changes); got != "added site c; changed route a -> b; changed password of a" {
		t.Error(got)
	}
	if got := reply.Changes[1].Details; !slices.Equal(got, []string{`statuses: (not set) => ["publish"]`}) {
		t.Error(got)
	}
	if !cmp.Equal(before, w.network()) || w.secret(store.PasswordSecrets+"a") != "good" || w.secret(store.SigningSecrets+"c") != "" {
		t.Error("the dry run stored something")
	}
}

func TestAStoredPasswordNeverFollowsANewAddress(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	oldSecret := w.sites["a"].pairing.Secret
	request := file("a")
	request.Config.Sites["a"], request.Passwords = route.Site{URL: address("c"), Username: "sync"}, nil
	_, err := w.Apply(t.Context(), request)
	wantRefusal(t, err, "invalid", "needs an application_password")

	request.Passwords = map[string]string{"a": "good"}
	if w.apply(request); w.accepts("a", oldSecret) || !w.accepts("a", w.sites["c"].pairing.Secret) {
		t.Error("the old address can still sign, or the new one cannot")
	}
}

func TestAPasswordThatCannotBeStoredIsAMistake(t *testing.T) {
	for password, want := range map[string]string{"{{ news_password }}": "template", strings.Repeat("x", 2000): "too long"} {
		request := file("a")
		request.Passwords["a"] = password
		_, err := newWorld(t).Apply(t.Context(), request)
		wantRefusal(t, err, "invalid", want)
	}
}

func TestAddressesNeedTheHubsLeave(t *testing.T) {
	for _, test := range []struct {
		url     string
		guard   netguard.Options
		refusal string
	}{
		{"http://127.0.0.1:81", netguard.Options{}, "--allow-private-sites"},
		{"https://10.1.2.3", netguard.Options{AllowHTTP: true}, "--allow-private-sites"},
		{"https://wp.localhost", netguard.Options{}, "--allow-private-sites"},
		{"http://a.test", netguard.Options{}, "--allow-http"},
		{"https://[fe80::1]", netguard.Options{AllowPrivate: true}, "link-local"},
		{"https://100.64.0.1", netguard.Options{}, "--allow-private-sites"},
		{"https://192.0.2.1", netguard.Options{AllowPrivate: true}, "reserved"},
		{"http://11.0.0.1", netguard.Options{AllowPrivate: true}, "--allow-http"},
		{"https://11.0.0.1", netguard.Options{}, ""},
		{"http://wp.localhost", netguard.Options{AllowPrivate: true}, ""},
		{"http://a.test", netguard.Options{AllowPrivate: true}, ""},
		{"http://a.test", netguard.Options{AllowHTTP: true}, ""},
		{"http://127.0.0.1:81", netguard.Options{AllowPrivate: true}, ""},
	} {
		config, request := newWorld(t).config, file("a")
		config.Guard, request.Config.Sites["a"] = test.guard, route.Site{URL: test.url, Username: "u"}
		if _, err := setup.New(config).Apply(t.Context(), request); test.refusal != "" {
			wantRefusal(t, err, "invalid", test.refusal)
		} else if err != nil {
			t.Errorf("%s: %v", test.url, err)
		}
	}
}

func TestSectionsAreCheckedStoredAndDropped(t *testing.T) {
	w := newWorld(t)
	request := file("a")
	request.Config.Sections = map[string]json.RawMessage{"chores": json.RawMessage(`[1]`)}
	_, err := w.Apply(t.Context(), request)
	wantRefusal(t, err, "invalid", "does not know")

	var applied []string
	w.config.Sections = map[string]setup.Section{"chores": {
		Check: func(json.RawMessage, route.Network) []route.Mistake { return nil },
		Applied: func(_ context.Context, value json.RawMessage) error {
			applied = append(applied, string(value))
			return nil
		},
	}}
	w.Setup = setup.New(w.config)
	w.apply(request)
	if got := string(must(w.Export(t.Context())).Sections["chores"]); got != "[1]" {
		t.Errorf("exported %q", got)
	}
	if got := summary(w.apply(file("a")).Changes); got != "removed chores" || !slices.Equal(applied, []string{"[1]", ""}) {
		t.Errorf("got %s after %q", got, applied)
	}
}
