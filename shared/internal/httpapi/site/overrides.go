package site

import (
	"context"

	"github.com/postferry/postferry/shared/internal/overrides"
	"github.com/postferry/postferry/shared/internal/wording"
)

type followArgs struct {
	overrides.Copy
	Field string `json:"field"`
	User  string `json:"user"`
}

// overrides lists the fields that the caller keeps in one of its copies.
func (c caller) overrides(ctx context.Context, args overrides.Copy) (*overrides.List, error) {
	return c.Overrides.Overrides(ctx, c.site, args)
}

func (c caller) follow(ctx context.Context, args followArgs) (*overrides.List, error) {
	return c.Overrides.Follow(ctx, c.site, args.Copy, args.Field, wording.Excerpt(args.User))
}
