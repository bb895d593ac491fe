package setup

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// Approver is a site's part in approving an Application Password. Its errors are *protocol.Error.
type Approver interface {
	// Discover looks at the site as a visitor.
	Discover(ctx context.Context) (*hubapi.Discovery, error)
	// Replace makes another password, and returns how to revoke the present one. It returns "" for a password that is not Postferry's own.
	Replace(ctx context.Context) (password string, revoke func(context.Context) error, err error)
}

// Discover says whether a site has the plugin, and where a person approves a password for it.
func (s *Setup) Discover(ctx context.Context, request hubapi.DiscoverRequest) (*hubapi.Discovery, error) {
	site, credentials := route.Site{URL: request.URL}, access.Credentials{Access: access.Tidy(request.Access)}
	if err := s.checkGiven(&site, credentials); err != nil {
		return nil, err
	}
	settings, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	name := siteAt(settings.Network, site.URL)
	if credentials, err = s.withStoredAccess(ctx, settings.Network, name, site, credentials); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, siteTimeout)
	defer cancel()
	found, err := s.config.Approver(site, credentials).Discover(ctx)
	if err != nil {
		return nil, err
	}
	found.Site = name
	return found, nil
}

// AddSite stores and pairs one site, once the site has accepted the credentials. For a site that the hub has,
// it replaces them. A new site stays out of Settings.Applied, so applying a file that lacks it keeps it.
func (s *Setup) AddSite(ctx context.Context, request hubapi.AddSiteRequest) (*hubapi.SiteReport, error) {
	site := route.Site{URL: request.URL, Username: strings.TrimSpace(request.Username)}
	credentials := access.Credentials{Password: route.TidyPassword(request.Password), Access: access.Tidy(request.Access)}
	if request.WithoutPlugin {
		site.Plugin = new(false)
	}
	if site.Username == "" || credentials.Password == "" {
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Make one on that site, under Users > Profile.", "A user name and its Application Password are needed.")
	}
	if err := s.checkGiven(&site, credentials); err != nil {
		return nil, err
	}
	before, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	name := cmp.Or(request.Site, siteAt(before.Network, site.URL), nameFor(site.URL, before.Network))
	planned, err := withAdded(*before, name, site, request.Hub)
	if err != nil {
		return nil, err
	}
	if credentials, err = s.withStoredAccess(ctx, before.Network, name, site, credentials); err != nil {
		return nil, err
	}
	if err := s.checkNewcomer(ctx, planned.Network, name, credentials); err != nil {
		return nil, err
	}
	revoke := func() []string { return nil }
	if request.Approved {
		credentials, revoke = s.replacePassword(ctx, site, credentials)
	}
	saved, err := s.storeAdded(ctx, before.Network, name, site, credentials, request.Hub)
	if err != nil {
		return nil, err
	}
	warnings := append(revoke(), loopbackWarnings(saved.Hub, site.URL)...)
	info, err := s.pairStored(ctx, saved, name)
	report, err := reportOn(saved.Network, name, info, err)
	if err == nil {
		report.Warnings = append(report.Warnings, warnings...)
	}
	return report, err
}

// checkGiven tidies a site's address, and refuses what the hub could not call or store.
func (s *Setup) checkGiven(site *route.Site, credentials access.Credentials) error {
	var err error
	if site.URL, err = route.TidyURL(site.URL); err != nil {
		return protocol.Refuse(hubapi.CodeInvalid, "Give the site's home page, such as https://example.org", "The site cannot be found: %v.", err)
	}
	if denied := s.checkURL(site.URL); denied != nil {
		return protocol.Refuse(hubapi.CodeInvalid, denied.Remedy, "%s", denied.Message)
	}
	if fault := passwordFault(credentials.Password); fault != "" {
		return protocol.Invalid("%s", fault)
	}
	if mistakes := credentials.Mistakes(*site); len(mistakes) > 0 {
		return protocol.Refuse(hubapi.CodeInvalid, mistakes[0].Remedy, "%s", mistakes[0].Message)
	}
	return nil
}

