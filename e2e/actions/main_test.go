// Package actions_test runs timed actions on real sites that have DISABLE_WP_CRON and no visitors.
package actions_test

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

func TestMain(m *testing.M) { harness.Main(m) }

// witness records, with the time, each publishing and unpublishing and each run of a few hooks.
const witness = `
function witness( $what ) {
	add_option( uniqid( 'witness_', true ), json_encode( array( 'What' => $what, 'At' => microtime( true ) ) ), '', false );
}
add_action( 'transition_post_status', function ( $new, $old, $post ) {
	if ( $new !== $old && 'new' !== $old && 'post' === $post->post_type ) {
		witness( "$post->post_title: $old to $new" );
	}
}, 10, 3 );
add_action( 'ring', fn ( ...$args ) => witness( 'ring ' . json_encode( $args ) ), 10, 9 );
add_action( 'private_ring', fn () => witness( 'private_ring' ) );
add_filter( 'postferry_allowed_hooks', fn ( $hooks ) => array( 'ring', ...$hooks ) );`

func newSite(t testing.TB, name string, options harness.Options) *harness.Site {
	site := harness.NewSite(t, name, options)
	site.MUPlugin("witness", witness)
	return site
}

// seen returns the times at which a site witnessed something.
func seen(site *harness.Site, what string) (times []time.Time) {
	for _, row := range site.Query(`SELECT JSON_VALUE(option_value, '$.At') AS at FROM {prefix}options
		WHERE option_name LIKE 'witness\_%' AND JSON_VALUE(option_value, '$.What') = ? ORDER BY option_id`, what) {
		seconds, _ := strconv.ParseFloat(row["at"], 64)
		times = append(times, time.UnixMicro(int64(seconds*1e6)))
	}
	return times
}

func await(t testing.TB, site *harness.Site, what string) {
	t.Helper()
	harness.Eventually(t, what+" on "+site.Name, func() bool { return len(seen(site, what)) > 0 })
}

func once(t testing.TB, site *harness.Site, what string, notBefore time.Time) {
	t.Helper()
	if times := seen(site, what); len(times) != 1 || times[0].Before(notBefore) {
		t.Errorf("%s saw %q at %v, want once and not before %v", site.Name, what, times, notBefore)
	}
}

func in(seconds int) time.Time {
	return time.Now().Truncate(time.Second).Add(time.Duration(seconds) * time.Second)
}

func schedulePost(site *harness.Site, title string, at time.Time) int {
	// WordPress publishes at once what is less than a minute ahead, so the date is moved closer afterwards.
	return harness.Eval[int](site, `
		$id = wp_insert_post( array( 'post_title' => $args[0], 'post_status' => 'future', 'post_date' => '2099-01-01 00:00:00' ) );
		$gmt = gmdate( 'Y-m-d H:i:s', $args[1] );
		$wpdb->update( $wpdb->posts, array( 'post_date_gmt' => $gmt, 'post_date' => get_date_from_gmt( $gmt ) ), array( 'ID' => $id ) );
		clean_post_cache( $id );
		wp_transition_post_status( 'future', 'future', get_post( $id ) );
		return $id;`, []any{title, at.Unix()})
}

func setExpiry(site *harness.Site, id int, at time.Time, rest ...any) {
	site.PHP(`return postferry_set_expiry( ...$args );`, append([]any{id, at.Unix()}, rest...), nil)
}

func search(hub *harness.Hub, args ...string) (page hubapi.ActionPage) {
	hub.JSON(&page, append([]string{"actions", "list"}, args...)...)
	return page
}

// runTimer has a site's timer for a post run ahead of its time, and waits for it.
func runTimer(t testing.TB, hub *harness.Hub, site *harness.Site, kind string, post int) {
	t.Helper()
	id := fmt.Sprint(kind, "-", post)
	runs := search(hub, id, "--site", site.Name).Actions[0].Runs
	hub.Run("actions", "run", id, "--site", site.Name)
	harness.Eventually(t, id+" to run", func() bool { return search(hub, id, "--site", site.Name).Actions[0].Runs > runs })
}

func expectCalm(t testing.TB, hub *harness.Hub) {
	t.Helper()
	hub.Wait()
	for _, event := range hub.Activity() {
		if event.Kind == hubapi.EventConflict || event.Kind == hubapi.EventWarning || event.Kind == hubapi.EventFailed {
			t.Errorf("the log has %+v", event)
		}
	}
}
