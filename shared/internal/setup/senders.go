package setup

import (
	"context"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Senders lists the sites that send to a site, with its owner's choices.
func (s *Setup) Senders(ctx context.Context, name string) (*hubapi.SenderList, error) {
	settings, err := s.settingsWith(ctx, name)
	if err != nil {
		return nil, err
	}
	return &hubapi.SenderList{Senders: sendersTo(settings, name)}, nil
}

// Choose stores what a site's owner has decided about a sender. It is kept apart from the routes, so that no apply, and no sender, can erase it.
func (s *Setup) Choose(ctx context.Context, name, sender string, choices route.Choices) (*hubapi.SenderList, error) {
	if !slices.Contains([]route.LocalEdits{"", route.KeepEdits, route.Lock}, choices.LocalEdits) {
		return nil, protocol.Invalid("local_edits is keep or lock, or is left out to follow the route.")
	}
	var saved ledger.Settings
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		if len(link{sender, name}.routes(settings.Network)) == 0 {
			return protocol.NotFound("No route leads from %.60q to %.60s.", sender, name)
		}
		settings.Choose(name, sender, choices)
		saved = *settings
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &hubapi.SenderList{Senders: sendersTo(&saved, name), Warnings: s.refresh(ctx, &saved, name)}, nil
}

func sendersTo(settings *ledger.Settings, name string) []hubapi.Sender {
	graph, senders := merge.NewGraph(settings.Network), []hubapi.Sender{}
	into := route.Network{Routes: graph.Into(name)}
	for _, l := range linksOf(into) {
		sender := hubapi.Sender{Site: l.from, URL: settings.Network.Sites[l.from].URL, Choices: settings.Choices[name][l.from]}
		routes := l.routes(into)
		for _, r := range routes {
			for _, sent := range r.PostTypes {
				sender.PostTypes = append(sender.PostTypes, r.TypeOnTarget(sent))
				sender.TwoWay = sender.TwoWay || graph.Downstream(name, r.TypeOnTarget(sent))[l.from]
			}
		}
		sender.PostTypes, sender.Fixed = slices.Compact(slices.Sorted(slices.Values(sender.PostTypes))), fixedBy(routes)
		senders = append(senders, sender)
	}
	slices.SortFunc(senders, func(a, b hubapi.Sender) int { return strings.Compare(a.Site, b.Site) })
	return senders
}

// fixedBy returns the choices that every one of some routes has made already.
func fixedBy(routes []route.Route) route.Choices {
	fixed := route.Choices{Offer: true, Review: true, NoNewTerms: true, Credit: true, LocalEdits: routes[0].LocalEdits}
	for _, r := range routes {
		fixed.Offer, fixed.Review = fixed.Offer && r.Arrival == route.Offer, fixed.Review && r.Updates == route.Review
		fixed.NoNewTerms, fixed.Credit = fixed.NoNewTerms && !r.CreatesTerms(), fixed.Credit && r.Credit
		if r.LocalEdits != fixed.LocalEdits || r.LocalEdits == route.Overwrite {
			fixed.LocalEdits = ""
		}
	}
	return fixed
}

// hasInbox reports whether a route offers a site its posts, or holds their updates.
func hasInbox(network route.Network, name string) bool {
	return slices.ContainsFunc(network.Routes, func(r route.Route) bool {
		return r.To == name && (r.Arrival == route.Offer || r.Updates == route.Review)
	})
}

// inboxWarnings names the rules of the routes into a site that its plugin, if it has one, is too old for.
func inboxWarnings(network route.Network, name string, info *protocol.Info) (warnings []string) {
	if info.HasInbox {
		return nil
	}
	if hasInbox(network, name) {
		warnings = append(warnings, "Only the present Postferry plugin shows the site's editors their inbox. Until then, use postferry inbox "+name+".")
	}
	if slices.ContainsFunc(network.Routes, func(r route.Route) bool { return r.To == name && r.Credit }) {
		warnings = append(warnings, "Only the present Postferry plugin shows the credit line that a route asks for.")
	}
	return warnings
}
