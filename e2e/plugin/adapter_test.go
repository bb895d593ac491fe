package plugin_test

import (
	"strconv"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestAdapter(t *testing.T) {
	s := newSite(t, harness.Options{}, "post")
	s.MUPlugin("shop", `
		add_filter( 'postferry_adapters', fn( $all ) => array_merge( $all, array( new class extends Postferry\Adapter {
			public function name(): string { return 'shop'; }
			public function is_active(): bool { return true; }
			public function report(): array { return array( 'version' => '2' ); }
			public function local_meta_keys(): array { return array( '_sales*' ); }
			public function local_taxonomies(): array { return array( 'post_tag' ); }
			public function read( Postferry\Reading $item ): void {
				if ( 'Unreadable' === $item->first( 'title' ) ) {
					throw new Postferry\Failure( 'shop_down', 'No.' );
				}
				$item->set( 'shop:stock', (array) get_option( "stock_$item->id", array() ) );
				$item->remove( 'meta:cache' );
				$item->hint( array( 'field' => 'shop:related', 'to' => 'post' ) );
				$item->attach( (array) get_option( 'children', array() ) );
			}
			public function adopt( Postferry\Writing $write ): int { return (int) ( $write->options['same'] ?? 0 ); }
			public function prepare( Postferry\Writing $write ): void {
				if ( 'clash' === ( $write->options['sku'] ?? '' ) ) {
					throw new Postferry\Failure( 'sku', 'The SKU is taken.', 'Change it.' );
				}
				$write->take( 'shop:stock' );
			}
			public function store( Postferry\Writing $write ): void {
				$write->take( 'shop:stock' ) && update_option( "stock_$write->id", $write->take( 'shop:stock' ) );
			}
			public function written( Postferry\Writing $write ): void {
				wp_update_post( array( 'ID' => $write->id ) );
				$write->warn( 'Reindexed.' );
			}
		} ) ) );`)

	var info struct{ Integrations map[string]object }
	s.call("info", object{}, &info)
	harness.Expect(t, "report", info.Integrations["shop"], object{"version": "2"})

	w := newWrite("post", object{"shop:stock": "7", "meta:_sales_total": "1", "meta:cache": "x", "tax:post_tag": "1"})
	harness.Expect(t, "failure", s.fails(w.with("options", object{"sku": "clash"}), "sku"), failure{"sku", "The SKU is taken.", "Change it.", true})
	id := s.write(w, "created", "Reindexed", "_sales_total", "tags").ID
	read := s.item("post", id)
	harness.Expect(t, "read", []any{read.first("shop:stock"), read.first("meta:cache"), read.first("modified"), len(read.Hints), len(read.Edits)}, []any{"7", "", "2021-01-02 03:04:05", 1, 0})

	s.PHP(`update_option( "stock_$args", 6 ); update_option( 'children', array( 5 ) ); postferry_mark_changed( $args );`, id, nil)
	read = s.collect()[id]
	harness.Expect(t, "edit and children", []any{read.editedAfter(0), read.first("attached")}, []any{[]string{"shop:stock"}, "5"})

	page := s.CreatePost(object{"post_type": "page", "post_title": "Same"})
	harness.Expect(t, "adopted", s.write(newWrite("page", nil).with("options", object{"same": strconv.Itoa(page)}), "adopted", "Reindexed", "title").ID, page)

	broken := s.CreatePost(object{"post_title": "Unreadable"})
	reply := s.read(object{"items": []local{{"post", broken}, {"post", id}}})
	harness.Expect(t, "one failure", []any{len(reply.Items), reply.Failures[0].Error.Code}, []any{1, "shop_down"})
}
