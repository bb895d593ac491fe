package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// network is the settings, indexed.
type network struct {
	*merge.Graph
	Sites    map[string]route.Site
	settings *ledger.Settings
	// names is sorted.
	names []string
}

func (e *Engine) network(ctx context.Context) (*network, error) {
	settings, err := e.Ledger.Settings(ctx)
	if err != nil {
		return nil, err
	}
	net := e.current.Load()
	if net == nil || net.settings != settings {
		net = &network{merge.NewGraph(settings.Network), settings.Network.Sites, settings, slices.Sorted(maps.Keys(settings.Network.Sites))}
		e.current.Store(net)
	}
	return net, nil
}

func (n *network) isSource(site string) bool { return len(n.From(site)) > 0 }

// networkWith returns the network, if it has all the sites named.
func (e *Engine) networkWith(ctx context.Context, sites ...string) (*network, error) {
	net, err := e.network(ctx)
	if err != nil {
		return nil, err
	}
	for _, site := range sites {
		if _, known := net.Sites[site]; !known {
			return nil, unknownSite(site)
		}
	}
	return net, nil
}

func unknownSite(name string) error { return notFound("The hub has no site named %q.", excerpt(name)) }

// passwordLasts spares the secret store, which allows few reads a second.
const passwordLasts = 30 * time.Second

type client struct {
	protocol.Site
	net      *network
	password string
	read     time.Time
}

// Connect returns the connection to a site.
func (e *Engine) Connect(ctx context.Context, name string) (protocol.Site, error) {
	net, err := e.networkWith(ctx, name)
	if err != nil {
		return nil, err
	}
	return e.connect(ctx, net, name)
}

// connect keeps a connection while its settings hold, since it learns the site's limits.
func (e *Engine) connect(ctx context.Context, net *network, name string) (protocol.Site, error) {
	site, known := net.Sites[name]
	if !known {
		return nil, unknownSite(name)
	}
	stored, _ := e.clients.Load(name)
	c, kept := stored.(client)
	if kept && c.net == net && e.Now().Sub(c.read) < passwordLasts {
		return c.Site, nil
	}
	password, err := e.Secrets.Get(ctx, store.PasswordSecrets+name)
	if errors.Is(err, store.ErrNotFound) {
		return nil, &protocol.Error{Code: protocol.CodeCredentials, Message: "The hub has no password for " + name + ".", Remedy: "Run postferry apply.", Lasting: true}
	} else if err != nil {
		return nil, fmt.Errorf("read password of %s: %w", name, err)
	}
	if !kept || c.password != password || !reflect.DeepEqual(c.net.Sites[name], site) {
		c.Site = e.Open(name, site, password)
	}
	e.clients.Store(name, client{c.Site, net, password, e.Now()})
	return c.Site, nil
}

// usedOldPassword reports whether a site's password has changed since it was last read, or may have.
func (e *Engine) usedOldPassword(ctx context.Context, name string) bool {
	stored, kept := e.clients.LoadAndDelete(name)
	if !kept {
		return false
	}
	password, err := e.Secrets.Get(ctx, store.PasswordSecrets+name)
	return err != nil || password != stored.(client).password
}
