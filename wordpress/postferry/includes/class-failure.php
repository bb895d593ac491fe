<?php
/**
 * A coded failure.
 *
 * @package Postferry
 */

namespace Postferry;

/**
 * Fails one request, or one item of it, with a cause that the hub shows to people.
 */
final class Failure extends \RuntimeException {
	/**
	 * A name for the cause, such as "unknown_type".
	 */
	public string $cause;

	/**
	 * What a person can do about it.
	 */
	public string $remedy;

	/**
	 * Whether trying again cannot help.
	 */
	public bool $lasting;

	/**
	 * The HTTP status, when a whole request fails.
	 */
	public int $status;

	/**
	 * Makes a failure. All text is plain: whoever shows it escapes it.
	 */
	public function __construct( string $cause, string $message, string $remedy = '', bool $lasting = true, int $status = 400 ) {
		parent::__construct( $message );
		$this->cause   = $cause;
		$this->remedy  = $remedy;
		$this->lasting = $lasting;
		$this->status  = $status;
	}

	/**
	 * Turns anything thrown into a failure. What other code throws may pass, so it is not lasting.
	 */
	public static function from( \Throwable $thrown ): self {
		if ( $thrown instanceof self ) {
			return $thrown;
		}
		return self::crash( get_class( $thrown ) . ': ' . $thrown->getMessage(), $thrown->getFile(), $thrown->getLine() );
	}

	/**
	 * Describes an error in the site's PHP code.
	 */
	public static function crash( string $message, string $file = '', int $line = 0 ): self {
		$message = substr( explode( "\nStack trace:", $message )[0], 0, 500 ) . ( '' === $file ? '' : " ($file:$line)" );
		return new self( 'php_error', 'PHP stopped on the site: ' . str_replace( ABSPATH, '', $message ), 'Update or deactivate the plugin or theme that caused it.', false, 500 );
	}

	/**
	 * Says why PHP is ending before its time.
	 */
	public static function at_shutdown(): self {
		$error = self::fatal_error();
		return $error ? self::crash( $error['message'], $error['file'], $error['line'] ) : self::crash( 'a plugin called exit.' );
	}

	/**
	 * Returns the error that is ending PHP, if there is one.
	 *
	 * @return array{message: string, file: string, line: int}|null
	 */
	public static function fatal_error(): ?array {
		$error = error_get_last();
		return $error && $error['type'] & ( E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR | E_RECOVERABLE_ERROR ) ? $error : null;
	}

	/**
	 * Returns the protocol's form.
	 *
	 * @return array{code: string, message: string, remedy: string, lasting: bool}
	 */
	public function to_array(): array {
		return array(
			'code'    => $this->cause,
			'message' => $this->getMessage(),
			'remedy'  => $this->remedy,
			'lasting' => $this->lasting,
		);
	}
}
