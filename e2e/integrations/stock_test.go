package integrations_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestSalesOnTwoShopsAddUp(t *testing.T) {
	t.Parallel()
	bench := newBench(t, withPlugin(t, "woocommerce"))
	hub, a, b := bench.Hub, bench.A, bench.B
	hub.Apply(`[{from: a, to: b, post_types: [product], include: [stock]}, {from: b, to: a, post_types: [product], include: [stock]}]`, a, b)
	saveProduct(a, "simple", fields{"name": "Rope", "sku": "ROPE", "regular_price": "12", "manage_stock": true, "stock_quantity": 10})
	saveProduct(a, "variation", fields{
		"parent_id": harness.Eval[int](a, variableProduct, nil), "attributes": fields{"pa_size": "small"},
		"sku": "SHIRT", "regular_price": "10", "manage_stock": true, "stock_quantity": 10,
	})
	hub.Wait()

	eachSells := func(count int, want ...string) {
		t.Helper()
		const products = `array_map( 'wc_get_product_id_by_sku', array( 'ROPE', 'SHIRT' ) )`
		hub.Stop()
		for _, shop := range []*site{a, b} {
			shop.PHP(`foreach ( `+products+` as $id ) { wc_update_product_stock( $id, $args, 'decrease' ); }`, count, nil)
		}
		hub.Start()
		hub.Wait()
		// Reading everything again must count no sale twice.
		hub.Resync(b)
		for _, shop := range []*site{a, b} {
			harness.Expect(t, "the stock on "+shop.Name, harness.Eval[[]string](shop,
				`return array_map( fn( $id ) => wc_get_product( $id )->get_stock_quantity() . ' ' . wc_get_product( $id )->get_stock_status(), `+products+` );`, nil), want)
		}
	}
	eachSells(3, "4 instock", "4 instock")
	harness.Expect(t, "warnings", hub.Messages("warning"), nil)
	eachSells(3, "-2 outofstock", "-2 outofstock")
	harness.ExpectMention(t, "the log", hub.Messages("warning"), "oversold by 2")
	harness.Expect(t, "conflicts", len(hub.Conflicts()), 0)
	hub.Run("verify")
}
