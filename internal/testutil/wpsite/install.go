package wpsite

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
)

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
		errs = append(errs, copyTree(cmp.Or(options.PluginDir, s.server.path("plugin")), filepath.Join(s.ContentDir, "plugins", "postferry"), copyFile))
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
	maps.Copy(constants, overrides)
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
