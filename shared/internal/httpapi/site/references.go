package site

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
)

func (c caller) references(ctx context.Context, _ none) (*hubapi.DoubtList, error) {
	return c.Engine.Doubts(ctx, c.site)
}

type settleReferenceArgs struct {
	ID      string `json:"id"`
	Confirm bool   `json:"confirm"`
}

func (c caller) settleReference(ctx context.Context, args settleReferenceArgs) (jobAnswer, error) {
	job, err := c.Setup.SettleDoubt(ctx, c.Engine, c.site, args.ID, args.Confirm)
	return jobAnswer{job}, err
}
