package setup

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

const (
	// secretsAtOnce lets a secret store answer several reads with one request.
	secretsAtOnce = 32
	// timeToFinish is kept from a request's deadline, for the last secrets and for the settings.
	timeToFinish = 8 * time.Second
)

// readSecrets returns the secrets in a folder by site, with "" for those that are missing.
func (s *Setup) readSecrets(ctx context.Context, folder string, sites []string) (map[string]string, error) {
	values := make([]string, len(sites))
	err := parallel.Each(sites, secretsAtOnce, func(i int, site string) (err error) {
		if values[i], err = s.config.Secrets.Get(ctx, folder+site); errors.Is(err, store.ErrNotFound) {
			return nil
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read secrets: %w", err)
	}
	bySite := make(map[string]string, len(sites))
	for i, site := range sites {
		bySite[site] = values[i]
	}
	return bySite, nil
}

// storeSecrets stores changed passwords, and new keys for the sites at new addresses. Parameter Store takes three
// a second, so for many sites it stops with hubapi.CodeUnfinished, and the same request goes on from there.
func (s *Setup) storeSecrets(ctx context.Context, before, after route.Network, credentials map[string]credentialChange) error {
	needsKeys, err := s.sitesNeedingKeys(ctx, before, after)
	if err != nil {
		return err
	}
	sites := slices.DeleteFunc(after.Names(), func(name string) bool {
		_, changed := credentials[name]
		return !changed && !needsKeys[name]
	})
	for i, name := range sites {
		if deadline, limited := ctx.Deadline(); limited && i > 0 && time.Until(deadline) < timeToFinish {
			return protocol.Refuse(hubapi.CodeUnfinished, "Apply again to go on.", "The secrets of %d sites are still to be stored.", len(sites)-i)
		}
		if change, ok := credentials[name]; ok {
			if err := s.putPassword(ctx, name, change.after); err != nil {
				return err
			}
		}
		if !needsKeys[name] {
			continue
		}
		// The keys come last, since they are what a further try goes by.
		if err := s.config.Engine.AwaitPairing(ctx, name); err != nil {
			return err
		}
		keys := freshKeys()
		keys.MadeFor = after.Sites[name].URL
		if err := s.putKeys(ctx, name, keys); err != nil {
			return err
		}
	}
	return nil
}

// sitesNeedingKeys names the sites at new addresses, since whatever was at the old one must not go on speaking
// for the name. It leaves out those for which an earlier try has made keys.
func (s *Setup) sitesNeedingKeys(ctx context.Context, before, after route.Network) (map[string]bool, error) {
	moved := slices.DeleteFunc(after.Names(), func(name string) bool { return route.SameAddress(before.Sites[name].URL, after.Sites[name].URL) })
	stored, err := s.readSecrets(ctx, store.SigningSecrets, moved)
	needing := map[string]bool{}
	for name, secret := range stored {
		var keys notice.Keys
		needing[name] = json.Unmarshal([]byte(secret), &keys) != nil || keys.MadeFor != after.Sites[name].URL
	}
	return needing, err
}
