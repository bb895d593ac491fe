package notice

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
)

// The limits of one notice.
const (
	MaxBytes = 64 << 10
	MaxItems = 1000
)

// Notice names what changed on a site. With no items it asks the hub to collect the site's outbox.
type Notice struct {
	Version int    `json:"v"`
	Items   []Item `json:"items"`
}

// Item is a post, term or file, by its ID on the site.
type Item struct {
	Kind string `json:"kind"`
	ID   int64  `json:"id"`
}

// Parse reads the body of a notice. Its error is a *Refusal.
func Parse(body []byte) (Notice, error) {
	var n Notice
	if err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\xef\xbb\xbf")), &n); err != nil {
		return n, malformed("The body is not the UTF-8 JSON of a notice: %v.", err)
	}
	if n.Version != 1 {
		return n, malformed(`The notice must have "v": 1.`)
	}
	if len(n.Items) > MaxItems {
		return n, malformed("A notice names at most %d items, and this one names %d.", MaxItems, len(n.Items))
	}
	for i, item := range n.Items {
		if item.ID <= 0 || item.Kind != "post" && item.Kind != "term" && item.Kind != "file" {
			return n, malformed(`Item %d needs a "kind" of post, term or file, and a positive "id".`, i+1)
		}
	}
	return n, nil
}

func malformed(format string, args ...any) error {
	return &Refusal{http.StatusBadRequest, "malformed_notice", fmt.Sprintf(format, args...)}
}
