package deliver

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

// siteTallies holds what one batch on a site adds to the counts of jobs, by job.
type siteTallies struct {
	site  string
	added map[string]*ledger.Tally
}

// of returns the tally to count a job's deliveries in. Those of no job count nowhere.
func (s siteTallies) of(job string) *ledger.Tally {
	if job == "" {
		return &ledger.Tally{}
	}
	if s.added[job] == nil {
		s.added[job] = &ledger.Tally{}
	}
	return s.added[job]
}

// commitWith commits a batch along with the tallies, and returns the keys whose condition failed.
func (s siteTallies) commitWith(ctx context.Context, l *ledger.Ledger, batch *ledger.Batch) (map[store.Key]bool, error) {
	jobs := slices.Sorted(maps.Keys(s.added))
	for _, job := range jobs {
		ref := ledger.Tallies(job).At(s.site)
		snapshot, err := l.Load(ctx, ref.Key)
		if err != nil {
			return nil, err
		}
		stored, err := ref.In(snapshot)
		if err != nil {
			return nil, err
		}
		ref.Put(batch, s.added[job].Plus(stored), snapshot.Version(ref.Key))
	}
	refused, err := batch.Commit(ctx)
	for _, job := range jobs {
		// Only the site's bulk lane writes its tally, but a repeated message can run beside the first.
		if ref := ledger.Tallies(job).At(s.site); err == nil && refused[ref.Key] {
			err = ref.Update(ctx, l, func(stored *ledger.Tally) (*ledger.Tally, error) { return s.added[job].Plus(stored), nil })
		}
	}
	return refused, err
}
