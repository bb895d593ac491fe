package writerules_test

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/internal/testutil/wpsite"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/access"
	"github.com/postferry/postferry/shared/internal/site/corerest"
	"github.com/postferry/postferry/shared/internal/site/plugin"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/site/writerules"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The simulation runs the same table in its own package.
func TestOnRealSites(t *testing.T) {
	server, err := wpsite.Start(t.Context(), wpsite.Config{})
	check(t, err)
	defer server.Close()
	hub := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusAccepted) }))
	defer hub.Close()

	for _, implementation := range []writerules.Implementation{writerules.Plugin, writerules.CoreREST} {
		t.Run(string(implementation), func(t *testing.T) {
			wordpress, err := server.NewSite(t.Context(), wpsite.Options{
				WithoutPlugin: implementation == writerules.CoreREST,
				MUPlugins:     map[string]string{"colour": `register_post_meta( 'post', 'colour', array( 'single' => true, 'show_in_rest' => true ) );`},
			})
			check(t, err)
			site := connect(implementation, wordpress)
			_, err = site.Pair(t.Context(), protocol.Pairing{
				Site: "here", URL: wordpress.URL, Hub: hub.URL, SendTypes: []string{"post"},
				Secret: "whsec_" + base64.StdEncoding.EncodeToString(make([]byte, 32)),
			})
			check(t, err)
			writerules.Run(t, implementation, site, func(t *testing.T) writerules.Editor { return editor{t, wordpress} })
			if problems := wordpress.PluginErrors(); len(problems) > 0 {
				t.Errorf("the plugin raised PHP errors: %q", problems)
			}
		})
	}
}

func connect(implementation writerules.Implementation, site *wpsite.Site) protocol.Site {
	if implementation == writerules.Plugin {
		return plugin.New(http.DefaultClient, "here", loginOf(site), nil)
	}
	memory := memstore.New(time.Now)
	config := corerest.Config{Client: http.DefaultClient, Ledger: ledger.New(memory.Table, memory.Blobs, time.Now), Now: time.Now}
	return corerest.New(config, "here", loginOf(site))
}

type editor struct {
	t    *testing.T
	site *wpsite.Site
}

func (e editor) php(result any, code string, args ...any) {
	e.t.Helper()
	check(e.t, e.site.Run(e.t.Context(), wpsite.PHP{Code: code, Args: args, User: e.site.Username}, result))
}

// Create uses SQL, as for a post that is older than the plugin, so that it has no identity yet.
func (e editor) Create(fields protocol.Fields) (id int64) {
	e.php(&id, `
		$wpdb->insert( $wpdb->posts, array(
			'post_author' => 1, 'post_title' => $args[0], 'post_name' => $args[1],
			'post_date' => $args[2], 'post_date_gmt' => $args[2], 'post_modified' => $args[2], 'post_modified_gmt' => $args[2],
		) );
		return $wpdb->insert_id;`, fields.First(protocol.FieldTitle), fields.First(protocol.FieldSlug), fields.First(protocol.FieldDate))
	return id
}

// storedName returns a field's meta key or column. WP_Post has either as a property.
func storedName(field string) (name string, isMeta bool) {
	if key, isMeta := strings.CutPrefix(field, protocol.MetaPrefix); isMeta {
		return key, true
	}
	return "post_" + field, false
}

func (e editor) Set(id int64, field, value string) {
	if name, isMeta := storedName(field); isMeta {
		e.php(nil, `update_post_meta( ...$args );`, id, name, value)
	} else {
		// A revision that WordPress made now would hide that a write makes none.
		e.php(nil, `
			add_filter( 'wp_revisions_to_keep', '__return_zero' );
			return wp_update_post( array( 'ID' => $args[0], $args[1] => $args[2] ), true );`, id, name, value)
	}
}

func (e editor) Get(id int64, field string) (value string) {
	name, _ := storedName(field)
	e.php(&value, `return get_post( $args[0] )->{$args[1]} ?? '';`, id, name)
	return value
}

func (e editor) Delete(id int64) { e.php(nil, `wp_delete_post( $args[0], true );`, id) }

func (e editor) Unlink(id int64) { e.php(nil, `postferry_unlink( $args[0] );`, id) }

func (e editor) RevisionTitles(id int64) (titles []string) {
	e.php(&titles, `return array_column( wp_get_post_revisions( $args[0] ), 'post_title' );`, id)
	return titles
}

func loginOf(site *wpsite.Site) plugin.Login {
	return plugin.Login{URL: site.URL, Username: site.Username, Credentials: access.Credentials{Password: site.AppPassword}}
}
