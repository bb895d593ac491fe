// Package parallel runs one step for many things, where a failure for one must not stop the others.
package parallel

import (
	"errors"

	"golang.org/x/sync/errgroup"
)

// Each calls visit for every item, up to limit at a time, and joins the errors. With a limit of 1 it starts no goroutine.
func Each[T any](items []T, limit int, visit func(i int, item T) error) error {
	errs := make([]error, len(items))
	var group errgroup.Group
	group.SetLimit(limit)
	for i, item := range items {
		if limit == 1 {
			errs[i] = visit(i, item)
			continue
		}
		group.Go(func() error {
			errs[i] = visit(i, item)
			return nil
		})
	}
	return errors.Join(append(errs, group.Wait())...)
}
