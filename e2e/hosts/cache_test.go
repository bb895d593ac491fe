package hosts_test

import (
	"context"
	"crypto/rand"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// slowSave runs after every cache's purge, and before the commit.
const slowSave = `add_action( 'wp_after_insert_post', fn () => usleep( 300000 ) ); add_action( 'after_delete_post', fn () => usleep( 300000 ) );`

// pageCache heeds neither DONOTCACHEPAGE nor Cache-Control, and empties itself on some hooks.
func pageCache(hooks string) string {
	return `
		$folder = WP_CONTENT_DIR . '/pages';
		wp_mkdir_p( $folder );
		foreach ( array( ` + hooks + ` ) as $hook ) {
			add_action( $hook, fn () => array_map( 'unlink', glob( "$folder/*.html" ) ) );
		}
		if ( ! $_GET && '/' !== $_SERVER['REQUEST_URI'] ) {
			$file = "$folder/" . md5( $_SERVER['REQUEST_URI'] ) . '.html';
			$page = @file_get_contents( $file );
			if ( $page ) {
				exit( "$page<!-- Cached page -->" );
			}
			ob_start( function ( $page ) use ( $file ) {
				200 === http_response_code() && file_put_contents( $file, $page );
				return $page;
			} );
		}`
}

// objectPageCache keeps pages in the object cache, and empties all of that on a save, as wp_cache_flush() would.
const objectPageCache = `
	add_action( 'save_post', fn () => $GLOBALS['wpsite_redis']->flushDB() );
	if ( ! $_GET && '/' !== $_SERVER['REQUEST_URI'] ) {
		$page = wp_cache_get( $_SERVER['REQUEST_URI'], 'pages' );
		if ( $page ) {
			exit( "$page<!-- Cached page -->" );
		}
		ob_start( function ( $page ) {
			200 === http_response_code() && wp_cache_set( $_SERVER['REQUEST_URI'], $page, 'pages' );
			return $page;
		} );
	}`

// visitUntil keeps requesting a page until stop is called.
func visitUntil(t *testing.T, address string) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var visitor sync.WaitGroup
	visitor.Go(func() {
		for pause := time.Tick(30 * time.Millisecond); ctx.Err() == nil; <-pause {
			// Not cancelled, so that the last page has been stored by the time that stop returns.
			request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil)
			if response, err := http.DefaultTransport.RoundTrip(request); err == nil {
				_ = response.Body.Close()
			}
		}
	})
	return func() { cancel(); visitor.Wait() }
}

// expectFreshPages changes cached posts while visitors ask for them.
func expectFreshPages(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	t.Helper()
	for _, change := range []struct {
		fields harness.Fields
		status int
		text   string
	}{
		{harness.Fields{"post_status": "private"}, http.StatusNotFound, ""},
		{harness.Fields{"post_status": "trash"}, http.StatusNotFound, ""},
		{harness.Fields{"post_content": "Corrected"}, http.StatusOK, "Corrected"},
	} {
		slug := "story-" + strings.ToLower(rand.Text())
		id := a.CreatePost(harness.Fields{"post_title": slug, "post_content": "Mistaken"})
		hub.Wait()
		address := b.URL + "/" + slug + "/"
		harness.Get(t, address)
		_, page := harness.Get(t, address)
		harness.Expect(t, "the page is cached", strings.Contains(string(page), "Cached page"), true)

		stop := visitUntil(t, address)
		a.UpdatePost(id, change.fields)
		hub.Wait()
		stop()
		status, page := harness.Get(t, address)
		if status != change.status || strings.Contains(string(page), "Mistaken") || !strings.Contains(string(page), change.text) {
			t.Errorf("after %v, visitors get the old page (status %d)", change.fields, status)
		}
	}
}

