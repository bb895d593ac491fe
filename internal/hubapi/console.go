package hubapi

import (
	"context"
	"net/http"
	"time"
)

// ConsoleLink logs one browser in to the console.
type ConsoleLink struct {
	// Path follows the hub's address.
	Path    string    `json:"path"`
	Expires time.Time `json:"expires"`
}

// ConsoleLink makes a link that works once.
func (c *Client) ConsoleLink(ctx context.Context) (*ConsoleLink, error) {
	return call[ConsoleLink](ctx, c, http.MethodPost, address("console", "links"), nil)
}
