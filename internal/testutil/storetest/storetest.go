// Package storetest is the contract suite that every back end passes.
package storetest

import (
	"context"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/postferry/postferry/shared/store"
)

// Consumer feeds the back end's messages to the handlers until ctx ends.
type Consumer func(ctx context.Context, handlers map[store.Queue]store.Handler)

// Run checks an empty back end against the contracts of package store.
func Run(t *testing.T, backend store.Backend, consume Consumer) {
	t.Run("table", func(t *testing.T) { testTable(t, backend.Table) })
	t.Run("blobs", func(t *testing.T) { testBlobs(t, backend.Blobs) })
	t.Run("secrets", func(t *testing.T) { testSecrets(t, backend.Secrets) })
	t.Run("queues", func(t *testing.T) { testQueues(t, backend.Queues, consume) })
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

func testSecrets(t *testing.T, secrets store.Secrets) {
	ctx := t.Context()
	const name = store.SigningSecrets + "news-1_a.b"
	missing := func(name string) {
		t.Helper()
		if _, err := secrets.Get(ctx, name); !errors.Is(err, store.ErrNotFound) {
			t.Fatalf("Get(%q) = %v, want ErrNotFound", name, err)
		}
	}
	missing(name)
	for _, value := range []string{"first", " zwéi\n{\"a\":{\"b\":1}} "} {
		check(t, secrets.Put(ctx, name, value))
		got, err := secrets.Get(ctx, name)
		check(t, err)
		equal(t, "value", got, value)
	}
	check(t, secrets.Put(ctx, store.AdminTokenSecret, "hash"))
	for _, odd := range []string{"signing/../admin-token", "/admin-token", "signing/", "signing", "admin-token/x", name + ":1", "signing/a b", ""} {
		missing(odd)
	}
	if secrets.Put(ctx, "../outside", "value") == nil || secrets.Put(ctx, name, "") == nil {
		t.Fatal("a bad name or an empty value was accepted")
	}
	for range 2 {
		check(t, secrets.Delete(ctx, name))
		missing(name)
	}
	check(t, secrets.Delete(ctx, store.AdminTokenSecret))
}
