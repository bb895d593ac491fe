package local

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
)

// serveOnce starts and stops a hub, and returns the token that it made, if any.
func serveOnce(t *testing.T, config Config) (created string, err error) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	config.Log = quiet
	config.TokenCreated = func(token string) { created = token }
	config.Ready = func(string) { stop() }
	err = Serve(ctx, config)
	return created, err
}

func TestTokenIsMadeOnceKeptAndReplaced(t *testing.T) {
	config := Config{DataDir: t.TempDir(), Listen: "127.0.0.1:0"}
	expectStored := func(token string) {
		t.Helper()
		stored, err := os.ReadFile(filepath.Join(config.DataDir, secretsDir, "admin-token"))
		check(t, err)
		if want := fmt.Sprintf("%x", sha256.Sum256([]byte(token))); string(stored) != want {
			t.Fatalf("stored %q, want the hash of %q", stored, token)
		}
	}
	made, err := serveOnce(t, config)
	check(t, err)
	if len(made) < 32 {
		t.Fatalf("made the token %q", made)
	}
	for _, step := range []struct{ given, valid string }{{"", made}, {"chosen", "chosen"}, {"", "chosen"}} {
		config.Token = step.given
		again, err := serveOnce(t, config)
		check(t, err)
		if again != "" {
			t.Fatal("made a second token")
		}
		expectStored(step.valid)
	}
}

func TestATakenPortSpendsNoToken(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	defer taken.Close()
	if made, err := serveOnce(t, Config{DataDir: t.TempDir(), Listen: taken.Addr().String()}); err == nil || made != "" {
		t.Fatalf("made %q, error %v", made, err)
	}
}
