// Package plural words numbers of things in English.
package plural

import "fmt"

// Count gives "1 post" or "2 posts".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
