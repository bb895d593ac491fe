package wpsite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/postferry/postferry/internal/testutil/process"
)

// Options describe a site. The zero value is a single site with pretty permalinks,
// in UTC, with the plugin active, one administrator and no posts.
type Options struct {
	Title             string
	Subfolder         string            // "blog" serves the site at /blog.
	PlainPermalinks   bool              // No rewriting: /wp-json/ answers 404.
	Multisite         bool              // A subdirectory network with plugins active throughout; see AddSubsite.
	TimeZone          string            // Such as "Asia/Tokyo".
	DropAuthorization bool              // The web server keeps that header from PHP.
	PHPIni            map[string]string // Such as "post_max_size": "1M".
	MaxBody           string            // nginx's client_max_body_size: "64m" by default.
	Constants         map[string]any    // Defined in wp-config.php, overriding ours.
	WithoutPlugin     bool
	PluginDir         string            // Another version of Postferry to install; see ReplacePlugin.
	Plugins           []string          // Folders to link in and activate, in order, before Postferry; see RealPlugin.
	Themes            []string          // Folders to link in. The first is activated.
	MUPlugins         map[string]string // PHP code by name.
	Decoys            int               // This many unrelated posts, attachments, tags and users take the lowest IDs.
	FirstID           int               // New posts, terms and users are numbered from here.
}

func (o Options) pathPrefix() string {
	return strings.TrimSuffix("/"+strings.Trim(o.Subfolder, "/"), "/")
}

// Site is one WordPress site. It is safe for concurrent use.
type Site struct {
	URL         string // The home address, with no trailing slash.
	Username    string // The administrator, user 1.
	Password    string
	AppPassword string
	TablePrefix string // "wp_", or "wp_2_" for a subsite.
	ContentDir  string // The site's own wp-content.
	DB          *sql.DB

	server *Server
	host   *host
}

// host is an installation, which the sites of a network share.
type host struct {
	dir       string
	database  string
	options   Options
	db        *sql.DB
	front     *front
	processes []*process.Process
}

func (h *host) stop() {
	h.front.close()
	for _, p := range h.processes {
		p.Kill()
	}
	_ = h.db.Close()
}

// NewSite installs a site.
func (s *Server) NewSite(ctx context.Context, options Options) (*Site, error) {
	site, err := s.launch(ctx, templateDatabase, options)
	if err != nil {
		return nil, err
	}
	if err := site.configure(ctx, options); err != nil {
		return nil, errors.Join(fmt.Errorf("set up site: %w", err), site.Close())
	}
	return site, nil
}

// Clone copies the site's database and uploads to a new address, as a staging tool does.
// Only the siteurl and home options change.
func (s *Site) Clone(ctx context.Context) (*Site, error) {
	if s.host.options.Multisite {
		return nil, errors.New("a network cannot be cloned")
	}
	clone, err := s.server.launch(ctx, s.host.database, s.host.options)
	if err != nil {
		return nil, err
	}
	clone.Password, clone.AppPassword = s.Password, s.AppPassword
	if err := copyTree(filepath.Join(s.ContentDir, "uploads"), filepath.Join(clone.ContentDir, "uploads"), copyFile); err != nil {
		return nil, errors.Join(err, clone.Close())
	}
	return clone, nil
}

// AddSubsite creates a site at /slug in a network. It shares the network's port,
// middleware, logs and administrator.
func (s *Site) AddSubsite(ctx context.Context, slug string) (*Site, error) {
	var created struct{ URL, Prefix string }
	if err := s.Run(ctx, PHP{Code: script("subsite"), Args: map[string]any{"slug": slug}, User: s.Username}, &created); err != nil {
		return nil, fmt.Errorf("add subsite: %w", err)
	}
	subsite := *s
	subsite.URL, subsite.TablePrefix = created.URL, created.Prefix
	return &subsite, nil
}

// Close stops the site, with its whole network, and deletes its data.
func (s *Site) Close() error {
	s.host.stop()
	_, err := s.server.admin.Exec("DROP DATABASE IF EXISTS " + s.host.database)
	// A PHP request may still be writing here. What is left goes when the server closes.
	_ = os.RemoveAll(s.host.dir)
	return err
}
