<?php
/**
 * The addresses of uploaded files.
 *
 * @package Postferry
 */

namespace Postferry\Media;

/**
 * Maps between upload URLs and items.
 */
final class Uploads {
	/**
	 * Returns the URL prefixes of uploads, the one in use first, with no trailing slash.
	 *
	 * @return string[]
	 */
	public static function prefixes(): array {
		return array( untrailingslashit( wp_get_upload_dir()['baseurl'] ) );
	}

	/**
	 * Finds the items that URLs point at. URLs that are no uploads are left out.
	 *
	 * @param string[] $urls Any URLs.
	 * @return array<string, array{kind: string, id: int, variant: string}>
	 */
	public static function describe( array $urls ): array {
		return array();
	}

	/**
	 * Returns for each path a URL on this site at which there is no file.
	 *
	 * @param string[] $paths Paths under another site's uploads folder.
	 * @return array<string, string>
	 */
	public static function vacant( array $paths ): array {
		return array();
	}

	/**
	 * Returns the URLs of an attachment's or loose file's files by variant, and whether one is missing.
	 *
	 * @return array{urls: array<string, string>, missing: bool}
	 */
	public static function holding( string $kind, int $id ): array {
		return array(
			'urls'    => array(),
			'missing' => false,
		);
	}
}
