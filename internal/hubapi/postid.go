package hubapi

import (
	"regexp"
	"strconv"
	"strings"
)

var idInText = regexp.MustCompile(`(?:^#?|[?&](?:post|p|page_id)=)([0-9]+)(?:$|[&#])`)

// PostIDIn reads what a person gives for a post: "42", "#42", or an address such as post.php?post=42&action=edit.
func PostIDIn(text string) (id int64, found bool) {
	match := idInText.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, false
	}
	id, err := strconv.ParseInt(match[1], 10, 64)
	return id, err == nil && id > 0
}
