package protocol

import (
	"context"

	"golang.org/x/sync/errgroup"
)

const lightLoad = 16 << 20

// InHalves moves a heavy load of files as two at once, so that one request travels while the site works on another.
func InHalves[File any](ctx context.Context, files []File, size func(File) int64, move func(context.Context, []File) error) error {
	var halves [2][]File
	var loads [2]int64
	for _, file := range files {
		lighter := 0
		if loads[1] < loads[0] {
			lighter = 1
		}
		halves[lighter] = append(halves[lighter], file)
		loads[lighter] += size(file)
	}
	if loads[0]+loads[1] <= lightLoad {
		return move(ctx, files)
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, half := range halves {
		group.Go(func() error { return move(ctx, half) })
	}
	return group.Wait()
}
