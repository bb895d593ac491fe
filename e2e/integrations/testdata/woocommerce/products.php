<?php
/**
 * Product objects. Setters note a change, and save() stores it.
 */

class WC_Data_Exception extends Exception {}

class WC_Product_Factory {
	public static function get_product_classname( $id, $type ) {
		return 'WC_Product_' . ucfirst( $type );
	}
}

class WC_Product_Attribute {
	public $data = array();

	public function __call( $method, $arguments ) {
		$this->data[ substr( $method, 4 ) ] = $arguments[0];
	}
}

class WC_Product {
	private const COLUMNS = array(
		'name'      => 'post_title',
		'parent_id' => 'post_parent',
	);
	private const KEYS    = array(
		'stock_quantity'    => '_stock',
		'gallery_image_ids' => '_product_image_gallery',
		'image_id'          => '_thumbnail_id',
		'cross_sell_ids'    => '_crosssell_ids',
		'date_on_sale_from' => '_sale_price_dates_from',
		'date_on_sale_to'   => '_sale_price_dates_to',
		'total_sales'       => 'total_sales',
		'downloads'         => '_downloadable_files',
	);

	protected $id;
	protected $changes = array();

	public function __construct( $id = 0 ) {
		$this->id = $id;
	}

	public function __call( $method, $arguments ) {
		$property = substr( $method, 4 );
		if ( 0 === strpos( $method, 'set_' ) ) {
			if ( 'sku' === $property && $arguments[0] && ! in_array( wc_get_product_id_by_sku( $arguments[0] ), array( 0, $this->id ), true ) ) {
				throw new WC_Data_Exception( 'Invalid or duplicated SKU.' );
			}
			$this->changes[ $property ] = $arguments[0];
			return null;
		}
		return $this->changes[ $property ] ?? ( isset( self::COLUMNS[ $property ] ) ? get_post_field( self::COLUMNS[ $property ], $this->id ) : get_post_meta( $this->id, self::KEYS[ $property ] ?? "_$property", true ) );
	}

	public function get_id() {
		return $this->id;
	}

	public function get_changes() {
		return $this->changes;
	}

	public function validate_props() {}

	public function get_type() {
		return strtolower( substr( static::class, strlen( 'WC_Product_' ) ) );
	}

	public function get_featured() {
		return wp_validate_boolean( str_replace( 'no', '', $this->changes['featured'] ?? has_term( 'featured', 'product_visibility', $this->id ) ) );
	}

	public function get_catalog_visibility() {
		$index = has_term( 'exclude-from-search', 'product_visibility', $this->id ) + 2 * has_term( 'exclude-from-catalog', 'product_visibility', $this->id );
		return $this->changes['catalog_visibility'] ?? array( 'visible', 'catalog', 'search', 'hidden' )[ $index ];
	}

	public function get_attributes() {
		$attributes = array();
		foreach ( get_post_meta( $this->id, '_product_attributes', true ) ?: array() as $stored ) {
			$attribute       = new WC_Product_Attribute();
			$attribute->data = array(
				'id'        => $stored['is_taxonomy'],
				'name'      => $stored['name'],
				'variation' => $stored['is_variation'],
				'options'   => $stored['is_taxonomy'] ? wp_get_object_terms( $this->id, $stored['name'], array( 'fields' => 'ids' ) ) : explode( ' | ', $stored['value'] ),
			);
			$attributes[]    = $attribute;
		}
		return $attributes;
	}

	public function save() {
		global $wpdb;
		do_action( 'woocommerce_before_product_object_save', $this );
		$is_variation = 'variation' === $this->get_type();
		$post         = array( 'ID' => $this->id );
		foreach ( array_intersect_key( $this->changes, self::COLUMNS ) as $property => $value ) {
			$post[ self::COLUMNS[ $property ] ] = $value;
		}
		if ( ! $this->id ) {
			$this->id = wp_insert_post( $post + array_combine( array( 'post_type', 'post_status', 'post_title' ), array( $is_variation ? 'product_variation' : 'product', 'publish', 'Variation' ) ) );
		} elseif ( count( $post ) > 1 ) {
			wp_update_post( $post );
		}
		$wpdb->update( $wpdb->posts, array( 'post_modified_gmt' => gmdate( 'Y-m-d H:i:s' ) ), array( 'ID' => $this->id ) );
		clean_post_cache( $this->id );
		foreach ( array_diff_key( $this->changes, self::COLUMNS, array_flip( array( 'featured', 'catalog_visibility' ) ) ) as $property => $value ) {
			$this->store( $property, $value );
		}
		add_post_meta( $this->id, '_stock_status', 'instock', true );
		add_post_meta( $this->id, '_manage_stock', 'no', true );
		add_post_meta( $this->id, 'total_sales', 0, true );
		if ( 'yes' === get_post_meta( $this->id, '_manage_stock', true ) ) {
			update_post_meta( $this->id, '_stock_status', $this->get_stock_quantity() > 0 ? 'instock' : 'outofstock' );
		}
		$this->derive();
		if ( $is_variation ) {
			$GLOBALS['wc_deferred_product_sync'][] = $this->get_parent_id();
		} else {
			$hidden = $this->get_catalog_visibility();
			$terms  = array(
				'featured'             => $this->get_featured(),
				'outofstock'           => 'outofstock' === $this->get_stock_status(),
				'exclude-from-search'  => in_array( $hidden, array( 'catalog', 'hidden' ), true ),
				'exclude-from-catalog' => in_array( $hidden, array( 'search', 'hidden' ), true ),
			);
			wp_set_object_terms( $this->id, array_keys( array_filter( $terms ) ), 'product_visibility' );
			wp_set_object_terms( $this->id, $this->get_type(), 'product_type' );
		}
		$this->changes = array();
		return $this->id;
	}

