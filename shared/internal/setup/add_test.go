package setup_test

import (
	"context"
	"errors"
	"testing"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func addition(name, password string) hubapi.AddSiteRequest {
	return hubapi.AddSiteRequest{Site: name, URL: address(name), Username: "owner", Password: password, Hub: "https://hub.test"}
}

func TestAnAddedSiteOutlastsAFileThatLacksIt(t *testing.T) {
	w := newWorld(t)
	if report := must(w.AddSite(t.Context(), addition("c", "go od"))); !report.OK || !w.accepts("c", w.sites["c"].pairing.Secret) {
		t.Fatalf("c is not paired: %+v", report)
	}
	for range 2 {
		if reply := w.apply(file("ab", posts("a", "b"))); summary(reply.Kept) != "added site c" || w.secret(store.PasswordSecrets+"c") != "good" {
			t.Errorf("kept: %v", reply.Kept)
		}
	}
}

func TestAddingRefusesWithoutStoring(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	w.sites["c"].pairing.Site = "elsewhere"
	for _, c := range []struct{ name, site, password, code, text string }{
		{"b", "b", "bad", "credentials", "Wrong password"},
		{"b", "b", " ", "invalid", "are needed"},
		{"a", "b", "good", "invalid", "has a site named a"},
		{"A", "b", "good", "invalid", "differ only in case"},
		{"b/../a", "b", "good", "invalid", "cannot be the name"},
		{"b", "a", "good", "invalid", "already, as a"},
		{"c", "c", "good", "clash", `"elsewhere"`},
	} {
		request := addition(c.site, c.password)
		request.Site = c.name
		_, err := w.AddSite(t.Context(), request)
		wantRefusal(t, err, c.code, c.text)
	}
	if len(w.network().Sites) != 1 || w.secret(store.PasswordSecrets+"b")+w.secret(store.PasswordSecrets+"c") != "" {
		t.Errorf("something was stored: %v", w.network())
	}
}

func TestTheFilesUserComesBackWithTheFilesPassword(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	must(w.AddSite(t.Context(), addition("a", "also-good")))
	login := func() string { return w.network().Sites["a"].Username + ":" + w.secret(store.PasswordSecrets+"a") }
	if got := login(); got != "owner:also-good" {
		t.Error(got)
	}
	if w.apply(file("a")); login() != "sync:good" {
		t.Error(login())
	}
}

type replacer struct {
	setup.Approver
	password string
	err      error
	revoke   func(context.Context) error
}

func (r replacer) Replace(context.Context) (string, func(context.Context) error, error) {
	return r.password, r.revoke, r.err
}

func TestAnApprovedPasswordIsRevokedOnlyOnceItsSuccessorIsStored(t *testing.T) {
	var w *world
	var storedAtRevocation string
	revoke := func(context.Context) error { storedAtRevocation = w.secret(store.PasswordSecrets + "a"); return nil }
	for _, c := range []struct {
		approver        replacer
		stored, revoked string
		warnings        int
	}{
		{replacer{password: "also-good", revoke: revoke}, "also-good", "also-good", 0},
		{replacer{err: errors.New("blocked")}, "good", "", 1},
	} {
		w, storedAtRevocation = newWorld(t), ""
		w.config.Approver = func(route.Site, access.Credentials) setup.Approver { return c.approver }
		request := addition("a", "good")
		request.Approved = true
		report := must(setup.New(w.config).AddSite(t.Context(), request))
		if w.secret(store.PasswordSecrets+"a") != c.stored || storedAtRevocation != c.revoked || len(report.Warnings) != c.warnings {
			t.Errorf("stored %q, at the revocation %q, warnings %q", w.secret(store.PasswordSecrets+"a"), storedAtRevocation, report.Warnings)
		}
	}
}
