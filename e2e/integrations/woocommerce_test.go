package integrations_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

// saveProduct sets properties through WooCommerce. The product is an ID, or the type of a new one.
func saveProduct(s *site, product any, properties fields) int {
	return harness.Eval[int](s, `
		$class   = WC_Product_Factory::get_product_classname( 0, $args[0] );
		$product = is_int( $args[0] ) ? wc_get_product( $args[0] ) : new $class();
		foreach ( $args[1] as $name => $value ) {
			$product->{"set_$name"}( $value );
		}
		return $product->save();`, []any{product, properties})
}

// properties reads a product through WooCommerce, with slugs in place of IDs.
func properties(s *site, slug string, names ...string) []string {
	return harness.Eval[[]string](s, `
		$product = wc_get_product( $args[0] );
		return array_map( function ( $name ) use ( $product ) {
			$value = $product->{"get_$name"}();
			return preg_match( '/image_id|sell_ids|children/', $name ) ? implode( ' ', array_map( fn( $id ) => get_post( $id )->post_name, wp_parse_id_list( $value ) ) ) : (string) $value;
		}, $args[1] );`, []any{s.PostBySlug(slug).ID, names})
}

// priceRange is what the shop sorts and filters by.
func priceRange(s *site, slug string) []string {
	return s.Column("SELECT CONCAT(ROUND(min_price), '-', ROUND(max_price)) AS v FROM {prefix}wc_product_meta_lookup WHERE product_id = ?", s.PostBySlug(slug).ID)
}

func variations(s *site, slug string) []string {
	return s.Column(`SELECT CONCAT(size.meta_value, ' ', price.meta_value) AS v FROM {prefix}posts
		JOIN {prefix}postmeta size ON size.post_id = ID AND size.meta_key = 'attribute_pa_size'
		JOIN {prefix}postmeta price ON price.post_id = ID AND price.meta_key = '_price'
		WHERE post_parent = ? AND post_status = 'publish' ORDER BY v`, s.PostBySlug(slug).ID)
}

const variableProduct = `
	$attributes = array();
	foreach ( array( 'size' => array( 'small', 'large', 'huge' ), 'цвет' => array( 'red' ) ) as $slug => $terms ) {
		$attribute = new WC_Product_Attribute();
		$attribute->set_id( wc_create_attribute( array( 'slug' => $slug, 'name' => "The $slug", 'order_by' => 'name' ) ) );
		register_taxonomy( "pa_$slug", 'product' );
		$attribute->set_name( "pa_$slug" );
		$attribute->set_options( array_map( fn( $name ) => wp_insert_term( $name, "pa_$slug" )['term_id'], $terms ) );
		$attribute->set_variation( 'size' === $slug );
		$attributes[] = $attribute;
	}
	$product = new WC_Product_Variable();
	$product->set_name( 'Shirt' );
	$product->set_attributes( $attributes );
	return $product->save();`

