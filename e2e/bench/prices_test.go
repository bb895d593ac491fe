package bench_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

// measurePrices reprices a catalogue in one request, as a bulk edit or a feed does, and times it until the target has the last price.
func measurePrices(b *testing.B, r *report) {
	woocommerce, isReal := wpsite.RealPlugin("woocommerce")
	if !isReal {
		b.Skip("WP_PLUGINS does not hold woocommerce")
	}
	shop := harness.Options{Plugins: []string{woocommerce}}
	hub, source, target := harness.StartHub(b), harness.NewSite(b, "source", shop), harness.NewSite(b, "target", shop)
	count := sized(300)
	ids := harness.Eval[[]int](source, `
		set_time_limit( 0 );
		return array_map( function ( $n ) {
			$product = new WC_Product_Simple();
			$product->set_props( array( 'name' => "Product $n", 'sku' => "SKU-$n", 'regular_price' => '10', 'description' => str_repeat( 'Well made. ', 50 ) ) );
			return $product->save();
		}, range( 1, $args ) );`, count)
	hub.Apply(`[{from: source, to: target, post_types: [product]}]`, source, target)
	hub.Resync(source)

	var changes, arrivals []time.Duration
	for round := range rounds {
		price := fmt.Sprint(20 + round)
		arrivals = append(arrivals, timedFromRest(func() {
			changes = append(changes, timed(func() { reprice(source, ids, price) }))
			harness.Eventually(b, "the last price", func() bool {
				return len(target.Query("SELECT 1 FROM {prefix}wc_product_meta_lookup WHERE min_price = ?", price)) == count
			})
		}))
		hub.Wait()
	}
	b.Logf("the change %v, until the last arrives %v", changes, arrivals)
	r.atMost(fmt.Sprintf("New prices for %d products, until the last arrives / the change itself", count), median(arrivals), median(changes), 1.3)
}

func reprice(shop *harness.Site, ids []int, price string) {
	shop.PHP(`
		set_time_limit( 0 );
		foreach ( $args[0] as $id ) {
			$product = wc_get_product( $id );
			$product->set_regular_price( $args[1] );
			$product->save();
		}`, []any{ids, price}, nil)
}
