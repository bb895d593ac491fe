package harness

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// Options describe a site; see wpsite.Options.
type Options = wpsite.Options

// Fields are the arguments of a WordPress function, such as wp_insert_post.
type Fields = map[string]any

// Site is a real WordPress site under the name that the hub knows it by.
type Site struct {
	*wpsite.Site
	Name string
	// Settings is further YAML for the site's entry in Config.
	Settings string

	t testing.TB
}

var sitesCreated atomic.Int64

// NewSite installs a site until the test ends, and then fails the test if the plugin raised a
// PHP error. Unless the options set FirstID or Decoys, no two sites use the same IDs.
func NewSite(t testing.TB, name string, options Options) *Site {
	t.Helper()
	if options.FirstID == 0 && options.Decoys == 0 {
		options.FirstID = int(sitesCreated.Add(1)) * 10_000
	}
	site, err := server.NewSite(t.Context(), options)
	Check(t, err)
	if _, isBenchmark := t.(*testing.B); !isBenchmark {
		Check(t, site.AddMUPlugin("0-quick-boot", quickBoot))
	}
	return own(t, name, site)
}

// quickBoot spares each request the theme's fonts and the site editor's list of template parts.
// WordPress 6.1 spends a sixth of a test's PHP time on them.
const quickBoot = `
	remove_action( 'plugins_loaded', '_wp_theme_json_webfonts_handler' );
	add_filter( 'pre_get_block_templates', fn( $found ) => doing_action( 'init' ) ? array() : $found );`

func own(t testing.TB, name string, site *wpsite.Site) *Site {
	t.Helper()
	t.Cleanup(func() {
		if problems := site.PluginErrors(); len(problems) > 0 {
			t.Errorf("the plugin raised %d PHP errors on site %s:\n%s", len(problems), name, tail(strings.Join(problems, "")))
		} else if log := site.ErrorLog(); t.Failed() && log != "" {
			t.Logf("PHP log of site %s:\n%s", name, tail(log))
		}
		Check(t, site.Close())
	})
	return &Site{Site: site, Name: name, t: t}
}

// context outlives the test's own, so that helpers also work in t.Cleanup.
func (s *Site) context() context.Context { return context.WithoutCancel(s.t.Context()) }

// With returns a handle that reports to a subtest.
func (s *Site) With(t testing.TB) *Site {
	t.Helper()
	other := *s
	other.t = t
	return &other
}

// Subsite adds a site, at /name, to a network.
func (s *Site) Subsite(name string) *Site {
	s.t.Helper()
	subsite, err := s.AddSubsite(s.context(), name)
	Check(s.t, err)
	return &Site{Site: subsite, Name: name, t: s.t}
}

// Staging copies the site's database and uploads to another address.
func (s *Site) Staging(name string) *Site {
	s.t.Helper()
	clone, err := s.Clone(s.context())
	Check(s.t, err)
	return own(s.t, name, clone)
}

// PHP runs code as the administrator, with args as $args, and decodes what it returns into result.
func (s *Site) PHP(code string, args, result any) {
	s.t.Helper()
	s.Exec(wpsite.PHP{Code: code, Args: args, User: s.Username}, result)
}

// Exec is PHP with a choice of user, command line and constants.
func (s *Site) Exec(php wpsite.PHP, result any) {
	s.t.Helper()
	if err := s.Run(s.context(), php, result); err != nil {
		s.t.Fatalf("site %s: %v", s.Name, err)
	}
}

// Eval is Site.PHP with a typed result.
func Eval[T any](s *Site, code string, args any) (result T) {
	s.t.Helper()
	s.PHP(code, args, &result)
	return result
}

// Call makes a REST request, as the administrator, that must succeed.
func (s *Site) Call(method, route string, body, result any) {
	s.t.Helper()
	if err := s.REST(s.context(), method, route, body, result); err != nil {
		s.t.Fatalf("site %s: %s %s: %v", s.Name, method, route, err)
	}
}

// Query runs SQL, in which {prefix} stands for the site's table prefix.
func (s *Site) Query(statement string, args ...any) []wpsite.Row {
	s.t.Helper()
	rows, err := s.SQL(s.context(), strings.ReplaceAll(statement, "{prefix}", s.TablePrefix), args...)
	Check(s.t, err)
	return rows
}

// ReplaceAppPassword revokes the administrator's Application Passwords, and returns a new one.
func (s *Site) ReplaceAppPassword() string {
	s.t.Helper()
	return Eval[string](s, `
		WP_Application_Passwords::delete_all_application_passwords( get_current_user_id() );
		return WP_Application_Passwords::create_new_application_password( get_current_user_id(), array( 'name' => 'next' ) )[0];`, nil)
}

// MUPlugin installs a must-use plugin until the test, or the subtest of With, ends.
func (s *Site) MUPlugin(name, code string) {
	s.t.Helper()
	Check(s.t, s.AddMUPlugin(name, code))
	s.t.Cleanup(func() { _ = s.RemoveMUPlugin(name) }) // The test may have removed it already.
}

// Get fetches a loopback URL as a visitor, following no redirect.
func Get(t testing.TB, url string) (status int, body []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	Check(t, err)
	if request.URL.Hostname() != "127.0.0.1" {
		t.Fatalf("%q is not on a test site", url)
	}
	request.Close = true
	response, err := http.DefaultTransport.RoundTrip(request)
	Check(t, err)
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	Check(t, err)
	return response.StatusCode, body
}
