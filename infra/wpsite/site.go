package wpsite

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/postferry/postferry/internal/process"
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

// launch serves a copy of a database at a new address.
func (s *Server) launch(ctx context.Context, database string, options Options) (*Site, error) {
	name := s.uniqueName("site")
	h := &host{dir: s.path(name), database: name, options: options}
	var err error
	if h.db, err = s.open(name); err != nil {
		return nil, err
	}
	h.db.SetMaxIdleConns(1)
	if h.front, err = newFront(filepath.Join(h.dir, "web.sock")); err != nil {
		return nil, err
	}
	site := &Site{
		URL: "http://" + h.front.address + options.pathPrefix(), Username: "admin", TablePrefix: "wp_",
		DB: h.db, server: s, host: h,
	}
	if err := site.populate(ctx, database, options); err != nil {
		return nil, errors.Join(err, site.Close())
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sites = append(s.sites, site)
	return site, nil
}

func (s *Site) populate(ctx context.Context, database string, options Options) error {
	if err := s.createContent(options); err != nil {
		return err
	}
	if err := s.writeSettings(false, options.Constants); err != nil {
		return err
	}
	if err := s.server.copyDatabase(ctx, database, s.host.database); err != nil {
		return err
	}
	if _, err := s.SQL(ctx, "UPDATE wp_options SET option_value = ? WHERE option_name IN ('siteurl', 'home')", s.URL); err != nil {
		return err
	}
	return s.startWeb(ctx, options)
}

func (s *Site) createContent(options Options) error {
	s.ContentDir = filepath.Join(s.host.dir, "wp-content")
	for _, folder := range []string{"plugins", "themes", "mu-plugins", "uploads"} {
		if err := os.MkdirAll(filepath.Join(s.ContentDir, folder), 0o755); err != nil {
			return err
		}
	}
	bundled, _ := filepath.Glob(s.server.path("core", "wp-content", "themes", "twenty*"))
	var errs []error
	for _, theme := range append(bundled, options.Themes...) {
		errs = append(errs, linkInto(filepath.Join(s.ContentDir, "themes"), theme))
	}
	for _, plugin := range options.Plugins {
		errs = append(errs, linkInto(filepath.Join(s.ContentDir, "plugins"), plugin))
	}
	if !options.WithoutPlugin {
		errs = append(errs, copyTree(s.server.path("plugin"), filepath.Join(s.ContentDir, "plugins", "postferry"), copyFile))
	}
	for name, code := range options.MUPlugins {
		errs = append(errs, s.AddMUPlugin(name, code))
	}
	return errors.Join(append(errs, s.AddMUPlugin("0-wpsite", script("mu-plugin")))...)
}

// writeSettings writes the constants that wp-config.php defines.
func (s *Site) writeSettings(network bool, overrides map[string]any) error {
	constants := map[string]any{"DB_NAME": s.host.database, "DB_HOST": "localhost:" + s.server.path("db.sock")}
	if network {
		constants["MULTISITE"], constants["SUBDOMAIN_INSTALL"] = true, false
		constants["DOMAIN_CURRENT_SITE"], constants["PATH_CURRENT_SITE"] = s.host.front.address, s.host.options.pathPrefix()+"/"
		constants["SITE_ID_CURRENT_SITE"], constants["BLOG_ID_CURRENT_SITE"] = 1, 1
	}
	for name, value := range overrides {
		constants[name] = value
	}
	settings, err := json.Marshal(constants)
	if err != nil {
		return err
	}
	return replaceFile(filepath.Join(s.host.dir, "constants.json"), settings)
}

func (s *Site) configure(ctx context.Context, options Options) error {
	s.Password = strings.ToLower(rand.Text()[:16])
	theme := ""
	if len(options.Themes) > 0 {
		theme = filepath.Base(options.Themes[0])
	}
	err := s.Run(ctx, PHP{Code: script("configure"), Args: map[string]any{
		"title": options.Title, "password": s.Password, "plain": options.PlainPermalinks, "time_zone": options.TimeZone,
		"theme": theme, "decoys": options.Decoys, "first_id": options.FirstID, "network": options.Multisite,
	}}, &s.AppPassword)
	if err != nil {
		return err
	}
	if err := s.writeSettings(options.Multisite, options.Constants); err != nil {
		return err
	}
	for _, plugin := range options.Plugins {
		if err := s.Activate(ctx, filepath.Base(plugin)); err != nil {
			return err
		}
	}
	if options.WithoutPlugin {
		return nil
	}
	return s.Activate(ctx, "postferry")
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