func TestWooCommerce(t *testing.T) {
	t.Parallel()
	bench := newBench(t, withPlugin(t, "woocommerce"))
	apply := func(hub *hub, more string) {
		hub.Apply(`[{from: a, to: b, post_types: [product]`+more+`}]`, bench.A, bench.B)
	}
	apply(bench.Hub, "")
	// Otherwise a scheduled action fills the table that filters search.
	bench.B.PHP(`update_option( 'woocommerce_attribute_lookup_direct_updates', 'yes' );`, nil, nil)
	one, two := bench.A.CreateImage("one.png", 40, 30), bench.A.CreateImage("two.png", 30, 40)
	variation := func(s *site, parent int, size, price string) int {
		return saveProduct(s, "variation", fields{"parent_id": parent, "attributes": fields{"pa_size": size}, "regular_price": price, "sku": "SHIRT-" + size})
	}

	bench.Run(t, "simple, external and grouped", func(t *testing.T, hub *hub, a, b *site) {
		category := harness.Eval[int](a, `$id = wp_insert_term( 'Gear', 'product_cat' )['term_id']; update_term_meta( $id, 'thumbnail_id', $args ); return $id;`, two.ID)
		ticket := saveProduct(a, "external", fields{"name": "Ticket", "regular_price": "30", "product_url": "https://example.org/buy", "button_text": "Book"})
		rope := saveProduct(a, "simple", fields{
			"name": "Rope", "sku": "ROPE", "regular_price": "12", "sale_price": "9", "weight": "1.5", "featured": true, "catalog_visibility": "search",
			"image_id": one.ID, "gallery_image_ids": []int{two.ID, one.ID}, "upsell_ids": []int{ticket}, "cross_sell_ids": []int{ticket},
			"category_ids": []int{category}, "total_sales": 40,
		})
		saveProduct(a, "simple", fields{"name": "Later", "regular_price": "8", "sale_price": "4", "date_on_sale_from": 4_000_000_000, "global_unique_id": "4006381333931"})
		saveProduct(a, "grouped", fields{"name": "Kit", "children": []int{rope, ticket}})
		hub.Wait()
		harness.Expect(t, "simple", properties(b, "rope", "type", "sku", "price", "weight", "featured", "catalog_visibility", "image_id", "gallery_image_ids", "upsell_ids", "cross_sell_ids", "total_sales"),
			[]string{"simple", "ROPE", "9", "1.5", "1", "search", "one", "two one", "ticket", "ticket", "0"})
		harness.Expect(t, "external", properties(b, "ticket", "type", "price", "product_url", "button_text"), []string{"external", "30", "https://example.org/buy", "Book"})
		harness.Expect(t, "a sale to come", properties(b, "later", "price", "sale_price", "global_unique_id"), []string{"8", "4", "4006381333931"})
		harness.Expect(t, "its start", b.PostBySlug("later").Meta["_sale_price_dates_from"], []string{"4000000000"})
		harness.Expect(t, "grouped", properties(b, "kit", "type", "children"), []string{"grouped", "rope ticket"})
		harness.Expect(t, "the group's prices", priceRange(b, "kit"), []string{"9-30"})
		harness.Expect(t, "the category's image", b.Column("SELECT post_name AS v FROM {prefix}termmeta JOIN {prefix}posts ON ID = meta_value WHERE meta_key = 'thumbnail_id'"), []string{"two"})

		saveProduct(a, rope, fields{"sale_price": ""})
		harness.Eventually(t, "a change of price alone", func() bool { return priceRange(b, "rope")[0] == "12-12" })
		hub.Wait()
		harness.Expect(t, "warnings", warnings(hub, a, rope, b), nil)
	})

	bench.Run(t, "variable, with global attributes", func(t *testing.T, hub *hub, a, b *site) {
		hub.Run("site", "pause", "b")
		shirt := harness.Eval[int](a, variableProduct, nil)
		small, large := variation(a, shirt, "small", "10"), variation(a, shirt, "large", "20")
		hub.Run("site", "resume", "b")
		hub.Wait()
		harness.Expect(t, "variations", variations(b, "shirt"), []string{"large 20", "small 10"})
		harness.Expect(t, "prices", priceRange(b, "shirt"), []string{"10-20"})
		copied := b.PostBySlug("shirt")
		harness.Expect(t, "attributes", copied.Meta["_product_attributes"], a.Post(shirt).Meta["_product_attributes"])
		harness.Expect(t, "terms", [][]string{copied.Terms["pa_size"], copied.Terms["pa_цвет"], copied.Terms["product_type"]}, [][]string{{"huge", "large", "small"}, {"red"}, {"variable"}})
		harness.Expect(t, "definitions", harness.Eval[[]string](b, `$all = array_map( fn( $one ) => "$one->attribute_label by $one->attribute_orderby", wc_get_attribute_taxonomies() ); sort( $all ); return $all;`, nil),
			[]string{"The size by name", "The цвет by name"})

		saveProduct(a, small, fields{"regular_price": "5"})
		variation(a, shirt, "huge", "40")
		a.PHP(`wp_delete_post( $args, true );`, large, nil)
		hub.Wait()
		harness.Expect(t, "variations", variations(b, "shirt"), []string{"huge 40", "small 5"})
		harness.Expect(t, "prices", priceRange(b, "shirt"), []string{"5-40"})
		harness.Expect(t, "filters", b.Column(`SELECT slug AS v FROM {prefix}wc_product_attributes_lookup JOIN {prefix}terms USING (term_id)
			WHERE product_or_parent_id = ? AND taxonomy = 'pa_size' ORDER BY v`, copied.ID), []string{"huge", "small"})
		harness.Expect(t, "warnings", warnings(hub, a, shirt, b), nil)

		a.PHP(`wp_trash_post( $args );`, shirt, nil)
		hub.Wait()
		harness.Expect(t, "in the trash", variations(b, "shirt"), nil)
		a.PHP(`wp_untrash_post( $args );`, shirt, nil)
		hub.Wait()
		harness.Expect(t, "restored, without the deleted one", variations(b, "shirt"), []string{"huge 40", "small 5"})
	})

	bench.Run(t, "stock and downloads", func(t *testing.T, hub *hub, a, b *site) {
		id := saveProduct(a, "simple", fields{"name": "Chart", "regular_price": "3", "manage_stock": true, "stock_quantity": 8, "downloadable": true})
		harness.Check(t, a.AddMUPlugin("protected", `<?php add_filter( 'upload_dir', fn( $dir ) => array( 'path' => $dir['basedir'] . '/woocommerce_uploads' . $dir['subdir'],
			'url' => $dir['baseurl'] . '/woocommerce_uploads' . $dir['subdir'], 'subdir' => '/woocommerce_uploads' . $dir['subdir'] ) + $dir );`))
		paid := a.Upload("paid.png", harness.Image(t, "paid.png", 20, 20), fields{"post_parent": id})
		harness.Check(t, a.RemoveMUPlugin("protected"))
		saveProduct(a, id, fields{"downloads": []fields{{"download_id": "d-1", "name": "Chart", "file": paid.URL}}})
		sell := func(quantity int) {
			a.PHP(`wc_update_product_stock( $args[0], $args[1], 'decrease' );`, []int{id, quantity}, nil)
		}
		hub.Wait()
		writes := b.CountWrites()
		sell(1)
		hub.Wait()
		harness.Expect(t, "writes for a sale", writes.Load(), 0)
		harness.Expect(t, "stock, by default", properties(b, "chart", "stock_quantity", "stock_status"), []string{"", "instock"})
		harness.Expect(t, "downloads, by default", b.PostBySlug("chart").Meta["_downloadable_files"], nil)
		harness.Expect(t, "the paid file, by default", b.Posts("post_name = 'paid'"), nil)

		apply(hub, ", include: [stock]")
		hub.Resync(a)
		sell(2)
		harness.Eventually(t, "a sale", func() bool { return properties(b, "chart", "stock_quantity")[0] == "5" })
		sell(5)
		hub.Wait()
		harness.Expect(t, "sold out", properties(b, "chart", "stock_quantity", "stock_status"), []string{"0", "outofstock"})

		apply(hub, ", include: [downloads]")
		hub.Resync(a)
		file := harness.Eval[string](b, `return get_post_meta( $args, '_downloadable_files', true )['d-1']['file'];`, b.PostBySlug("chart").ID)
		if !strings.HasPrefix(file, b.URL+"/wp-content/uploads/woocommerce_uploads/") || !bytes.Equal([]byte(view(t, file)), harness.Image(t, "paid.png", 20, 20)) {
			t.Errorf("the download %s is not the shop's own copy", file)
		}
		harness.ExpectMention(t, "warnings, since nginx reads no .htaccess", hub.Messages("warning"), "paid.png", "close the folder woocommerce_uploads")
	})

	bench.Run(t, "a paid file that is attached to its product", func(t *testing.T, hub *hub, a, b *site) {
		apply(hub, "")
		secret := a.CreateImage("secret.png", 20, 20)
		id := saveProduct(a, "simple", fields{"name": "Map", "downloadable": true, "downloads": []fields{{"download_id": "d-2", "name": "Map", "file": secret.URL}}})
		a.UpdatePost(secret.ID, fields{"post_parent": id})
		a.Upload("preview.png", harness.Image(t, "preview.png", 20, 20), fields{"post_parent": id})
		hub.Wait()
		harness.Expect(t, "attachments", b.Column("SELECT post_name AS v FROM {prefix}posts WHERE post_name IN ('secret', 'preview')"), []string{"preview"})
	})

	bench.Run(t, "a product that is read in the middle of an upload", func(t *testing.T, hub *hub, a, b *site) {
		id := saveProduct(a, "simple", fields{"name": "Atlas", "downloadable": true})
		saveProduct(a, "simple", fields{"name": "Other atlas", "downloads": []fields{{"download_id": "d-3", "name": "Atlas", "file": a.URL + "/wp-content/uploads/2020/01/sold-elsewhere.png"}}})
		hub.Wait()
		// WordPress inserts an attachment's row first, and names its file afterwards.
		paths := map[int]string{}
		for _, path := range []string{"woocommerce_uploads/2020/01/guarded.png", "2020/01/sold-elsewhere.png", "2020/01/sample.png"} {
			paths[harness.Eval[int](a, `return wp_insert_attachment( array( 'post_title' => basename( $args[0], '.png' ), 'post_mime_type' => 'image/png' ), false, $args[1] );`, []any{path, id})] = path
		}
		hub.Wait()
		arrived := func() []string {
			return b.Column("SELECT post_name AS v FROM {prefix}posts WHERE post_name IN ('guarded', 'sold-elsewhere', 'sample')")
		}
		harness.Expect(t, "warnings while no file is named", warnings(hub, a, id, b), nil)
		for attachment, path := range paths {
			a.PHP(`$file = wp_get_upload_dir()['basedir'] . "/$args[1]";
				wp_mkdir_p( dirname( $file ) );
				file_put_contents( $file, base64_decode( $args[2] ) );
				update_attached_file( $args[0], $file );`, []any{attachment, path, harness.Image(t, path, 20, 20)}, nil)
		}
		hub.Wait()
		harness.Expect(t, "attachments", arrived(), []string{"sample"})
	})

	bench.Run(t, "a clashing SKU", func(t *testing.T, hub *hub, a, b *site) {
		own := saveProduct(b, "simple", fields{"name": "Own oar", "sku": "OAR", "regular_price": "1"})
		saveProduct(a, "simple", fields{"name": "Oar", "sku": "OAR", "regular_price": "7"})
		if result := hub.Try("wait", "--timeout", harness.Timeout.String()); result.ExitCode == 0 {
			t.Errorf("wait succeeds: %s", result)
		}
		harness.ExpectMention(t, "the log", []string{hub.Run("log", "--kind", "failed").Stdout}, `SKU "OAR"`, "Own oar", "woocommerce_sku: match")
		harness.Expect(t, "a half-made copy", b.Posts("post_title = 'Oar'"), nil)

		apply(hub, ", options: {woocommerce_sku: match}")
		hub.Resync(a)
		harness.Expect(t, "the match", b.PostBySlug("oar").ID, own)
		harness.Expect(t, "its price", priceRange(b, "oar"), []string{"7-7"})
	})

	bench.Run(t, "variations of a matched product", func(t *testing.T, hub *hub, a, b *site) {
		apply(hub, ", options: {woocommerce_sku: match}")
		coat := func(s *site, price string, skus map[string]string) map[string]int {
			ids := map[string]int{}
			parent := saveProduct(s, "variable", fields{"name": "Coat", "sku": "COAT"})
			for size, sku := range skus {
				ids[size] = saveProduct(s, "variation", fields{"parent_id": parent, "attributes": fields{"pa_size": size}, "regular_price": price, "sku": sku})
			}
			return ids
		}
		own := coat(b, "1", map[string]string{"small": "", "large": "", "tiny": ""})
		hub.Run("site", "pause", "a")
		hub.Run("site", "pause", "b")
		sent := coat(a, "7", map[string]string{"small": "", "large": "COAT-L", "huge": ""})
		// Two that only share a slug and a date are not the same.
		const alike = "UPDATE {prefix}posts SET post_name = 'alike', post_date = '2020-01-01', post_date_gmt = '2020-01-01' WHERE ID = ?"
		a.Query(alike, sent["huge"])
		b.Query(alike, own["tiny"])
		hub.Run("site", "resume", "a")
		hub.Run("site", "resume", "b")
		hub.Wait()
		harness.Expect(t, "variations", variations(b, "coat"), []string{"huge 7", "large 7", "small 7", "tiny 1"})
		harness.Expect(t, "the shop's own, adopted", [][]string{b.Post(own["small"]).Meta["_price"], b.Post(own["large"]).Meta["_sku"]}, [][]string{{"7"}, {"COAT-L"}})
	})

	bench.Run(t, "both ways", func(t *testing.T, hub *hub, a, b *site) {
		hub.Apply(`[{from: a, to: b, post_types: [product], include: [stock]}, {from: b, to: a, post_types: [product], include: [stock]}]`, a, b)
		saveProduct(b, harness.Eval[int](b, `return wc_get_product_id_by_sku( 'SHIRT-small' );`, nil), fields{"regular_price": "6"})
		variation(b, b.PostBySlug("shirt").ID, "large", "60")
		hub.Wait()
		harness.Expect(t, "variations", variations(a, "shirt"), []string{"huge 40", "large 60", "small 6"})
		harness.Expect(t, "prices", priceRange(a, "shirt"), []string{"6-60"})
		harness.Expect(t, "conflicts", hub.Activity("--kind", "conflict"), nil)
	})

	bench.Run(t, "an attribute's new slug", func(t *testing.T, hub *hub, a, b *site) {
		a.PHP(`return wc_update_attribute( wc_attribute_taxonomy_id_by_name( 'pa_size' ), array( 'slug' => 'fit', 'name' => 'The fit' ) );`, nil, nil)
		hub.Wait()
		for _, s := range []*site{a, b} {
			shirt := s.PostBySlug("shirt")
			harness.Expect(t, "the choices on "+s.Name, shirt.Terms["pa_fit"], []string{"huge", "large", "small"})
			harness.Expect(t, "the variations on "+s.Name, s.Column(`SELECT CONCAT(meta_key, ' ', meta_value) AS v FROM {prefix}posts JOIN {prefix}postmeta ON post_id = ID
				WHERE post_parent = ? AND post_status = 'publish' AND meta_key LIKE 'attribute_pa_%' AND meta_value <> '' ORDER BY v`, shirt.ID),
				[]string{"attribute_pa_fit huge", "attribute_pa_fit large", "attribute_pa_fit small"})
			harness.Expect(t, "the attributes on "+s.Name, harness.Eval[[]string](s, `return array_column( get_post_meta( $args, '_product_attributes', true ), 'name' );`, shirt.ID), []string{"pa_цвет", "pa_fit"})
		}
		harness.Expect(t, "warnings", warnings(hub, a, a.PostBySlug("shirt").ID, b), nil)
	})

	bench.Run(t, "currencies that differ", func(t *testing.T, hub *hub, a, b *site) {
		a.PHP(`update_option( 'woocommerce_currency', 'EUR' );`, nil, nil)
		b.PHP(`update_option( 'woocommerce_currency', 'JPY' );`, nil, nil)
		harness.ExpectMention(t, "site test", testConnection(t, hub, a), "currency is EUR on a and JPY on b")
	})
}
