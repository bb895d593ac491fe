<?php
/**
 * Lists what code outside the plugin can rely on: functions, the members of classes, and REST routes.
 * $args['classes'] names the classes, and $args['words'] has every word that the manual prints as code.
 */

// WooCommerce_Queue implements this.
interface WC_Queue_Interface {}

$names = array();

$describe = static function ( string $name, ReflectionFunctionAbstract $code ) use ( &$names ): void {
	$names[] = "$name() needs {$code->getNumberOfRequiredParameters()} arguments and returns {$code->getReturnType()}";
	foreach ( $code->getParameters() as $parameter ) {
		$default = $parameter->isDefaultValueAvailable() ? ' = ' . wp_json_encode( $parameter->getDefaultValue() ) : '';
		$names[] = "$name() argument {$parameter->getPosition()} is {$parameter->getType()} \${$parameter->name}$default";
	}
};

foreach ( preg_grep( '/^postferry_/', array_intersect( get_defined_functions()['user'], $args['words'] ) ) as $function ) {
	$describe( $function, new ReflectionFunction( $function ) );
}

$classes = array_filter( array_combine( $args['classes'], $args['classes'] ), 'class_exists' );

// The manual describes these objects without naming their classes.
$action_id           = postferry_schedule_single_action( time() + YEAR_IN_SECONDS, 'sample' );
$classes['action']   = postferry_get_scheduled_actions( array( 'hook' => 'sample' ) )[ $action_id ];
$classes['schedule'] = $classes['action']->get_schedule();

foreach ( $classes as $label => $class ) {
	$reflection = new ReflectionClass( $class );
	$names[]    = "class $label";
	// A subclass breaks when a method that it overrides gains an argument, or when it must implement another.
	$extended = $reflection->isAbstract();
	if ( $extended ) {
		$names[] = "$label leaves to subclasses: " . implode( ', ', array_column( $reflection->getMethods( ReflectionMethod::IS_ABSTRACT ), 'name' ) );
	}
	foreach ( $reflection->getMethods( ReflectionMethod::IS_PUBLIC ) as $method ) {
		if ( $method->isConstructor() ? $reflection->isSubclassOf( Exception::class ) : in_array( $method->name, $args['words'], true ) ) {
			$describe( "$label::$method->name", $method );
			if ( $extended && ! $method->isFinal() ) {
				$names[] = "$label::$method->name() can be overridden with {$method->getNumberOfParameters()} arguments";
			}
		}
	}
	foreach ( $reflection->getProperties( ReflectionProperty::IS_PUBLIC ) as $property ) {
		if ( is_string( $class ) && in_array( $property->name, $args['words'], true ) ) {
			$names[] = "$label::\$$property->name is {$property->getType()}";
		}
	}
}

foreach ( rest_get_server()->get_routes() as $route => $handlers ) {
	foreach ( 0 === strpos( $route, '/postferry' ) ? $handlers : array() as $handler ) {
		foreach ( array_keys( $handler['methods'] ) as $verb ) {
			$names[] = "$verb $route";
		}
	}
}
foreach ( array_keys( ( new WP_REST_Posts_Controller( 'post' ) )->get_item_schema()['properties'] ) as $field ) {
	if ( in_array( $field, $args['words'], true ) ) {
		$names[] = "REST field $field";
	}
}

return $names;
