package setup

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Target is a site that another sends to, as the sender's owner may see it.
type Target struct {
	Site   string   `json:"site"`
	URL    string   `json:"url"`
	Groups []string `json:"groups,omitempty"`
	// Username is empty unless OwnCredentials says that the sender gave it.
	Username       string        `json:"username"`
	OwnCredentials bool          `json:"own_credentials"`
	Routes         []route.Route `json:"routes"`
}

// TargetRequest names a target: one that the sender has by Site, any other by URL and credentials.
type TargetRequest struct {
	Site     string `json:"site"`
	URL      string `json:"url"`
	Username string `json:"username"`
	Password string `json:"password"`
	// Access is given, and stored, only together with Password.
	hubapi.Access
	// Name is for a target that is new to the hub. Without it, one is made from the address.
	Name string `json:"name"`
	// WithoutPlugin marks a new target as one that is reached through core REST.
	WithoutPlugin bool `json:"without_plugin"`
	// Routes replace all those from the sender to the target.
	Routes []route.Route `json:"routes"`
	// Seen are the routes as the form showed them. If given, a change that others have made since is not undone.
	Seen []route.Route `json:"seen"`
}

// Targets lists the routes from a site, by target.
func (s *Setup) Targets(ctx context.Context, from string) ([]Target, error) {
	settings, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	targets := []Target{}
	for _, l := range linksOf(route.Network{Routes: settings.Network.From(from)}) {
		site := settings.Network.Sites[l.to]
		target := Target{Site: l.to, URL: site.URL, Groups: site.Groups, OwnCredentials: site.AddedBy == from, Routes: l.routes(settings.Network.Tidy())}
		if target.OwnCredentials {
			target.Username = site.Username
		}
		targets = append(targets, target)
	}
	return targets, nil
}

// TestTarget calls a target with the credentials given, or else the stored ones. It changes nothing.
func (s *Setup) TestTarget(ctx context.Context, from string, request TargetRequest) (*hubapi.SiteReport, error) {
	c, err := s.candidate(ctx, from, request)
	if err != nil {
		if problem := problemOf(err); problem != nil {
			return &hubapi.SiteReport{Site: request.Site, Problem: problem}, nil
		}
		return nil, err
	}
	info, err := s.verify(ctx, c)
	report, err := c.report(info, err)
	if err == nil && report.OK {
		report.Warnings = append(report.Warnings, s.compareIntegrations(ctx, c.settings.Network.Sites, c.testedRoutes(), c.to, info)...)
	}
	return report, err
}

// SaveTarget adds a target to a site, or changes its routes to one.
func (s *Setup) SaveTarget(ctx context.Context, from string, request TargetRequest) (*hubapi.SiteReport, error) {
	c, err := s.candidate(ctx, from, request)
	if err != nil {
		return nil, err
	}
	if len(c.routes) == 0 {
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Choose at least one post type.", "The target has no route.")
	}
	if _, err := c.into(c.settings.Network); err != nil {
		return nil, err
	}
	report := &hubapi.SiteReport{Site: c.to, URL: c.site.URL, OK: true}
	if c.password != "" {
		if report, err = s.admit(ctx, c); err != nil {
			return nil, err
		}
	}
	if name := strings.TrimSpace(request.Name); name != "" && name != c.to {
		report.Warnings = append(report.Warnings, fmt.Sprintf("The hub already has this site, which keeps the name %q.", c.to))
	}
	var saved ledger.Settings
	err = s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		network, err := c.into(settings.Network)
		if err == nil {
			settings.Network = network
			saved = *settings
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("store target: %w", err)
	}
	stale := []string{from}
	if c.storesCredentials() {
		if err := s.putPassword(ctx, c.to, c.credentials()); err != nil {
			return nil, err
		}
		if c.isNew {
			if err := s.putKeys(ctx, c.to, freshKeys()); err != nil {
				return nil, err
			}
			if err := s.config.Engine.AwaitPairing(ctx, c.to); err != nil {
				return nil, err
			}
		}
	}
	if c.password != "" {
		stale = append(stale, c.to)
	}
	report.Warnings = append(report.Warnings, s.refresh(ctx, &saved, withOutdatedModes(stale, c.settings, &saved)...)...)
	return report, nil
}

// admit checks the credentials that a sender gave for a target.
func (s *Setup) admit(ctx context.Context, c *candidate) (*hubapi.SiteReport, error) {
	info, err := s.verify(ctx, c)
	if err != nil {
		return nil, err
	}
	report, err := c.report(info, nil)
	if err != nil || c.storesCredentials() {
		return report, err
	}
	// The route will write with someone else's credentials, so those given must
	// be good for as much. Being allowed to pair proves that.
	if _, err := s.pair(ctx, c.settings, c.to, s.config.Open(c.to, c.site, c.credentials().Secret())); err != nil {
		return nil, err
	}
	report.Warnings = append(report.Warnings, "The hub already has credentials for this site, and keeps using them.")
	return report, nil
}

func (s *Setup) verify(ctx context.Context, c *candidate) (*protocol.Info, error) {
	site := s.config.Open(c.to, c.site, c.credentials().Secret())
	if c.password == "" {
		var err error
		if site, err = s.open(ctx, c.to, c.site); err != nil {
			return nil, err
		}
	}
	info, err := probe(ctx, site, true)
	if err != nil || !c.isNew {
		return info, err
	}
	if siteAt(c.settings.Network, info.Addresses.Home) != "" {
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Use that address.", "The site gives its own address as %s.", info.Addresses.Home)
	}
	if info.PairedAs != "" && info.Moved == "" {
		return nil, protocol.Refuse(hubapi.CodeClash, "Remove it from that hub first, or ask this hub's operator to add it.",
			"The site already belongs to a hub, under the name %q.", info.PairedAs)
	}
	return info, nil
}

// RemoveTarget ends a site's routes to a target. The target leaves the network
// with them if this site added it and nothing else uses it.
func (s *Setup) RemoveTarget(ctx context.Context, from, to string) error {
	var before, saved ledger.Settings
	var gone map[string]route.Site
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) error {
		before = *settings
		l, network := link{from, to}, settings.Network
		if len(l.routes(network)) == 0 {
			return noSuchTarget(to)
		}
		network.Routes = slices.DeleteFunc(slices.Clone(network.Routes), l.joins)
		_, inFile := settings.Applied.Sites[to]
		used := slices.ContainsFunc(network.Routes, func(r route.Route) bool { return r.From == to || r.To == to })
		gone = nil
		if site := network.Sites[to]; site.AddedBy == from && !inFile && !used {
			gone, network = map[string]route.Site{to: site}, withoutSite(network, to)
		}
		settings.Network = network
		saved = *settings
		return nil
	})
	if err != nil {
		return fmt.Errorf("remove target: %w", err)
	}
	// The routes are gone whether or not the sites hear of it: the hub sends only along routes.
	s.release(ctx, gone)
	s.refresh(ctx, &saved, withOutdatedModes([]string{from}, &before, &saved)...)
	return nil
}

func noSuchTarget(name string) *protocol.Error {
	return protocol.Refuse(protocol.CodeNotFound, "Reload the page.", "This site does not send to %q.", name)
}
