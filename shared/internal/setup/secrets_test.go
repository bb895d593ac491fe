package setup_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// slowSecrets takes three writes a second, and answers the readers of a moment together, as the adapter for SSM does.
type slowSecrets struct {
	store.Secrets
	writes int
}

func (s *slowSecrets) Get(ctx context.Context, name string) (string, error) {
	time.Sleep(100 * time.Millisecond)
	return s.Secrets.Get(ctx, name)
}

func (s *slowSecrets) Put(ctx context.Context, name, value string) error {
	if time.Sleep(time.Second / 3); ctx.Err() != nil {
		return ctx.Err()
	}
	s.writes++
	return s.Secrets.Put(ctx, name, value)
}

func TestAFirstApplyOf500SitesGoesOnWhereItStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const sites, requestLasts = 500, 28 * time.Second
		config := newWorld(t).config
		secrets := &slowSecrets{Secrets: config.Secrets}
		config.Secrets = secrets
		request := hubapi.ApplyRequest{Hub: "https://hub.test", Passwords: map[string]string{}}
		request.Config.Sites = map[string]route.Site{}
		for i := range sites {
			name := fmt.Sprint("site", i)
			request.Config.Sites[name], request.Passwords[name] = route.Site{URL: address(name), Username: "sync"}, "good"
		}
		for began := time.Now(); ; {
			ctx, cancel := context.WithTimeout(t.Context(), requestLasts)
			_, err := setup.New(config).Apply(ctx, request)
			if cancel(); err == nil {
				t.Logf("it took %v", time.Since(began))
				break
			}
			if problem, ok := errors.AsType[*protocol.Error](err); !ok || problem.Code != hubapi.CodeUnfinished || time.Since(began) > 8*time.Minute {
				t.Fatalf("after %v: %v", time.Since(began), err)
			}
		}
		settings, err := config.Ledger.Settings(t.Context())
		if err != nil || len(settings.Network.Sites) != sites || secrets.writes != 2*sites {
			t.Errorf("%d secrets were written for %d sites: %v", secrets.writes, len(settings.Network.Sites), err)
		}
	})
}
