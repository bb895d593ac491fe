// Package plugindata_test checks embedded items, plugins' own tables, field registries and
// bylines on small stand-ins. Package realplugins_test runs the real plugins.
package plugindata_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

type (
	hub    = harness.Hub
	site   = harness.Site
	fields = harness.Fields
)

// standIn has a file of testdata act as the plugins of some slugs, whose rule files then apply.
func standIn(t *testing.T, file string, slugs ...string) harness.Options {
	t.Helper()
	code, err := os.ReadFile(filepath.Join("testdata", file))
	harness.Check(t, err)
	options := harness.Options{MUPlugins: map[string]string{"stand-in": string(code)}}
	for _, slug := range slugs {
		folder := filepath.Join(t.TempDir(), slug)
		harness.Check(t, os.Mkdir(folder, 0o755))
		harness.Check(t, os.WriteFile(filepath.Join(folder, "plugin.php"), []byte("<?php\n/* Plugin Name: "+slug+" */"), 0o644))
		options.Plugins = append(options.Plugins, folder)
	}
	return options
}

func create(s *site, postType, title string, meta fields) int {
	return s.CreatePost(fields{"post_type": postType, "post_title": title, "meta_input": meta})
}

func embed(s *site, title, format string, args ...any) int {
	return s.CreatePost(fields{"post_title": title, "post_content": fmt.Sprintf(format, args...)})
}

func titles(s *site, postType string) []string {
	return s.Column("SELECT post_title v FROM {prefix}posts WHERE post_type = ? ORDER BY 1", postType)
}

// expectNowhere fails if a site's posts or meta hold a text.
func expectNowhere(t *testing.T, s *site, text string) {
	t.Helper()
	like := "%" + text + "%"
	found := s.Column(`SELECT post_title v FROM {prefix}posts WHERE CONCAT(post_title, post_content) LIKE ?
		UNION SELECT meta_key FROM {prefix}postmeta WHERE meta_value LIKE ?`, like, like)
	if len(found) > 0 {
		t.Errorf("%q has reached %s, in %s", text, s.Name, strings.Join(found, ", "))
	}
}
