// Package wordpress gives the hub the files that it shares with the WordPress plugin.
package wordpress

import "embed"

// RuleFiles holds postferry/rules/*.json, in which each file says how one plugin stores its data.
//
//go:embed postferry/rules/*.json
var RuleFiles embed.FS
