package integrations_test

import (
	"os"
	"path/filepath"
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
	harness.Expect(t, "a notice before anything is oversold", oversoldNotice(a, "administrator"), "")
	eachSells(3, "-2 outofstock", "-2 outofstock")
	for _, shop := range []*site{a, b} {
		harness.ExpectMention(t, "the log of "+shop.Name, []string{hub.Run("log", "--site", shop.Name, "--kind", "warning").Stdout}, "oversold by 2")
		harness.ExpectMention(t, "the notice on "+shop.Name, []string{oversoldNotice(shop, "administrator")}, "Oversold", "Rope</a>: 2 too many")
	}
	harness.Expect(t, "the notice for an author", oversoldNotice(a, "author"), "")
	harness.Expect(t, "conflicts", len(hub.Conflicts()), 0)
	hub.Run("verify")

	a.PHP(`foreach ( array( 'ROPE', 'SHIRT' ) as $sku ) { wc_update_product_stock( wc_get_product_id_by_sku( $sku ), 12, 'increase' ); }`, nil, nil)
	hub.Wait()
	harness.Expect(t, "the notice once there is stock", oversoldNotice(b, "administrator"), "")

	// b's Quick Edit is open while the price rises and the rope sells.
	rope := b.PostBySlug("rope").ID
	token := harness.Eval[string](b, `return Postferry\Editing\Open_Editor::token( get_post( $args ), Postferry\Identity\Links::get( 'post', $args ) );`, rope)
	a.PHP(`$rope = wc_get_product( wc_get_product_id_by_sku( 'ROPE' ) ); $rope->set_regular_price( '15' ); $rope->save();
		wc_update_product_stock( $rope->get_id(), 3, 'decrease' );`, nil, nil)
	hub.Wait()
	harness.Expect(t, "what a stale form writes", harness.Eval[[]string](b, staleForm, fields{"post_ID": rope, "postferry_editor": token}), []string{"15", "15", "7", "2"})
}

const staleForm = `
	wp_set_current_user( 1 );
	$_POST = $args;
	Postferry\Admin\Editor_Save::from_form();
	$rope = wc_get_product( $args['post_ID'] );
	$rope->set_regular_price( '12' );
	$rope->set_stock_quantity( 10 );
	$rope->set_weight( '2' );
	$rope->save();
	return array_map( fn( $key ) => (string) (float) get_post_meta( $args['post_ID'], $key, true ), array( '_regular_price', '_price', '_stock', '_weight' ) );`

// oversoldNotice returns what wp-admin tells a user of a role.
func oversoldNotice(shop *site, role string) string {
	return harness.Eval[string](shop, `
		wp_set_current_user( username_exists( $args ) ?: wp_insert_user( array( 'user_login' => $args, 'user_pass' => wp_generate_password(), 'role' => $args ) ) );
		ob_start();
		Postferry\Adapters\WooCommerce\Oversold::render();
		return ob_get_clean();`, role)
}

func TestARestoredHubCountsNoSaleTwice(t *testing.T) {
	t.Parallel()
	bench := newBench(t, withPlugin(t, "woocommerce"))
	hub, a, b := bench.Hub, bench.A, bench.B
	hub.Apply(`[{from: a, to: b, post_types: [product], include: [stock]}, {from: b, to: a, post_types: [product], include: [stock]}]`, a, b)
	saveProduct(a, "simple", fields{"name": "Rope", "sku": "ROPE", "regular_price": "12", "manage_stock": true, "stock_quantity": 100})
	sell := func(shop *site, count int) {
		shop.PHP(`wc_update_product_stock( wc_get_product_id_by_sku( 'ROPE' ), $args, 'decrease' );`, count, nil)
	}
	expectStock := func(want string) {
		t.Helper()
		hub.Wait()
		harness.Expect(t, "the stock", append(properties(a, "rope", "stock_quantity"), properties(b, "rope", "stock_quantity")...), []string{want, want})
	}
	expectStock("100")
	backup := filepath.Join(t.TempDir(), "backup")
	hub.Run("backup", "--data", hub.DataDir, backup)
	sell(a, 5)
	expectStock("95")

	hub.Stop()
	harness.Check(t, os.RemoveAll(hub.DataDir))
	harness.Check(t, os.Rename(backup, hub.DataDir))
	sell(b, 1)
	hub.Start()
	hub.Resync(a)
	expectStock("94")
	harness.Expect(t, "conflicts, which tell the shops to count", len(hub.Conflicts()), 1)

	for _, shop := range []*site{a, b} {
		hub.Run("site", "pause", shop.Name)
	}
	for _, shop := range []*site{a, b} {
		sell(shop, 2)
	}
	for _, shop := range []*site{a, b} {
		hub.Run("site", "resume", shop.Name)
	}
	expectStock("90")
	harness.Expect(t, "warnings", hub.Messages("warning"), nil)
}
