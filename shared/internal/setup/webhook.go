package setup

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
)

// Webhook returns the address and secret of a site's webhooks.
func (s *Setup) Webhook(ctx context.Context, name string) (*hubapi.Webhook, error) {
	settings, err := s.settingsWith(ctx, name)
	if err != nil {
		return nil, err
	}
	webhooks := settings.Network.Sites[name].Webhooks
	if len(webhooks) == 0 {
		return nil, protocol.Refuse(hubapi.CodeInvalid, "Give it webhooks: [x-signature] or [woocommerce] in the file, and apply.", "Site %s has not opted in to webhooks.", name)
	}
	keys, err := s.keysWith(ctx, name, webhooks)
	if err != nil {
		return nil, err
	}
	return &hubapi.Webhook{URL: settings.Hub + "/v1/notices/" + name, Secret: notice.WebhookSecret(keys.Current)}, nil
}
