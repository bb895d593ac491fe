package ledger

import (
	"cmp"
	"context"
	"time"

	"github.com/postferry/postferry/shared/store"
)

// A site has two lanes, so that a resync never delays an edit.
const (
	Live = "live"
	Bulk = "bulk"
)

// Lanes lists both.
var Lanes = []string{Live, Bulk}

// Work says that a site's copy of an item must be brought up to date. It holds
// no content, so however long it waits, it delivers only the latest state.
type Work struct {
	Since time.Time `json:"since"`
	Trace string    `json:"trace,omitempty"`
	Job   string    `json:"job,omitempty"`
	// Optional work goes away with its job, if that is cancelled.
	Optional bool `json:"optional,omitempty"`
	// Revive makes the copy again if it was deleted. Repair writes every field, whatever the site says it holds.
	Revive bool `json:"revive,omitempty"`
	Repair bool `json:"repair,omitempty"`
	// After is the last identity that a catch-up has covered.
	After string `json:"after,omitempty"`
	// Attempts counts failures. Strikes counts those of a whole request, to a site that had been well.
	Attempts int `json:"attempts,omitempty"`
	Strikes  int `json:"strikes,omitempty"`
	// Stalls counts the turns that the item took alone without getting further.
	Stalls int `json:"stalls,omitempty"`
}

// Lane holds the work in one lane of a site, by identity.
func Lane(site, lane string) Shelf[Work] { return Shelf[Work]{Partition: "work#" + site + "#" + lane} }

// Assignment is work with its place.
type Assignment struct {
	Site, Lane, GID string
	Work
}

func (a Assignment) ref() Ref[Work] { return Lane(a.Site, a.Lane).At(a.GID) }

// Assign stores work along with a batch. Work that is there already gets a new
// version, so a delivery under way does not release it.
func (l *Ledger) Assign(ctx context.Context, batch *Batch, assignments []Assignment) error {
	for range MaxAttempts {
		// Only bulk work carries requests that replacing it would lose.
		var keys []store.Key
		for _, a := range assignments {
			if a.Lane == Bulk {
				keys = append(keys, a.ref().Key)
			}
		}
		snapshot, err := l.Load(ctx, keys...)
		if err != nil {
			return err
		}
		for _, a := range assignments {
			if err := a.put(batch, snapshot); err != nil {
				return err
			}
		}
		refused, err := batch.Commit(ctx)
		if err != nil {
			return err
		}
		var again []Assignment
		for _, a := range assignments {
			if refused[a.ref().Key] {
				again = append(again, a)
			}
		}
		if len(again) == 0 {
			return nil
		}
		batch, assignments = l.Batch(), again
	}
	return ErrContended
}

func (a Assignment) put(batch *Batch, snapshot Snapshot) error {
	ref := a.ref()
	if a.Lane != Bulk {
		ref.Put(batch, &a.Work, Always)
		return nil
	}
	earlier, err := ref.In(snapshot)
	if err != nil {
		return err
	}
	if earlier != nil {
		a.Since, a.Job, a.Optional = earlier.Since, cmp.Or(a.Job, earlier.Job), a.Optional && earlier.Optional
		a.Revive, a.Repair = a.Revive || earlier.Revive, a.Repair || earlier.Repair
	}
	ref.Put(batch, &a.Work, snapshot.Version(ref.Key))
	return nil
}
