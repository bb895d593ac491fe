package upgrade_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// phpManual returns the pages that declare the plugin's public names.
func phpManual(t *testing.T, release harness.Release) string {
	return manualPage(t, release, "php-api.md") + manualPage(t, release, "timed-actions.md")
}

func TestPHPFunctionsClassesAndRoutesAreKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		manual := phpManual(t, release)
		code := strings.Join(findAll("(?s)(```.*?```|`[^`]+`)", manual), " ")
		known := fields{"classes": findAll(`(Postferry(?:\\\w+)+)`, manual), "words": findAll(`(\w+)`, code)}
		list := func(site *harness.Site) []string {
			harness.StartHub(t).Apply("", site) // Some names exist only on a paired site.
			return harness.Eval[[]string](site, harness.ReadFile(t, "testdata", "public-names.php"), known)
		}
		expectKept(t, list(release.NewSite(t, "released", harness.Options{})), list(harness.NewSite(t, "today", harness.Options{})),
			`class Postferry\Actions\WooCommerce_Queue`, `Postferry\Writing::$adopting is bool`, `Postferry\Reading::warn() needs 1 arguments and returns void`,
			`postferry_mark_changed() argument 1 is string $kind = "post"`, "POST /postferry/v1/write", "REST field postferry_expiry")
	})
}

// hookWitness notes the hooks that the plugin listens to, and those that it fires with the types of their arguments.
const hookWitness = `
	add_action( 'plugins_loaded', function () {
		foreach ( json_decode( '%s' ) as $hook ) {
			$note = fn ( $what ) => file_put_contents( WP_CONTENT_DIR . '/hooks.log', "$hook $what\n", FILE_APPEND | LOCK_EX );
			if ( has_action( $hook ) ) {
				$note( 'is listened to' );
			}
			add_filter( $hook, function ( ...$args ) use ( $note ) {
				foreach ( $args as $i => $arg ) {
					$note( "is fired with argument $i " . ( is_object( $arg ) ? get_class( $arg ) : gettype( $arg ) ) );
				}
				return $args[0];
			}, 10, 9 );
		}
	}, PHP_INT_MAX );
	add_filter( 'doing_it_wrong_trigger_error', '__return_false' );`

// witnessHooks has a site do everything that fires a hook.
func witnessHooks(t *testing.T, hub *harness.Hub, site *harness.Site) []string {
	peer := harness.NewSite(t, "b", harness.Options{})
	hub.Apply(harness.TwoWay, site, peer)
	image := site.CreateImage("hooks.png", 40, 40)
	id := site.CreatePost(fields{"post_title": "Sent", "post_content": `<img src="` + image.URL + `">`})
	peer.CreatePost(fields{"post_title": "Received", "meta_input": fields{"note": "<b>Bold</b>"}})
	site.PHP(`postferry_schedule_recurring_action( time(), -1, '' ); return postferry_set_expiry( $args, time() + 3 );`, id, nil)
	hub.Try("actions", "add", site.Name, "unlisted")
	harness.Eventually(t, "the expiry's hook", func() bool {
		return strings.Contains(harness.ReadFile(t, site.ContentDir, "hooks.log"), "postferry_post_expired is fired")
	})
	hub.Wait()
	return slices.Compact(slices.Sorted(strings.SplitSeq(harness.ReadFile(t, site.ContentDir, "hooks.log"), "\n")))
}

func TestPHPHooksAreKept(t *testing.T) {
	forEachRelease(t, func(t *testing.T, release harness.Release) {
		hooks := slices.Compact(slices.Sorted(slices.Values(findAll(`(postferry_\w+|codicts-voxel-crossposter::\w+)`, phpManual(t, release)))))
		encoded, err := json.Marshal(hooks)
		harness.Check(t, err)
		options := harness.Options{
			MUPlugins: map[string]string{"hooks": fmt.Sprintf(hookWitness, encoded)},
			Constants: fields{"DISALLOW_UNFILTERED_HTML": true},
		}
		released := witnessHooks(t, harness.StartHub(t), release.NewSite(t, "a", options))
		today := witnessHooks(t, harness.StartHub(t), harness.NewSite(t, "a", options))
		expectKept(t, released, today, "postferry_skip_sync is fired with argument 1 WP_Post", "codicts-voxel-crossposter::force_sync is listened to")

		source := run(t, release.Plugin(t), "grep", "-rhE", "apply_filters|do_action", ".")
		for _, hook := range findAll(`(?:apply_filters|do_action)\( '(postferry_\w+)'`, source) {
			if slices.Contains(hooks, hook) && !slices.ContainsFunc(released, func(seen string) bool { return strings.HasPrefix(seen, hook+" ") }) {
				t.Errorf("witnessHooks does nothing that fires %s", hook)
			}
		}
	})
}
