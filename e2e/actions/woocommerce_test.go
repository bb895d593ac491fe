package actions_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// queueStandIn takes the place of WooCommerce unless $WP_PLUGINS holds it.
const queueStandIn = `
interface WC_Queue_Interface {}
class WC_DateTime extends DateTime {}
function WC() {
	return new class() {
		function queue() { return new ( apply_filters( 'woocommerce_queue_class', '' ) )(); }
	};
}`

func TestWooCommerceQueue(t *testing.T) {
	t.Parallel()
	var options harness.Options
	dir, isReal := wpsite.RealPlugin("woocommerce")
	if isReal {
		options.Plugins = []string{dir}
	}
	hub, site := harness.StartHub(t), newSite(t, "shop", options)
	if !isReal {
		site.MUPlugin("woocommerce", queueStandIn)
	}
	site.MUPlugin("queue", `add_filter( 'woocommerce_queue_class', fn () => Postferry\Actions\WooCommerce_Queue::class );`)
	hub.Apply(`[]`, site)

	answers := harness.Eval[[]int64](site, `
		$queue = WC()->queue();
		$count = fn () => count( $queue->search( array( 'group' => 'shop', 'status' => 'pending' ) ) );
		$queue->add( 'ring', array( 'order' ) );
		$queue->schedule_single( 4000000000, 'later', array(), 'shop' );
		$queue->schedule_recurring( 4000000060, 60, 'later', array(), 'shop' );
		$queue->schedule_cron( 4000000120, '@daily', 'later', array(), 'shop' );
		$answers = array( $count(), $queue->get_next( 'later' )->getTimestamp() );
		$queue->cancel( 'later' );
		$answers[] = $queue->get_next( 'later' )->getTimestamp();
		$queue->cancel_all( 'later' );
		return array( ...$answers, $count() );`, nil)
	harness.Expect(t, "the answers", answers, []int64{3, 4000000000, 4000000060, 0})
	await(t, site, `ring ["order"]`)
}
