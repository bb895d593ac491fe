package plugin

import (
	"context"
	"fmt"
	"regexp"
	"sync"
	"time"

	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// An import of new posts is the slowest work that a site gets, and one PHP process uses one core.
// So two requests share such a batch, where the site says that this is safe and as long as it is faster.

const (
	// leastShare is the fewest posts that make up for loading WordPress once more.
	leastShare = 20
	// Two writers must save a tenth of the time.
	worthwhile = 0.9
	// longestRest is how many batches at most go to one writer before two are tried again.
	longestRest = 64
	// safeFor covers the pause between two batches. By the next import the site may have other plugins.
	safeFor = time.Minute
)

// writers is what a connection has learnt of its site's imports.
type writers struct {
	mu sync.Mutex
	// safeTypes holds the types that the last batch wrote, if its replies had takes_two_writers.
	safeTypes map[string]bool
	learnt    time.Time
	// alone is how long one writer last took for a post.
	alone time.Duration
	// rest counts down the batches that go to one writer, from lastRest.
	rest, lastRest int
}

// written is the reply to one request.
type written struct {
	Results         []protocol.Result `json:"results"`
	TakesTwoWriters bool              `json:"takes_two_writers"`
}

func (s *site) Write(ctx context.Context, writes []protocol.Write) ([]protocol.Result, error) {
	if len(writes) == 0 {
		return nil, nil
	}
	var reply written
	var err error
	began := time.Now()
	second := shareOut(writes, s.writers.typesToShare(began))
	if second == nil {
		reply, err = s.writeAs(ctx, 0, writes)
	} else {
		reply, err = s.writeInTwo(ctx, writes, second)
	}
	if writes[0].Import && len(writes) >= leastShare {
		s.writers.learn(writes, reply, second != nil, began, time.Now())
	}
	return reply.Results, err
}

// writeAs sends writes as writer 1 or 2, or with 0 as the only one.
func (s *site) writeAs(ctx context.Context, writer int, writes []protocol.Write) (reply written, err error) {
	request := struct {
		Writes []protocol.Write `json:"writes"`
		Writer int              `json:"writer,omitempty"`
	}{writes, writer}
	if err := s.Call(ctx, "write", request, &reply); err != nil {
		return written{}, err
	}
	if len(reply.Results) != len(writes) {
		return written{}, damaged(fmt.Sprintf("(%d results for %d writes)", len(reply.Results), len(writes)))
	}
	return reply, nil
}

// writeInTwo sends the writes that second marks beside the others.
// If the site turns only that request away, its writes are deferred, and so come again with one writer.
func (s *site) writeInTwo(ctx context.Context, writes []protocol.Write, second []bool) (written, error) {
	shares := map[bool][]protocol.Write{}
	for i, write := range writes {
		shares[second[i]] = append(shares[second[i]], write)
	}
	var beside written
	var both sync.WaitGroup
	both.Go(func() { beside, _ = s.writeAs(ctx, 2, shares[true]) })
	first, err := s.writeAs(ctx, 1, shares[false])
	if both.Wait(); err != nil {
		return written{}, err
	}
	reply := written{Results: make([]protocol.Result, len(writes)), TakesTwoWriters: first.TakesTwoWriters && beside.TakesTwoWriters}
	for i, write := range writes {
		from := &first
		if second[i] {
			from = &beside
		}
		if reply.Results[i] = (protocol.Result{GID: write.GID, Outcome: protocol.Deferred}); len(from.Results) > 0 {
			reply.Results[i], from.Results = from.Results[0], from.Results[1:]
		}
	}
	return reply, nil
}

// typesToShare returns the types that a second writer may take now. The caller must not change them.
func (w *writers) typesToShare(now time.Time) map[string]bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.rest > 0 || now.Sub(w.learnt) > safeFor {
		return nil
	}
	return w.safeTypes
}

// learn takes in how a batch went. Each time that two writers are no gain, one works alone for twice as long.
func (w *writers) learn(writes []protocol.Write, reply written, wasShared bool, began, ended time.Time) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.safeTypes, w.learnt = map[string]bool{}, ended
	done := 0
	for i, result := range reply.Results {
		if result.Outcome != protocol.Deferred {
			done++
			w.safeTypes[writes[i].Type] = reply.TakesTwoWriters
		}
	}
	each := ended.Sub(began) / time.Duration(max(done, 1))
	switch {
	case !wasShared:
		w.alone, w.rest = each, max(w.rest-1, 0)
	case reply.TakesTwoWriters && float64(each) < worthwhile*float64(w.alone):
		w.lastRest = 0
	default:
		w.lastRest = min(max(2*w.lastRest, 2), longestRest)
		w.rest = w.lastRest
	}
}

// shareOut marks the writes for the second writer, or returns nil if they are too few.
// They are the new posts of the batch's latter half that have nothing to do with any of the first writer's.
func shareOut(writes []protocol.Write, types map[string]bool) (second []bool) {
	if len(writes) < 2*leastShare {
		return nil
	}
	second = make([]bool, len(writes))
	ties, users := tiesOf(writes), map[string][]int{}
	var first []int
	for i, write := range writes {
		if second[i] = i >= len(writes)/2 && types[write.Type] && isPlainPost(write); !second[i] {
			first = append(first, i)
		}
		for _, tie := range ties[i] {
			users[tie] = append(users[tie], i)
		}
	}
	for next := 0; next < len(first); next++ {
		for _, tie := range ties[first[next]] {
			for _, i := range users[tie] {
				if second[i] {
					second[i], first = false, append(first, i)
				}
			}
			delete(users, tie)
		}
	}
	if len(writes)-len(first) < leastShare {
		return nil
	}
	return second
}

// isPlainPost reports whether a write makes a post that is stored in rows of its own.
// Scheduled and sticky posts are listed in options, and one without a slug is matched by its text.
func isPlainPost(write protocol.Write) bool {
	fields := write.Fields
	return write.Import && !write.Partial && !write.Embedded && !protocol.IsCompanion(write.Type) && !write.AwaitsParent &&
		fields.First(protocol.FieldSlug) != "" && fields.First(protocol.FieldStatus) != "future" && fields.First("sticky") != "1"
}

var slugNumber = regexp.MustCompile(`-\d+$`)

// tiesOf names, for each write, what makes its order among the others matter.
// WordPress lists posts of one date by ID, and adds a number to a slug that is taken.
func tiesOf(writes []protocol.Write) [][]string {
	slugs := map[string]bool{}
	for _, write := range writes {
		slugs[write.Fields.First(protocol.FieldSlug)] = true
	}
	ties := make([][]string, len(writes))
	for i, write := range writes {
		slug := write.Fields.First(protocol.FieldSlug)
		ties[i] = []string{"date " + write.Fields.First(protocol.FieldDate), "slug " + slug}
		if plain := slugNumber.ReplaceAllString(slug, ""); slugs[plain] {
			ties[i] = append(ties[i], "slug "+plain)
		}
	}
	return ties
}