	// The prices to derive anew, or null if none has changed.
	protected function prices() {
		return array_intersect_key( $this->changes, array_flip( array( 'regular_price', 'sale_price' ) ) ) ? array( $this->get_sale_price() && (int) $this->get_date_on_sale_from() <= time() ? $this->get_sale_price() : $this->get_regular_price() ) : null;
	}

	private function derive() {
		global $wpdb;
		$prices = $this->prices();
		if ( null !== $prices ) {
			sort( $prices );
			delete_post_meta( $this->id, '_price' );
			array_map( fn( $price ) => add_post_meta( $this->id, '_price', $price ), array_unique( $prices ) );
		}
		$prices = get_post_meta( $this->id, '_price' ) ?: array( 0 );
		$row    = array( $this->id, $this->get_sku(), min( $prices ), max( $prices ), get_post_meta( $this->id, '_stock_status', true ) );
		$wpdb->replace( "{$wpdb->prefix}wc_product_meta_lookup", array_combine( array( 'product_id', 'sku', 'min_price', 'max_price', 'stock_status' ), $row ) );
	}

	private function store( $property, $value ) {
		if ( 'category_ids' === $property ) {
			wp_set_object_terms( $this->id, $value, 'product_cat' );
			return;
		}
		if ( 'attributes' === $property ) {
			$this->store_attributes( $value );
			return;
		}
		if ( 'downloads' === $property ) {
			$value = array_column( array_map( fn( $file ) => array_combine( array( 'id', 'name', 'file', 'enabled' ), array( $file['download_id'], $file['name'], $file['file'], true ) ), $value ), null, 'id' );
		} elseif ( 'gallery_image_ids' === $property ) {
			$value = implode( ',', $value );
		} elseif ( is_bool( $value ) ) {
			$value = $value ? 'yes' : 'no';
		}
		$key = self::KEYS[ $property ] ?? "_$property";
		'' === $value || array() === $value ? delete_post_meta( $this->id, $key ) : update_post_meta( $this->id, $key, wp_slash( $value ) );
	}

	private function store_attributes( $attributes ) {
		$stored = array();
		foreach ( $attributes as $name => $attribute ) {
			if ( is_string( $attribute ) ) {
				update_post_meta( $this->id, "attribute_$name", $attribute );
				continue;
			}
			$data = $attribute->data + array_fill_keys( array( 'id', 'variation' ), 0 );
			if ( $data['id'] ) {
				wp_set_object_terms( $this->id, $data['options'], $data['name'] );
			}
			$stored[ sanitize_title( $data['name'] ) ] = array(
				'name'         => $data['name'],
				'value'        => $data['id'] ? '' : implode( ' | ', $data['options'] ),
				'is_variation' => (int) $data['variation'],
				'is_taxonomy'  => (int) (bool) $data['id'],
			);
		}
		$stored && update_post_meta( $this->id, '_product_attributes', $stored );
	}
}

class WC_Product_Simple extends WC_Product {}

class WC_Product_External extends WC_Product {}

class WC_Product_Variation extends WC_Product {}

class WC_Product_Grouped extends WC_Product {
	protected function prices() {
		return array_map( fn( $id ) => get_post_meta( $id, '_price', true ), $this->get_children() ?: array() );
	}
}

class WC_Product_Variable extends WC_Product_Grouped {
	public static function sync( $product ) {
		$product = is_object( $product ) ? $product : ( $product ? wc_get_product( $product ) : null );
		$product instanceof self && $product->save();
	}

	public function save() {
		global $wpdb;
		$reshaped = isset( $this->changes['attributes'] );
		parent::save();
		if ( $reshaped ) {
			$table = "{$wpdb->prefix}wc_product_attributes_lookup";
			$wpdb->query( "DELETE FROM $table WHERE product_or_parent_id = $this->id" );
			$wpdb->query(
				"INSERT INTO $table SELECT post_parent, taxonomy, term_id FROM $wpdb->posts JOIN $wpdb->postmeta ON post_id = ID JOIN $wpdb->terms ON slug = meta_value
				JOIN $wpdb->term_taxonomy USING (term_id) WHERE post_parent = $this->id AND post_status = 'publish' AND meta_key = CONCAT('attribute_', taxonomy)"
			);
		}
		return $this->id;
	}

	public function get_children() {
		return get_posts( "post_type=product_variation&post_parent=$this->id&fields=ids&numberposts=-1&orderby=ID&order=ASC" );
	}
}
