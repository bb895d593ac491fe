package setup

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Pair tells a site its name, the hub's address, its signing secret and its targets.
func (s *Setup) Pair(ctx context.Context, name string) (*hubapi.SiteReport, error) {
	settings, err := s.settingsWith(ctx, name)
	if err != nil {
		return nil, err
	}
	for {
		info, err := s.pairStored(ctx, settings, name)
		if err != nil {
			return reportOn(settings.Effective(), name, info, err)
		}
		// An apply may have paired the site meanwhile, and this pairing would have put its former routes back.
		told := pairing(settings, name, "")
		if settings, err = s.settingsWith(ctx, name); err != nil {
			return nil, err
		}
		if reflect.DeepEqual(told, pairing(settings, name, "")) {
			return reportOn(settings.Effective(), name, info, nil)
		}
	}
}

// Test calls a site as the hub would, and changes nothing.
func (s *Setup) Test(ctx context.Context, name string) (*hubapi.SiteReport, error) {
	settings, err := s.settingsWith(ctx, name)
	if err != nil {
		return nil, err
	}
	site, err := s.open(ctx, name, settings.Network.Sites[name])
	if err != nil {
		return reportOn(settings.Network, name, nil, err)
	}
	info, err := probe(ctx, site, isTarget(settings.Network, name))
	if err == nil && info.PairedAs != name {
		err = protocol.Refuse("not_paired", "Run postferry apply.", "The site answers, but is not paired with this hub as %s.", name)
	}
	report, err := reportOn(settings.Effective(), name, info, err)
	if err == nil && report.OK {
		report.Warnings = append(report.Warnings, s.compareIntegrations(ctx, settings.Network.Sites, settings.Network.Routes, name, info)...)
	}
	return report, err
}

func isTarget(network route.Network, name string) bool {
	return slices.ContainsFunc(network.Routes, func(r route.Route) bool { return r.To == name })
}

// probe asks a site about itself, and sends a target a post that it does not store.
func probe(ctx context.Context, site protocol.Site, isTarget bool) (*protocol.Info, error) {
	ctx, cancel := context.WithTimeout(ctx, siteTimeout)
	defer cancel()
	info, err := site.Info(ctx)
	switch {
	case err != nil:
		return nil, err
	case !info.Enabled:
		return nil, switchedOff()
	case !isTarget || info.Moved != "":
		return info, nil
	}
	err = protocol.Rehearse(ctx, site)
	if failure, ok := errors.AsType[*protocol.Error](err); ok {
		failure.Message = "The site answers, but a test post did not get through. " + failure.Message
	}
	return info, err
}

func (s *Setup) pairStored(ctx context.Context, settings *ledger.Settings, name string) (*protocol.Info, error) {
	site, err := s.open(ctx, name, settings.Network.Sites[name])
	if err != nil {
		return nil, err
	}
	info, err := s.pair(ctx, settings, name, site)
	if problem := problemOf(err); problem != nil {
		cause := pairingFailure(problem, err)
		if err := s.config.Engine.NotePairing(ctx, name, cause); err != nil {
			return nil, err
		}
		return nil, cause
	}
	return info, err
}

// pairingFailure says who acts next. The hub does not repeat a refused login, which could lock the user out.
func pairingFailure(problem *hubapi.Problem, err error) *protocol.Error {
	failure, fromSite := errors.AsType[*protocol.Error](err)
	lasting := fromSite && failure.Lasting && failure.Code != protocol.CodePluginMissing
	next := " The hub keeps trying, and pairs it by itself."
	if lasting {
		next = " To connect it, run postferry apply."
	}
	return &protocol.Error{Code: problem.Code, Message: problem.Message, Remedy: strings.TrimSpace(problem.Remedy + next), Lasting: lasting}
}

// RetryPairing pairs a site that did not answer before. The site's failure is noted, and is no error.
func (s *Setup) RetryPairing(ctx context.Context, name string) error {
	// On AWS only the API may write secrets, so a rotation's overlap lasts until the next apply.
	background := *s
	background.keepsOverlap = true
	if _, err := background.Pair(ctx, name); problemOf(err) == nil {
		return err
	}
	return nil
}

func (s *Setup) pair(ctx context.Context, settings *ledger.Settings, name string, site protocol.Site) (*protocol.Info, error) {
	keys, err := s.keysWith(ctx, name, settings.Network.Sites[name].Webhooks)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, siteTimeout)
	defer cancel()
	info, err := site.Info(limited)
	if err != nil {
		return nil, err
	}
	if err := checkDistinct(settings.Network, name, info); err != nil {
		return nil, err
	}
	if info, err = site.Pair(limited, pairing(settings, name, keys.Current)); err != nil {
		return nil, err
	}
	if keys.PreviousUntil.Equal(untilPaired) && !s.keepsOverlap {
		if err := s.endOverlap(ctx, name, keys, hubapi.DefaultOverlapSeconds); err != nil {
			return nil, err
		}
	}
	if err := s.config.Engine.NotePairing(ctx, name, nil); err != nil {
		return nil, err
	}
	if err := s.config.Engine.Reconnect(ctx, name); err != nil {
		return nil, fmt.Errorf("wake %s: %w", name, err)
	}
	return info, nil
}

// checkDistinct refuses a second address of a site that the network has already.
func checkDistinct(network route.Network, name string, info *protocol.Info) error {
	if other := siteAt(network, info.Addresses.Home); other != "" && other != name {
		return protocol.Refuse(hubapi.CodeInvalid, "Remove one of them. If this is a clone, give it its own Site Address in WordPress.",
			"The site at %s calls itself %s, which is site %s.", network.Sites[name].URL, info.Addresses.Home, other)
	}
	return nil
}

func pairing(settings *ledger.Settings, name, secret string) protocol.Pairing {
	network := settings.Effective()
	result := protocol.Pairing{Site: name, URL: network.Sites[name].URL, Hub: settings.Hub, Secret: secret, SendTypes: []string{}, Targets: []protocol.Target{}}
	for _, l := range linksOf(route.Network{Routes: network.From(name)}) {
		types := typesOf(l.routes(network))
		result.Targets = append(result.Targets, protocol.Target{Site: l.to, URL: network.Sites[l.to].URL, Types: types, Groups: network.Sites[l.to].Groups})
	}
	result.Inbox = hasInbox(network, name)
	result.SendTypes = append(result.SendTypes, typesOf(network.From(name))...)
	result.LocalEdits = localEditsOn(merge.NewGraph(network), name)
	return result
}
