package hub

import (
	"context"
	"fmt"
	"net/http"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/media"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/approval"
	"github.com/postferry/postferry/shared/internal/site/corerest"
	"github.com/postferry/postferry/shared/internal/site/pace"
	"github.com/postferry/postferry/shared/internal/site/plugin"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// open connects to a site with its stored secret, which holds access.Credentials.
func (h *Hub) open(name string, site route.Site, secret string) protocol.Site {
	login := plugin.Login{URL: site.URL, Username: site.Username, Credentials: access.FromSecret(secret)}
	client := h.clientFor(name, site.URL, login.Credentials)
	if !site.HasPlugin() {
		config := corerest.Config{Client: client, Ledger: h.ledger, Files: media.Opener(h.options.Blobs), Now: h.options.Now}
		return corerest.New(config, name, login)
	}
	return corerest.Successor(plugin.New(client, name, login, formMemory{h.ledger, forms.At(site.URL)}), h.ledger)
}

// approver connects to a site that may not have a name yet.
func (h *Hub) approver(site route.Site, credentials access.Credentials) setup.Approver {
	client := access.Client(h.client, h.client.Transport, site.URL, credentials.Access)
	return approval.New(client, plugin.Login{URL: site.URL, Username: site.Username, Credentials: credentials})
}

// visitor returns a client that the site's web server lets in, and that WordPress takes for a visitor.
func (h *Hub) visitor(ctx context.Context, name, address string) (*http.Client, error) {
	secret, err := h.options.Secrets.Get(ctx, store.PasswordSecrets+name)
	if err != nil {
		return nil, fmt.Errorf("read password of %s: %w", name, err)
	}
	return h.clientFor(name, address, access.FromSecret(secret)), nil
}

// clientFor gives all connections to one site the same pace.
func (h *Hub) clientFor(name, address string, credentials access.Credentials) *http.Client {
	paced, _ := h.paces.LoadOrStore([2]string{name, address}, pace.NewTransport(h.client.Transport))
	return access.Client(h.client, paced.(*pace.Transport), address, credentials.Access)
}

// forms lists the sites whose firewall needs requests as forms. A firewall belongs to an address, not to a name.
var forms = ledger.Shelf[protocol.FormLimits]{Partition: "forms"}

type formMemory struct {
	ledger *ledger.Ledger
	record ledger.Ref[protocol.FormLimits]
}

func (m formMemory) Load(ctx context.Context) (*protocol.FormLimits, error) {
	return m.record.Get(ctx, m.ledger)
}

func (m formMemory) Save(ctx context.Context, limits *protocol.FormLimits) error {
	batch := m.ledger.Batch()
	if limits == nil {
		m.record.Delete(batch, ledger.Always)
	} else {
		m.record.Put(batch, limits, ledger.Always)
	}
	return batch.Save(ctx)
}
