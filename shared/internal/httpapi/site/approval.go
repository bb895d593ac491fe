package site

import (
	"context"

	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/wordpress"
)

func (c caller) prepareApproval(ctx context.Context, request setup.ApprovalRequest) (*setup.Approval, error) {
	return c.Setup.PrepareApproval(ctx, request)
}

func (c caller) renewPassword(ctx context.Context, request setup.TargetRequest) (*setup.Renewal, error) {
	return c.Setup.RenewPassword(ctx, request)
}

type pluginAnswer struct {
	Zip []byte `json:"zip"`
}

// plugin gives an owner the zip for a website that lacks it.
func (caller) plugin(context.Context, none) (pluginAnswer, error) {
	zip, err := wordpress.Zip()
	return pluginAnswer{zip}, err
}