// withStoredAccess adds the web server's login and headers that the hub has for this very address.
func (s *Setup) withStoredAccess(ctx context.Context, network route.Network, name string, site route.Site, given access.Credentials) (access.Credentials, error) {
	if network.Sites[name].URL != site.URL {
		return given, nil
	}
	stored, err := s.password(ctx, name)
	credentials := access.FromSecret(stored).With(given.Access)
	credentials.Password = given.Password
	return credentials, err
}

// withAdded returns the settings with a site in them, and leaves those given untouched.
func withAdded(settings ledger.Settings, name string, site route.Site, hub string) (ledger.Settings, error) {
	if known, exists := settings.Network.Sites[name]; exists {
		if !route.SameAddress(known.URL, site.URL) {
			return settings, protocol.Refuse(hubapi.CodeInvalid, "Choose another name. To move a site, change its url in the file.", "The hub has a site named %s, at %s.", name, known.URL)
		}
		site.Webhooks, site.Groups = known.Webhooks, known.Groups
	}
	if other := siteAt(settings.Network, site.URL); other != "" && other != name {
		return settings, protocol.Refuse(hubapi.CodeInvalid, "Use that name.", "The hub has this site already, as %s.", other)
	}
	settings.Network = withSite(settings.Network, name, site)
	if mistakes := settings.Network.Mistakes(); len(mistakes) > 0 {
		return settings, refuseMistakes(mistakes)
	}
	// Otherwise the next apply would keep this user, and store the file's password for it.
	if _, inFile := settings.Applied.Sites[name]; inFile {
		settings.Applied = withSite(settings.Applied, name, site)
	}
	settings.Hub = cmp.Or(settings.Hub, strings.TrimRight(hub, "/"))
	return settings, checkHubURL(settings.Hub)
}

// checkNewcomer has the site accept the credentials before anything is stored.
func (s *Setup) checkNewcomer(ctx context.Context, network route.Network, name string, credentials access.Credentials) error {
	ctx, cancel := context.WithTimeout(ctx, siteTimeout)
	defer cancel()
	info, err := s.config.Open(name, network.Sites[name], credentials.Secret()).Info(ctx)
	if err != nil {
		return err
	}
	// Under another name the plugin would forget which posts are copies.
	if info.PairedAs != "" && info.PairedAs != name && info.Moved == "" {
		return protocol.Refuse(hubapi.CodeClash, "Remove it from that hub first, or add it under that name to take it over.",
			"The site already belongs to a hub, under the name %q.", info.PairedAs)
	}
	return checkDistinct(network, name, info)
}

// replacePassword swaps a password that a browser has seen for a new one. Call revoke once the result is stored: it returns warnings.
func (s *Setup) replacePassword(ctx context.Context, site route.Site, seen access.Credentials) (credentials access.Credentials, revoke func() []string) {
	limited, cancel := context.WithTimeout(ctx, 2*courtesyTimeout)
	defer cancel()
	password, revokeSeen, err := s.config.Approver(site, seen).Replace(limited)
	if password == "" {
		return seen, func() []string { return stillValid(err) }
	}
	credentials = seen
	credentials.Password = route.TidyPassword(password)
	return credentials, func() []string {
		limited, cancel := context.WithTimeout(ctx, courtesyTimeout)
		defer cancel()
		return stillValid(revokeSeen(limited))
	}
}

func stillValid(cause error) []string {
	if cause == nil {
		return nil
	}
	return []string{fmt.Sprintf("The password that went through your browser could not be replaced, so clear the last hour of its history. %v", cause)}
}

// storeAdded writes the settings first: they decide between two people who add one name at once.
func (s *Setup) storeAdded(ctx context.Context, before route.Network, name string, site route.Site, credentials access.Credentials, hub string) (*ledger.Settings, error) {
	var saved ledger.Settings
	err := s.config.Ledger.UpdateSettings(ctx, func(settings *ledger.Settings) (err error) {
		if saved, err = withAdded(*settings, name, site, hub); err == nil {
			*settings = saved
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("store %s: %w", name, err)
	}
	if err := s.putPassword(ctx, name, credentials); err != nil {
		return nil, err
	}
	if _, known := before.Sites[name]; known {
		return &saved, nil
	}
	if err := s.putKeys(ctx, name, freshKeys()); err != nil {
		return nil, err
	}
	return &saved, s.config.Engine.AwaitPairing(ctx, name)
}
