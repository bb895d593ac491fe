package wpsite_test

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

var server *wpsite.Server

func TestMain(m *testing.M) {
	var err error
	if server, err = wpsite.Start(context.Background(), wpsite.Config{Plugin: "testdata/plugin"}); err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	m.Run()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func newSite(t *testing.T, options wpsite.Options) *wpsite.Site {
	t.Helper()
	site, err := server.NewSite(t.Context(), options)
	check(t, err)
	t.Cleanup(func() { check(t, site.Close()) })
	return site
}

func eval[T any](t *testing.T, site *wpsite.Site, code string) (result T) {
	t.Helper()
	check(t, site.Eval(t.Context(), code, nil, &result))
	return result
}

func status(t *testing.T, url string) int {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	check(t, err)
	response, err := http.DefaultTransport.RoundTrip(request)
	check(t, err)
	defer response.Body.Close()
	return response.StatusCode
}

func TestEveryLayoutServesPostsUploadsAndAdmin(t *testing.T) {
	for name, options := range map[string]wpsite.Options{
		"default":   {Decoys: 2, FirstID: 700},
		"subfolder": {Subfolder: "blog"},
		"plain":     {PlainPermalinks: true},
		"network":   {Multisite: true},
	} {
		t.Run(name, func(t *testing.T) {
			site := newSite(t, options)
			if options.Multisite {
				var err error
				site, err = site.AddSubsite(t.Context(), "city")
				check(t, err)
			}
			var post struct{ Link string }
			check(t, site.REST(t.Context(), "POST", "/wp/v2/posts", map[string]any{"title": "Hello", "status": "publish"}, &post))
			upload := eval[string](t, site, `return wp_upload_bits('a.pdf', null, 'a')['url'];`)
			for _, url := range []string{post.Link, upload, site.URL + "/wp-login.php", site.URL + "/wp-includes/js/underscore.min.js"} {
				if got := status(t, url); got != 200 || !strings.HasPrefix(url, site.URL) {
					t.Errorf("%s on %s answered %d", url, site.URL, got)
				}
			}
			equal(t, status(t, site.URL+"/wp-admin/"), 302)
			equal(t, status(t, site.URL+"/wpsite-run"), 404)
			equal(t, status(t, site.URL+"/wp-json/") == 404, options.PlainPermalinks)
			equal(t, eval[bool](t, site, `return function_exists('sample_warning');`), true)
			rows, err := site.SQL(t.Context(), "SELECT ID FROM "+site.TablePrefix+"posts WHERE post_name = 'hello' AND ID >= ?", options.FirstID)
			check(t, err)
			equal(t, len(rows), 1)
		})
	}
}

func TestRun(t *testing.T) {
	site := newSite(t, wpsite.Options{})
	const text = `C:\tmp '"; ?> 😀`
	for sapi, cli := range map[string]bool{"fpm-fcgi": false, "cli": true} {
		var got [3]string
		code := `echo 'noise'; return [$args, PHP_SAPI, wp_get_current_user()->user_login];`
		check(t, site.Run(t.Context(), wpsite.PHP{Code: code, Args: text, User: "admin", CLI: cli}, &got))
		equal(t, got, [3]string{text, sapi, "admin"})
	}
	for code, want := range map[string]string{
		`return new WP_Error('no', 'refused');`: "no: refused",
		`missing();`:                            "undefined function",
		`wp_die('stopped');`:                    "stopped",
		`exit('gone');`:                         "gone",
		`return str_repeat('x', 1 << 30);`:      "memory size",
		`return (new WP_Http)->block_request('http://a.test') ? new WP_Error('blocked') : 1;`: "blocked",
	} {
		if err := site.Eval(t.Context(), code, nil, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", code, err, want)
		}
	}
}

func TestRecordsMailAndPluginErrors(t *testing.T) {
	site := newSite(t, wpsite.Options{})
	eval[any](t, site, `wp_mail('a@example.test', 'Hi', 'Text'); echo $not_the_plugin;`)
	mail, err := site.Mail()
	check(t, err)
	if len(mail) != 1 || mail[0].Subject != "Hi" {
		t.Errorf("mail: %v", mail)
	}
	equal(t, len(site.PluginErrors()), 0)
	eval[any](t, site, `sample_warning(); sample_misuse();`)
	equal(t, len(site.PluginErrors()), 2)
}

func TestAwkwardHost(t *testing.T) {
	site := newSite(t, wpsite.Options{DropAuthorization: true, MaxBody: "1k", TimeZone: "Asia/Tokyo", PHPIni: map[string]string{"post_max_size": "1M"}})
	equal(t, eval[string](t, site, `return ini_get('post_max_size') . wp_date(' P');`), "1M +09:00")
	refusal := func(body any) int {
		var refused *wpsite.RESTError
		if err := site.REST(t.Context(), "POST", "/wp/v2/posts", body, nil); !errors.As(err, &refused) {
			t.Fatalf("got %v, want a refusal", err)
		}
		return refused.Status
	}
	equal(t, refusal(nil), 401)
	equal(t, refusal(strings.Repeat("x", 2000)), 413)

	site.Intercept(func(http.Handler) http.Handler { return http.NotFoundHandler() })
	equal(t, refusal(nil), 404)
	site.Intercept(nil)

	site.Down()
	if err := site.REST(t.Context(), "GET", "/", nil, nil); err == nil {
		t.Error("a site that is down answered")
	}
	check(t, site.Up())
	check(t, site.REST(t.Context(), "GET", "/", nil, nil))
}

func TestBackupAndClone(t *testing.T) {
	site := newSite(t, wpsite.Options{Title: "Before"})
	backup, err := site.Backup(t.Context())
	check(t, err)
	eval[any](t, site, `update_option('blogname', 'After');`)
	clone, err := site.Clone(t.Context())
	check(t, err)
	check(t, site.Restore(t.Context(), backup))

	for site, want := range map[*wpsite.Site]string{site: "Before", clone: "After"} {
		var settings struct{ Title, URL string }
		check(t, site.REST(t.Context(), "GET", "/wp/v2/settings", nil, &settings))
		equal(t, settings.Title+settings.URL, want+site.URL)
	}
}

func TestInstallZipAndMUPlugins(t *testing.T) {
	site := newSite(t, wpsite.Options{WithoutPlugin: true})
	equal(t, eval[bool](t, site, `return function_exists('sample_warning');`), false)

	path := filepath.Join(t.TempDir(), "sample.zip")
	file, err := os.Create(path)
	check(t, err)
	archive := zip.NewWriter(file)
	entry, err := archive.Create("sample/sample.php")
	check(t, err)
	_, err = io.WriteString(entry, "<?php\n/* Plugin Name: Sample */\nconst FROM_ZIP = 7;")
	check(t, errors.Join(err, archive.Close(), file.Close()))
	check(t, site.InstallZip(t.Context(), path))
	equal(t, eval[int](t, site, `return FROM_ZIP;`), 7)

	for _, value := range []string{"one", "two"} {
		check(t, site.AddMUPlugin("value", "const VALUE = '"+value+"';"))
		equal(t, eval[string](t, site, `return VALUE;`), value)
	}
	check(t, site.RemoveMUPlugin("value"))
	equal(t, eval[bool](t, site, `return defined('VALUE');`), false)
}
