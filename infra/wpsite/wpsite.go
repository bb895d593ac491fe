// Package wpsite starts real WordPress sites for tests. It only keeps released
// names working: the code is in internal/testutil/wpsite.
package wpsite

import (
	"context"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

type (
	Backup    = wpsite.Backup
	Config    = wpsite.Config
	Mail      = wpsite.Mail
	Options   = wpsite.Options
	PHP       = wpsite.PHP
	RESTError = wpsite.RESTError
	Row       = wpsite.Row
	Server    = wpsite.Server
	Site      = wpsite.Site
)

// Start starts the database and PHP that sites share.
func Start(ctx context.Context, config Config) (*Server, error) { return wpsite.Start(ctx, config) }

// CheckoutRoot returns the root of the checkout that holds the working directory.
func CheckoutRoot() (string, error) { return wpsite.CheckoutRoot() }

// RealPlugin returns the folder of a third-party plugin under $WP_PLUGINS, if it is there.
func RealPlugin(slug string) (dir string, ok bool) { return wpsite.RealPlugin(slug) }