func TestAPageCacheDoesNotKeepWhatAWriteReplaced(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		hooks, slow string
		redis       bool
	}{
		"purged on save_post":                   {"'save_post'", slowSave, false},
		"purged on a transition, with Redis":    {"'transition_post_status'", slowSave, true},
		"a save that outlasts a visitor's wait": {"'clean_post_cache'", `add_action( 'publish_to_private', fn () => sleep( 3 ) );`, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{MUPlugins: map[string]string{"cache": pageCache(c.hooks), "slow": c.slow}})
			if c.redis {
				harness.Check(t, bench.B.UseRedis(t.Context(), true))
				harness.Expect(t, "Redis is in use", harness.Eval[bool](bench.B, `return (bool) wp_using_ext_object_cache();`, nil), true)
			}
			// A site that keeps its uploads elsewhere, or has none yet, lacks this folder.
			harness.Check(t, os.RemoveAll(filepath.Join(bench.B.ContentDir, "uploads")))
			bench.B.MUPlugin("uploads", `add_filter( 'pre_option_upload_path', fn () => WP_CONTENT_DIR . '/files' );`)
			expectFreshPages(t, bench.Hub, bench.A, bench.B)
			if c.redis {
				bench.Run(t, "and by a flush of Redis", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
					b.MUPlugin("cache", objectPageCache)
					expectFreshPages(t, hub, a, b)
				})
			}
		})
	}
}

func TestWPSuperCacheDoesNotKeepWhatAWriteReplaced(t *testing.T) {
	t.Parallel()
	plugin, ok := wpsite.RealPlugin("wp-super-cache")
	if !ok {
		t.Skip("WP_PLUGINS has no wp-super-cache")
	}
	// With these defined, it leaves alone the wp-config.php that all test sites share.
	constants := map[string]any{"WP_CACHE": true, "WPCACHEHOME": plugin + "/"}
	bench := harness.NewBench(t, harness.OneWay, harness.Options{}, harness.Options{Plugins: []string{plugin}, Constants: constants, MUPlugins: map[string]string{"slow": slowSave}})
	bench.B.PHP(`
		copy( WPCACHEHOME . 'advanced-cache.php', WP_CONTENT_DIR . '/advanced-cache.php' );
		$settings = '$cache_enabled = true; $super_cache_enabled = true; $wp_cache_slash_check = 1; $wp_cache_home_path = "/";';
		file_put_contents( WP_CONTENT_DIR . '/wp-cache-config.php', str_replace( '?>', '', file_get_contents( WPCACHEHOME . 'wp-cache-config-sample.php' ) ) . $settings );`, nil, nil)
	expectFreshPages(t, bench.Hub, bench.A, bench.B)
}

func TestAResyncLooksLikeAnImport(t *testing.T) {
	t.Parallel()
	hub, a := harness.StartHub(t), harness.NewSite(t, "a", harness.Options{})
	b := harness.NewSite(t, "b", harness.Options{MUPlugins: map[string]string{"announcer": `
		add_action( 'transition_post_status', function ( $new, $old, $post ) {
			if ( 'publish' === $new && 'publish' !== $old && ! ( defined( 'WP_IMPORTING' ) && WP_IMPORTING ) ) {
				update_option( 'announced', array( ...get_option( 'announced', array() ), $post->post_title ) );
			}
		}, 10, 3 );`}})
	for _, title := range []string{"Spring 2015", "Summer 2015"} {
		a.CreatePost(harness.Fields{"post_title": title, "post_date": "2015-06-01 12:00:00", "tags_input": []string{title}})
	}
	// These fail in the resync, since b lacks their type, and arrive with a retry.
	const events = `add_action( 'init', fn() => register_post_type( 'event', array( 'public' => true ) ) );`
	a.MUPlugin("events", events)
	gala := a.CreatePost(harness.Fields{"post_title": "Gala 2015", "post_type": "event"})
	a.CreatePost(harness.Fields{"post_title": "Fair 2015", "post_type": "event"})
	hub.Apply(`[{from: a, to: [b], post_types: [post, event]}]`, a, b)
	harness.Expect(t, "the exit code of the resync", hub.Try("resync", "--from", "a", "--wait").ExitCode, 1)
	b.MUPlugin("events", events)
	hub.Run("retry", "a", strconv.Itoa(gala))
	harness.Eventually(t, "the gala to arrive", func() bool { return len(b.Posts("post_type = 'event'")) == 1 })
	hub.Run("retry")
	hub.Wait()
	a.CreatePost(harness.Fields{"post_title": "Today"})
	hub.Wait()
	harness.Expect(t, "published copies", len(b.Posts("post_status = 'publish'")), 5)
	harness.Expect(t, "announced", harness.Eval[[]string](b, `return get_option( 'announced' );`, nil), []string{"Today"})
}
