package network

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// passwordLasts is how long a password is cached, since the secret store allows few reads a second.
const passwordLasts = 30 * time.Second

type client struct {
	protocol.Site
	net      *Network
	password string
	read     time.Time
}

// Connect returns the connection to a site.
func (d *Directory) Connect(ctx context.Context, name string) (protocol.Site, error) {
	net, err := d.NetworkWith(ctx, name)
	if err != nil {
		return nil, err
	}
	return d.Client(ctx, net, name)
}

// Client is Connect for a caller that has the network already.
// A connection learns its site's limits, so it is kept until the site's settings change.
func (d *Directory) Client(ctx context.Context, net *Network, name string) (protocol.Site, error) {
	site, known := net.Sites[name]
	if !known {
		return nil, UnknownSite(name)
	}
	stored, _ := d.clients.Load(name)
	c, kept := stored.(client)
	if kept && c.net == net && d.Now().Sub(c.read) < passwordLasts {
		return c.Site, nil
	}
	password, err := d.Secrets.Get(ctx, store.PasswordSecrets+name)
	if errors.Is(err, store.ErrNotFound) {
		return nil, &protocol.Error{Code: protocol.CodeCredentials, Message: "The hub has no password for " + name + ".", Remedy: "Run postferry apply.", Lasting: true}
	} else if err != nil {
		return nil, fmt.Errorf("read password of %s: %w", name, err)
	}
	if !kept || c.password != password || !reflect.DeepEqual(c.net.Sites[name], site) {
		c.Site = d.Open(name, site, password)
	}
	d.clients.Store(name, client{c.Site, net, password, d.Now()})
	return c.Site, nil
}

// UsedOldPassword drops a site's connection, and reports whether its password has changed since it was made, or may have.
func (d *Directory) UsedOldPassword(ctx context.Context, name string) bool {
	stored, kept := d.clients.LoadAndDelete(name)
	if !kept {
		return false
	}
	password, err := d.Secrets.Get(ctx, store.PasswordSecrets+name)
	return err != nil || password != stored.(client).password
}

// ReadPost reads a post from a site, and records nothing.
func (d *Directory) ReadPost(ctx context.Context, net *Network, name string, postID int64) (*protocol.Item, error) {
	site, err := d.Client(ctx, net, name)
	if err != nil {
		return nil, err
	}
	reply, err := site.Read(ctx, protocol.ReadRequest{Items: []protocol.Local{{Kind: protocol.Post, ID: postID}}})
	switch {
	case err != nil:
		return nil, err
	case len(reply.Failures) > 0 && reply.Failures[0].Error.Code != protocol.CodeNotFound:
		return nil, &reply.Failures[0].Error
	case len(reply.Items) == 0:
		return nil, protocol.NotFound("%s has no post %d.", name, postID)
	}
	return &reply.Items[0], nil
}

// Disconnect drops a site's connection, so that the next one reads its password again.
func (d *Directory) Disconnect(name string) { d.clients.Delete(name) }
