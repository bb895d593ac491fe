// Package corerest reaches a site that has no plugin, through WordPress's own
// REST API. What the plugin would keep in its tables is kept in the ledger.
package corerest

import (
	"context"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/plugin"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

const (
	codeUnsupported = "needs_plugin"
	// A catalog is loaded again after catalogLasts, and for a type that it lacks after catalogSettles.
	catalogLasts   = 5 * time.Minute
	catalogSettles = 5 * time.Second
	outboxCounted  = 1000
)

// Config holds what sites share.
type Config struct {
	Client *http.Client
	Ledger *ledger.Ledger
	// Files opens the files that the hub holds.
	Files protocol.Opener
	Now   func() time.Time
}

type site struct {
	Config
	*client
	name, url string
	cached    atomic.Pointer[catalog]
	// turn spares the ledger's lease the callers of one process.
	turn chan struct{}
	// bookmarks holds a bookmark for each type.
	bookmarks sync.Map
}

// New returns the site that the hub knows as name. It is safe for concurrent use.
func New(config Config, name string, login plugin.Login) protocol.Site {
	endpoint := plugin.NewEndpoint(config.Client, login)
	return &site{Config: config, client: &client{endpoint: endpoint, now: config.Now}, name: name, url: login.URL, turn: make(chan struct{}, 1)}
}

// visit is one call of a protocol.Site method.
type visit struct {
	*site
	*catalog
	shelves
	pairing pairing
}

func (s *site) visit(ctx context.Context) (*visit, error) {
	p, err := pairings.At(s.name).Get(ctx, s.Ledger)
	if err != nil {
		return nil, err
	}
	v := &visit{site: s, catalog: s.cached.Load()}
	if p != nil {
		v.pairing = *p
	}
	v.shelves = shelvesOf(s.Ledger, s.name, v.pairing)
	if v.catalog == nil || v.loaded.Before(v.pairing.At) || s.Now().Sub(v.loaded) > catalogLasts {
		return v, v.reload(ctx)
	}
	return v, nil
}

func (v *visit) reload(ctx context.Context) (err error) {
	if v.catalog, err = loadCatalog(ctx, v.client); err == nil {
		v.cached.Store(v.catalog)
	}
	return err
}

// collection returns nil for a type that the REST API does not show.
func (v *visit) collection(ctx context.Context, itemType string) (*collection, error) {
	if v.types[itemType] == nil && v.Now().Sub(v.loaded) > catalogSettles {
		if err := v.reload(ctx); err != nil {
			return nil, err
		}
	}
	return v.types[itemType], nil
}

func hidden(itemType string) *protocol.Error {
	const remedy = "Install the Postferry plugin there."
	if protocol.KindOf(itemType) == protocol.File {
		return protocol.Refuse(codeUnsupported, remedy, "The REST API takes no file that is outside the media library.")
	}
	return protocol.Refuse(codeUnsupported, remedy, "The site's REST API does not show %q to the sync user.", strings.TrimPrefix(itemType, protocol.TermTypePrefix))
}

// Info polls a source, so that its outbox is as full as the plugin's would be.
func (s *site) Info(ctx context.Context) (*protocol.Info, error) {
	v, err := s.visit(ctx)
	if err != nil {
		return nil, err
	}
	if len(v.pairing.Sends) == 0 {
		// A kept catalog does not show that the site answers.
		_, err = s.get(ctx, "/wp/v2/users/me", params{"_fields": "id"}, &struct{}{})
	} else {
		err = v.poll(ctx)
	}
	if err != nil {
		return nil, err
	}
	return v.info(ctx)
}

func (v *visit) info(ctx context.Context) (info *protocol.Info, err error) {
	info = &protocol.Info{
		Protocol: protocol.Version, Name: v.title, Addresses: v.addresses(), Enabled: true,
		UnfilteredHTML: v.can["unfiltered_html"], Limits: v.limits(),
	}
	if v.pairing.Paired {
		info.PairedAs = v.name
	}
	for itemType, c := range v.types {
		if taxonomy, is := strings.CutPrefix(itemType, protocol.TermTypePrefix); is {
			info.Taxonomies = append(info.Taxonomies, taxonomy)
		} else {
			info.PostTypes = append(info.PostTypes, c.itemType)
		}
	}
	slices.Sort(info.PostTypes)
	slices.Sort(info.Taxonomies)
	if len(v.pairing.Sends) > 0 {
		info.Outbox, err = v.outbox.Count(ctx, v.Ledger, outboxCounted)
	}
	return info, err
}

func (v *visit) limits() []string {
	limits := []string{
		"Without the plugin, only the post types, taxonomies and custom fields that are registered with show_in_rest travel.",
		"Post formats, languages, files outside the media library, and the data of Voxel, ACF, Elementor and SEO plugins do not travel.",
		"A copy on this site gets its own modification time and no canonical URL, and WordPress's filters apply to it.",
		"This site makes its own image sizes and applies its upload limit, and a file that it holds cannot be replaced.",
		"Changes here are found by polling, or sooner by webhook, and role rules look at the author. Files must be open to visitors.",
		"Timed actions and the plugin's screens are not available.",
	}
	if v.types["product"] != nil {
		limits = append(limits, "Of a product, only the texts, status, main image, categories and tags travel: no price, SKU, stock, gallery, attribute or variation.")
	}
	if !v.can["list_users"] {
		limits = append(limits, "The sync user may not list users, so authors cannot be matched by email address.")
	}
	return limits
}

// Pair notes which types the site sends. Their posts count as changed from now on.
func (s *site) Pair(ctx context.Context, request protocol.Pairing) (*protocol.Info, error) {
	v, err := s.visit(ctx)
	if err != nil {
		return nil, err
	}
	// Setup takes a pairing for proof of the user's rights, as it is with the plugin.
	if request.Site != "" && !v.can["edit_others_posts"] {
		return nil, protocol.Refuse(protocol.CodeForbidden, "Use an editor or an administrator.", "The sync user may not edit other people's posts.")
	}
	next := pairing{Paired: request.Site != "", URL: s.url, At: s.Now(), Generation: v.pairing.Generation, Sends: map[string]baseline{}}
	// Another site under the name of one that was removed must not inherit its IDs.
	if !v.pairing.Paired && v.pairing.URL != "" && !route.SameAddress(v.pairing.URL, s.url) {
		next.Generation++
	}
	for _, postType := range request.SendTypes {
		start, known := v.pairing.Sends[postType]
		if !known {
			if start, err = v.baseline(ctx, postType); err != nil {
				return nil, err
			}
		}
		next.Sends[postType] = start
	}
	batch := s.Ledger.Batch()
	pairings.At(s.name).Put(batch, &next, ledger.Always)
	if err := batch.Save(ctx); err != nil {
		return nil, err
	}
	v.pairing, v.shelves = next, shelvesOf(s.Ledger, s.name, next)
	return v.info(ctx)
}

func (s *site) Call(context.Context, string, any, any) error {
	return protocol.Refuse(codeUnsupported, "Install Postferry there, and remove plugin: false.", "That needs the plugin, and %s is set up without it.", s.name)
}
