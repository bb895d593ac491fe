// Command pot prints the plugin's list of the hub's reasons, from which make pot takes their translatable texts.
package main

import (
	"fmt"
	"strings"

	"github.com/postferry/postferry/internal/reasons"
)

const header = `<?php
/**
 * The hub's sentences, by code. "make pot" writes this file from internal/reasons.
 *
 * @package Postferry
 */

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

return array(
`

func main() { fmt.Print(reasonsFile()) }

func reasonsFile() string {
	var file strings.Builder
	file.WriteString(header)
	for _, reason := range reasons.All() {
		if strings.Contains(reason.Text, "%") {
			file.WriteString("\t/* translators: each placeholder is a name or a value from the hub. */\n")
		}
		text := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(reason.Text)
		fmt.Fprintf(&file, "\t'%s' => _x( '%s', 'hub: %[1]s', 'postferry' ),\n", reason.Code, text)
	}
	return file.String() + ");\n"
}
