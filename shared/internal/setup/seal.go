package setup

import (
	"context"
	"encoding/json"
	"maps"

	"github.com/postferry/postferry/internal/hubapi"
)

// sealSections returns a request's sections as the settings may hold them, without their secrets.
func (s *Setup) sealSections(ctx context.Context, request hubapi.ApplyRequest, current map[string]json.RawMessage) (sealed map[string]json.RawMessage, err error) {
	sealed = maps.Clone(request.Config.Sections)
	for key, value := range sealed {
		if seal := s.config.Sections[key].Seal; seal != nil {
			if sealed[key], err = seal(ctx, value, current[key], request.DryRun); err != nil {
				return nil, err
			}
		}
	}
	return sealed, nil
}
