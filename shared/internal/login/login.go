// Package login says who may operate the hub: the holder of the admin token, or of a console session.
// Links and sessions are kept in the ledger, so that any Lambda instance can answer any request.
package login

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

// How long a link can be used, and how long a session lasts however much it is used.
const (
	LinkLife    = 15 * time.Minute
	SessionLife = 12 * time.Hour
)

var (
	// ErrRefused reports a token, link or session that is wrong, used or too old.
	ErrRefused = errors.New("login refused")
	// ErrNoToken reports a hub whose admin token has not been set.
	ErrNoToken = errors.New("the hub has no admin token")
)

// CheckToken returns nil for the admin token.
func CheckToken(ctx context.Context, secrets store.Secrets, token string) error {
	stored, err := tokenHash(ctx, secrets)
	if err == nil && !equal(store.HashAdminToken(token), stored) {
		return ErrRefused
	}
	return err
}

func tokenHash(ctx context.Context, secrets store.Secrets) (string, error) {
	stored, err := secrets.Get(ctx, store.AdminTokenSecret)
	if errors.Is(err, store.ErrNotFound) {
		return "", ErrNoToken
	}
	if err != nil {
		return "", fmt.Errorf("read admin token: %w", err)
	}
	return strings.TrimSpace(stored), nil
}

func equal(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// digest lets the ledger recognise a secret that it does not hold.
func digest(parts ...string) string { return store.HashAdminToken(strings.Join(parts, "\n")) }

// grant is a link or a session, stored under the digest of its secret.
type grant struct {
	Expires time.Time `json:"expires"`
	// Seal ties the grant to the admin token, so that replacing the token ends it.
	Seal string `json:"seal"`
}

var (
	links    = ledger.Shelf[grant]{Partition: "login-link", TTL: LinkLife}
	sessions = ledger.Shelf[grant]{Partition: "login-session", TTL: SessionLife}
)

// Gate hands out and checks links and sessions.
type Gate struct {
	Ledger  *ledger.Ledger
	Secrets store.Secrets
	Now     func() time.Time
}

// Session is one browser's login.
type Session struct {
	// Secret is the value of its cookie.
	Secret string
}

// ID names the session in other records, and does not give its secret away.
func (s Session) ID() string { return digest(s.Secret) }

// FormToken is what the session's forms carry, and what another site's page cannot know.
func (s Session) FormToken() string { return digest("form", s.Secret) }

// Sent reports whether a form came from one of the session's pages.
func (s Session) Sent(formToken string) bool { return equal(formToken, s.FormToken()) }

// NewLink returns a link that starts one session.
func (g *Gate) NewLink(ctx context.Context) (*hubapi.ConsoleLink, error) {
	code, err := g.issue(ctx, links)
	if err != nil {
		return nil, err
	}
	return &hubapi.ConsoleLink{Path: "/console/login?code=" + code, Expires: g.Now().Add(LinkLife).UTC()}, nil
}

// StartWithLink uses up a link's code. Of several callers at once, one gets a session.
func (g *Gate) StartWithLink(ctx context.Context, code string) (Session, error) {
	version, err := g.check(ctx, links, code)
	if err != nil {
		return Session{}, err
	}
	batch := g.Ledger.Batch()
	links.At(digest(code)).Delete(batch, version)
	refused, err := batch.Commit(ctx)
	if err != nil {
		return Session{}, err
	}
	if len(refused) > 0 {
		return Session{}, ErrRefused
	}
	return g.start(ctx)
}

// StartWithToken starts a session for the holder of the admin token.
func (g *Gate) StartWithToken(ctx context.Context, token string) (Session, error) {
	if err := CheckToken(ctx, g.Secrets, token); err != nil {
		return Session{}, err
	}
	return g.start(ctx)
}

func (g *Gate) start(ctx context.Context) (Session, error) {
	secret, err := g.issue(ctx, sessions)
	return Session{Secret: secret}, err
}

// Check returns nil for a session that has not ended.
func (g *Gate) Check(ctx context.Context, session Session) error {
	_, err := g.check(ctx, sessions, session.Secret)
	return err
}

// End logs a session out.
func (g *Gate) End(ctx context.Context, session Session) error {
	batch := g.Ledger.Batch()
	sessions.At(session.ID()).Delete(batch, ledger.Always)
	return batch.Save(ctx)
}

func (g *Gate) issue(ctx context.Context, shelf ledger.Shelf[grant]) (string, error) {
	hash, err := tokenHash(ctx, g.Secrets)
	if err != nil {
		return "", err
	}
	secret, batch := rand.Text(), g.Ledger.Batch()
	shelf.At(digest(secret)).Put(batch, &grant{Expires: g.Now().Add(shelf.TTL), Seal: digest(secret, hash)}, ledger.Always)
	return secret, batch.Save(ctx)
}

// check returns the version of a valid grant's record. The back end removes expired records late, so it looks at the time itself.
func (g *Gate) check(ctx context.Context, shelf ledger.Shelf[grant], secret string) (string, error) {
	ref := shelf.At(digest(secret))
	snapshot, err := g.Ledger.Load(ctx, ref.Key)
	if err != nil {
		return "", err
	}
	found, err := ref.In(snapshot)
	if err != nil {
		return "", err
	}
	if found == nil || !g.Now().Before(found.Expires) {
		return "", ErrRefused
	}
	hash, err := tokenHash(ctx, g.Secrets)
	if err == nil && !equal(found.Seal, digest(secret, hash)) {
		err = ErrRefused
	}
	return snapshot.Version(ref.Key), err
}
