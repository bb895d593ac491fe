package setup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// Remove takes a site and its routes out of the network. Its posts stay as they are.
func (s *Setup) Remove(ctx context.Context, name string) (*hubapi.RemoveReply, error) {
	var before, after ledger.Settings
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		if _, ok := settings.Network.Sites[name]; !ok {
			return noSuchSite(name, settings.Network)
		}
		before = *settings
		// Applied forgets it too, so that a file which still lists it adds it again.
		settings.Network, settings.Applied = withoutSite(settings.Network, name), withoutSite(settings.Applied, name)
		after = *settings
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("remove %s: %w", name, err)
	}
	var sources []string
	for _, l := range linksOf(before.Network) {
		if l.to == name {
			sources = append(sources, l.from)
		}
	}
	warnings := s.release(ctx, map[string]route.Site{name: before.Network.Sites[name]})
	warnings = append(warnings, s.refresh(ctx, &after, withOutdatedModes(sources, &before, &after)...)...)
	return &hubapi.RemoveReply{Changes: diff(before.Network, after.Network), Warnings: warnings}, nil
}

// release unpairs removed sites and drops what the hub holds of them. It returns warnings.
func (s *Setup) release(ctx context.Context, sites map[string]route.Site) []string {
	return eachAtOnce(keysOf(sites), func(name string) string {
		unpaired := s.unpair(ctx, name, sites[name])
		err := errors.Join(
			s.config.Secrets.Delete(ctx, store.SigningSecrets+name),
			s.config.Secrets.Delete(ctx, store.PasswordSecrets+name),
			s.config.Engine.Forget(ctx, name),
		)
		if err != nil {
			return fmt.Sprintf("The hub could not clear everything of %s (%v). Add the site and remove it again.", name, err)
		}
		if unpaired != nil {
			return fmt.Sprintf("%s was not told that it is removed, so deactivate the plugin there. %v", name, unpaired)
		}
		return ""
	})
}

func (s *Setup) unpair(ctx context.Context, name string, address route.Site) error {
	ctx, cancel := context.WithTimeout(ctx, courtesyTimeout)
	defer cancel()
	site, err := s.open(ctx, name, address)
	if err != nil {
		return err
	}
	info, err := site.Info(ctx)
	if err != nil || info.PairedAs != name {
		return err
	}
	_, err = site.Pair(ctx, protocol.Pairing{SendTypes: []string{}, Targets: []protocol.Target{}})
	return err
}

// refresh pairs sites whose targets have changed. It returns warnings.
func (s *Setup) refresh(ctx context.Context, settings *ledger.Settings, names ...string) []string {
	return eachAtOnce(names, func(name string) string {
		ctx, cancel := context.WithTimeout(ctx, 2*courtesyTimeout)
		defer cancel()
		if _, err := s.pairStored(ctx, settings, name); err != nil {
			return fmt.Sprintf("%s was not told of its new targets, so save or apply again. %v", name, err)
		}
		return ""
	})
}

// eachAtOnce runs work for all names in parallel, and returns the texts that are not empty.
func eachAtOnce(names []string, work func(name string) string) []string {
	texts := make([]string, len(names))
	var running sync.WaitGroup
	for i, name := range names {
		running.Go(func() { texts[i] = work(name) })
	}
	running.Wait()
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}
