// Package network knows the sites and routes, and keeps a connection to each site.
package network

import (
	"context"
	"encoding/json"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// Network is the settings, indexed. It never changes. Its routes are as their targets' owners have narrowed them.
type Network struct {
	*merge.Graph
	Sites map[string]route.Site
	// Names lists the sites in order.
	Names    []string
	settings *ledger.Settings
}

// Section returns a further top-level key of the configuration file, or nil.
func (n *Network) Section(key string) json.RawMessage { return n.settings.Extra[key] }

// IsSource reports whether any route starts at a site.
func (n *Network) IsSource(site string) bool { return len(n.From(site)) > 0 }

// Config holds what a Directory works with.
type Config struct {
	Ledger  *ledger.Ledger
	Secrets store.Secrets
	// Open returns a site whose errors are *protocol.Error.
	Open func(name string, site route.Site, password string) protocol.Site
	Now  func() time.Time
}

// Directory finds the current network, and connects to its sites.
type Directory struct {
	Config

	current atomic.Pointer[Network]
	// clients holds a client for each site's name.
	clients sync.Map
}

// New returns a Directory.
func New(config Config) *Directory { return &Directory{Config: config} }

// Network returns the current sites and routes.
func (d *Directory) Network(ctx context.Context) (*Network, error) {
	settings, err := d.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	net := d.current.Load()
	if net == nil || net.settings != settings {
		net = &Network{merge.NewGraph(settings.Effective()), settings.Network.Sites, slices.Sorted(maps.Keys(settings.Network.Sites)), settings}
		net.PauseWhere(settings.IsPaused)
		d.current.Store(net)
	}
	return net, nil
}

// NetworkWith returns the network, if it has all the sites named.
func (d *Directory) NetworkWith(ctx context.Context, sites ...string) (*Network, error) {
	net, err := d.Network(ctx)
	if err != nil {
		return nil, err
	}
	for _, site := range sites {
		if _, known := net.Sites[site]; !known {
			return nil, UnknownSite(site)
		}
	}
	return net, nil
}

// UnknownSite is the error for a name that the network lacks.
func UnknownSite(name string) error {
	return protocol.NotFound("The hub has no site named %q.", wording.Excerpt(name))
}
