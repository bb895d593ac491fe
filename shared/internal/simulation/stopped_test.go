package simulation

import (
	"context"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// locked is a site that refuses the hub's password for a while.
type locked struct {
	protocol.Site
	*lock
}

type lock struct {
	// all refuses every call, and writes only those.
	all, writes bool
	refusals    int
}

func (l *lock) refuse() error {
	l.refusals++
	return &protocol.Error{Code: protocol.CodeCredentials, Lasting: true}
}

func (s locked) Info(context.Context) (*protocol.Info, error) {
	if s.all {
		return nil, s.refuse()
	}
	return &protocol.Info{}, nil
}

func (s locked) Read(ctx context.Context, request protocol.ReadRequest) (*protocol.ReadReply, error) {
	if s.all {
		return nil, s.refuse()
	}
	return s.Site.Read(ctx, request)
}

func (s locked) Resolve(ctx context.Context, request protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	if s.all || s.writes {
		return nil, s.refuse()
	}
	return s.Site.Resolve(ctx, request)
}

func TestAStoppedSiteComesBackByItself(t *testing.T) {
	for name, l := range map[string]*lock{"every call is refused": {all: true}, "only deliveries are": {writes: true}} {
		t.Run(name, func(t *testing.T) {
			w := scripted("ab ba")
			a, b, open := w.sites[0], w.sites[1], w.engine.Sites.Open
			w.engine.Sites.Open = func(name string, site route.Site, password string) protocol.Site {
				if name == "b" {
					return locked{open(name, site, password), l}
				}
				return open(name, site, password)
			}
			pass := func(span time.Duration) {
				for end := w.clock.Add(span); w.clock.Before(end); w.clock = w.clock.Add(time.Minute) {
					must(w.engine.Recovery.Tick(t.Context()))
					w.work(2000)
				}
			}
			isStopped := func() bool {
				_, stopped, err := w.engine.Health.Standing(t.Context(), "b")
				must(err)
				return stopped
			}
			ours, theirs := w.create(a, "post"), w.create(b, "post")
			pass(24 * time.Hour)
			if !isStopped() || l.refusals > 11 {
				t.Fatalf("after a day, stopped is %t and %d logins were refused", isStopped(), l.refusals)
			}
			*l = lock{}
			pass(6*time.Hour + 5*time.Minute)
			if isStopped() || b.byGID(ours.gid) == nil || a.byGID(theirs.gid) == nil {
				t.Errorf("stopped is %t, b has %v and a has %v", isStopped(), b.byGID(ours.gid), a.byGID(theirs.gid))
			}
		})
	}
}
