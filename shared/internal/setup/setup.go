// Package setup changes a hub's sites, routes and secrets, for the operator
// and for the owners of sites, and pairs the sites.
package setup

import (
	"context"
	"encoding/json"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/suggest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/netguard"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// A request on AWS ends after 29 seconds, and these leave time to answer.
const (
	siteTimeout     = 20 * time.Second
	courtesyTimeout = 5 * time.Second
)

// Ledger keeps the settings.
type Ledger interface {
	Settings(ctx context.Context) (*ledger.Settings, error)
	UpdateSettings(ctx context.Context, change func(*ledger.Settings) error) error
}

// Engine is told when a site comes and goes.
type Engine interface {
	// AwaitPairing shows a site as not connected, until NotePairing is told of a success.
	AwaitPairing(ctx context.Context, site string) error
	// NotePairing takes the result of a pairing: nil, or why it failed.
	NotePairing(ctx context.Context, site string, problem *protocol.Error) error
	// Reconnect clears a site's failures, and tries it at once. A pause stays.
	Reconnect(ctx context.Context, site string) error
	// Forget drops the work and failures of a site that was removed.
	Forget(ctx context.Context, site string) error
}

// Section is a further top-level key of the configuration file, kept in ledger.Settings.Extra.
type Section struct {
	// Check lists what is wrong with a value. The paths start with the section's key.
	Check func(value json.RawMessage, network route.Network) []route.Mistake
	// Seal, unless nil, stores the secrets in a value, and returns it without them. A dry run stores nothing.
	Seal func(ctx context.Context, value, current json.RawMessage, dryRun bool) (json.RawMessage, error)
	// Applied, unless nil, runs after each apply. The value is nil when the file has none.
	Applied func(ctx context.Context, value json.RawMessage) error
}

// Config holds what Setup works with.
type Config struct {
	Ledger  Ledger
	Secrets store.Secrets
	Engine  Engine
	// Open returns a site whose errors are *protocol.Error. The secret holds access.Credentials.
	Open func(name string, site route.Site, secret string) protocol.Site
	// Approver returns a site's part in approving a password.
	Approver func(site route.Site, credentials access.Credentials) Approver
	// Guard is what Open's client allows.
	Guard    netguard.Options
	Sections map[string]Section
	// Now defaults to time.Now.
	Now func() time.Time
}

// Setup acts on one hub's settings. It returns a caller's mistake as
// *protocol.Error, or as *hubapi.Error where it lists mistakes.
type Setup struct {
	config Config
	// keepsOverlap leaves a replaced signing secret valid after a pairing.
	keepsOverlap bool
}

// New returns a Setup.
func New(config Config) *Setup {
	if config.Now == nil {
		config.Now = time.Now
	}
	return &Setup{config: config}
}

// Export returns the sites, routes and sections as they are now.
func (s *Setup) Export(ctx context.Context) (*hubapi.Config, error) {
	settings, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	config := &hubapi.Config{Network: withGroups(settings), Sections: map[string]json.RawMessage{}}
	for key := range s.config.Sections {
		if value, ok := settings.Extra[key]; ok {
			config.Sections[key] = value
		}
	}
	return config, nil
}

// CheckSite returns a refusal unless the hub has a site of that name.
func (s *Setup) CheckSite(ctx context.Context, name string) error {
	_, err := s.settingsWith(ctx, name)
	return err
}

func (s *Setup) settingsWith(ctx context.Context, name string) (*ledger.Settings, error) {
	settings, err := s.config.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	if _, ok := settings.Network.Sites[name]; !ok {
		return nil, noSuchSite(name, settings.Network)
	}
	return settings, nil
}

func noSuchSite(name string, network route.Network) *protocol.Error {
	remedy := suggest.Among(name, network.Names())
	if remedy == "" {
		remedy = "The hub has no sites yet: run postferry site add, or postferry apply."
	}
	return protocol.Refuse(protocol.CodeNotFound, remedy, "There is no site named %q.", name)
}
