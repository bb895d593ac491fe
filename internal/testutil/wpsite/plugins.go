package wpsite

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
)

// AddMUPlugin installs or replaces a must-use plugin. The opening <?php is optional.
func (s *Site) AddMUPlugin(name, code string) error {
	return replaceFile(s.muPluginPath(name), []byte(withOpeningTag(code)))
}

// RemoveMUPlugin deletes a must-use plugin.
func (s *Site) RemoveMUPlugin(name string) error { return os.Remove(s.muPluginPath(name)) }

func (s *Site) muPluginPath(name string) string {
	return filepath.Join(s.ContentDir, "mu-plugins", name+".php")
}

// Activate activates the plugin in a folder of wp-content/plugins; in a network, for all sites.
func (s *Site) Activate(ctx context.Context, folder string) error {
	if err := s.Run(ctx, PHP{Code: script("activate"), Args: map[string]any{"folder": folder}, User: s.Username}, nil); err != nil {
		return fmt.Errorf("activate %s: %w", folder, err)
	}
	return nil
}

// ReplacePlugin puts the server's version of Postferry in place of the site's.
func (s *Site) ReplacePlugin() error {
	installed, next := filepath.Join(s.ContentDir, "plugins", "postferry"), filepath.Join(s.host.dir, s.server.uniqueName("plugin"))
	if err := copyTree(s.server.path("plugin"), next, copyFile); err != nil {
		return err
	}
	if err := os.Rename(installed, next+".old"); err != nil {
		return err
	}
	return os.Rename(next, installed)
}

// InstallZip installs and activates a plugin with WordPress's own upgrader, as an upload does.
func (s *Site) InstallZip(ctx context.Context, path string) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	var folder string
	if err := s.Run(ctx, PHP{Code: script("install-zip"), Args: map[string]any{"path": path}, User: s.Username}, &folder); err != nil {
		return fmt.Errorf("install %s: %w", path, err)
	}
	return s.Activate(ctx, folder)
}
