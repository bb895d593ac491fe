// Package wpsite runs real WordPress sites on loopback, for tests, benchmarks and the demo.
//
// A Server is a private MariaDB and php-fpm in a scratch folder. Each Site has its own
// database, wp-content and nginx, behind a Go proxy that can be wrapped or taken down.
package wpsite

import (
	"cmp"
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/postferry/postferry/internal/testutil/process"
)

//go:embed php nginx.conf.tmpl
var files embed.FS

const (
	debianCore       = "/usr/share/wordpress"
	templateDatabase = "template"
)

// Config says what a Server runs. The zero value suits tests.
type Config struct {
	// Core is the WordPress tree: $WP_CORE by default, or else Debian's.
	Core string
	// Plugin is the plugin's folder: wordpress/postferry of the checkout by default.
	Plugin string
	// Durable keeps MariaDB's default settings, for benchmarks.
	Durable bool
}

// Server holds what its sites share. It is safe for concurrent use.
type Server struct {
	dir       string
	removeDir func() error
	admin     *sql.DB
	counter   atomic.Int64

	mu        sync.Mutex
	processes []*process.Process
	sites     []*Site
}

// Start brings up the database and PHP, and installs the template that sites are cloned from.
func Start(ctx context.Context, config Config) (*Server, error) {
	dir, removeDir, err := process.ScratchDir("wpsite-")
	if err != nil {
		return nil, err
	}
	s := &Server{dir: dir, removeDir: removeDir}
	if err := s.start(ctx, config); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Server) start(ctx context.Context, config Config) error {
	if err := s.copyCode(config); err != nil {
		return err
	}
	if err := s.startDatabase(ctx, config.Durable); err != nil {
		return err
	}
	if _, err := s.startPHP(ctx, s.dir, nil); err != nil {
		return err
	}
	return s.installTemplate(ctx)
}

// copyCode takes private copies. WordPress finds its wp-config.php beside the real
// path of its files, and deleting a linked plugin in wp-admin would empty the checkout.
func (s *Server) copyCode(config Config) error {
	core := cmp.Or(config.Core, os.Getenv("WP_CORE"), debianCore)
	if !exists(filepath.Join(core, "wp-settings.php")) {
		return fmt.Errorf("no WordPress in %s: run `make setup`, or set WP_CORE to a WordPress tree", core)
	}
	if err := copyTree(core, s.path("core"), linkFile, "wp-config.php", ".htaccess", ".git"); err != nil {
		return fmt.Errorf("copy WordPress: %w", err)
	}
	scripts, err := fs.Sub(files, "php")
	if err != nil {
		return err
	}
	if err := os.CopyFS(s.path("php"), scripts); err != nil {
		return err
	}
	if err := copyFile(s.path("php", "wp-config.php"), s.path("core", "wp-config.php")); err != nil {
		return err
	}
	if config.Plugin == "" {
		root, err := CheckoutRoot()
		if err != nil {
			return err
		}
		config.Plugin = filepath.Join(root, "wordpress", "postferry")
	}
	if !exists(config.Plugin) {
		return nil // Only a site that wants the plugin fails.
	}
	return copyTree(config.Plugin, s.path("plugin"), copyFile)
}

func (s *Server) installTemplate(ctx context.Context) error {
	template := &Site{URL: "http://127.0.0.1", server: s, host: &host{dir: s.path("template"), database: templateDatabase}}
	if err := template.createContent(Options{WithoutPlugin: true}); err != nil {
		return err
	}
	if err := template.writeSettings(false, nil); err != nil {
		return err
	}
	if err := s.createDatabase(ctx, templateDatabase); err != nil {
		return err
	}
	if err := template.Run(ctx, PHP{Code: script("install"), CLI: true, Constants: map[string]any{"WP_INSTALLING": true}}, nil); err != nil {
		return fmt.Errorf("install WordPress: %w", err)
	}
	return nil
}

// Close stops everything and deletes the scratch folder.
func (s *Server) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, site := range s.sites {
		site.host.stop()
	}
	if s.admin != nil {
		_ = s.admin.Close()
	}
	for _, p := range s.processes {
		p.Kill()
	}
	return s.removeDir()
}

func (s *Server) path(elements ...string) string {
	return filepath.Join(append([]string{s.dir}, elements...)...)
}

func (s *Server) uniqueName(prefix string) string {
	return fmt.Sprintf("%s%d", prefix, s.counter.Add(1))
}

// script returns an embedded PHP file in the form that PHP.Code takes.
func script(name string) string {
	code, err := files.ReadFile("php/" + name + ".php")
	if err != nil {
		panic(err)
	}
	return string(code)
}

// CheckoutRoot returns the nearest folder, from the working directory upwards, that holds go.mod.
func CheckoutRoot() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for !exists(filepath.Join(dir, "go.mod")) {
		if filepath.Dir(dir) == dir {
			return "", errors.New("not inside the Postferry checkout: no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
	return dir, nil
}

// RealPlugin returns the folder of a third-party plugin under $WP_PLUGINS, if it is there.
func RealPlugin(slug string) (dir string, ok bool) {
	root := os.Getenv("WP_PLUGINS")
	dir = filepath.Join(root, slug)
	return dir, root != "" && exists(dir)
}
