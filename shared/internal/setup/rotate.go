package setup

import (
	"context"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/notice"
)

const maxOverlapSeconds = 30 * 24 * 3600

// untilPaired keeps the previous secret valid until the site is known to have the new one.
var untilPaired = time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)

// Rotate gives a site a new signing secret. With an overlap, the secret that
// the site holds is valid at every moment, whichever step fails. With none,
// the old one is revoked even if the site cannot be reached.
func (s *Setup) Rotate(ctx context.Context, name string, request hubapi.RotateRequest) (*hubapi.SiteReport, error) {
	overlap := hubapi.DefaultOverlapSeconds
	if request.OverlapSeconds != nil {
		overlap = *request.OverlapSeconds
	}
	if overlap < 0 || overlap > maxOverlapSeconds {
		return nil, protocol.Invalid("The overlap must be between 0 and 30 days.")
	}
	settings, err := s.settingsWith(ctx, name)
	if err != nil {
		return nil, err
	}
	info, err := s.rotate(ctx, settings, name, overlap)
	return reportOn(settings.Network, name, info, err)
}

func (s *Setup) rotate(ctx context.Context, settings *ledger.Settings, name string, overlap int) (*protocol.Info, error) {
	keys := freshKeys()
	keys.Webhooks = settings.Network.Sites[name].Webhooks
	if overlap > 0 {
		// Only two secrets are kept, so the site must hold the one that stays.
		if _, err := s.pairStored(ctx, settings, name); err != nil {
			return nil, err
		}
		old, err := s.keys(ctx, name)
		if err != nil {
			return nil, err
		}
		keys.Previous, keys.PreviousUntil = old.Current, untilPaired
	}
	if err := s.putKeys(ctx, name, keys); err != nil {
		return nil, err
	}
	info, err := s.pairStored(ctx, settings, name)
	if err != nil || overlap == 0 {
		return info, err
	}
	return info, s.endOverlap(ctx, name, keys, overlap)
}

func (s *Setup) endOverlap(ctx context.Context, name string, keys notice.Keys, seconds int) error {
	keys.PreviousUntil = s.config.Now().Add(time.Duration(seconds) * time.Second)
	return s.putKeys(ctx, name, keys)
}
