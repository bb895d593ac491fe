package site

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
)

// brake lists what is held of the caller.
func (c caller) brake(ctx context.Context, _ none) (hubapi.BrakeList, error) {
	brakes, err := c.History.Brakes(ctx, c.site)
	return hubapi.BrakeList{Brakes: brakes}, err
}

type settleBrakeArgs struct {
	Release bool `json:"release"`
}

func (c caller) settleBrake(ctx context.Context, args settleBrakeArgs) (*hubapi.BrakeReply, error) {
	return c.History.SettleBrake(ctx, c.site, args.Release)
}
