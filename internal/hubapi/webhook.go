package hubapi

import (
	"context"
	"net/http"
)

// Webhook is what a site needs to send webhooks.
type Webhook struct {
	URL    string `json:"url"`
	Secret string `json:"secret"`
}

// Webhook returns the address and secret of a site's webhooks.
func (c *Client) Webhook(ctx context.Context, site string) (*Webhook, error) {
	return call[Webhook](ctx, c, http.MethodPost, address("sites", site, "webhook"), nil)
}
