package ledger

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/store"
)

const (
	// The log is spread over partitions by site, so that no key is hot.
	eventShards = 8
	// A search gives up after so many rounds or events, and says where to go on.
	searchRounds = 20
	searchBudget = 50_000
	// A round reads so many records of each partition. A record of a resync holds
	// hundreds of events, so it takes many only after a round of fewer than sparseRound events.
	fewRecords  = 8
	manyRecords = 50
	sparseRound = 1000
)

func eventShard(n int) Shelf[[]hubapi.Event] {
	return Shelf[[]hubapi.Event]{Partition: fmt.Sprintf("event#%d", n), TTL: EventLife}
}

// Log adds events that happened at one site to a batch, as one record.
func (b *Batch) Log(site string, events []hubapi.Event) {
	if len(events) == 0 {
		return
	}
	now := b.ledger.now()
	for i := range events {
		events[i].Time = now.UTC()
	}
	shard := eventShard(int(crc32.ChecksumIEEE([]byte(site)) % eventShards))
	shard.At(TimeKey(now)+rand.Text()[:4]).Put(b, &events, Always)
}

// Events searches the log.
func (l *Ledger) Events(ctx context.Context, query hubapi.EventQuery) (*hubapi.EventPage, error) {
	page := &hubapi.EventPage{Events: []hubapi.Event{}, Next: cmp.Or(query.After, query.Before)}
	forward := query.After != ""
	for round, records, budget := 0, fewRecords, searchBudget; round < searchRounds && budget > 0; round++ {
		events, read, more, err := l.eventsFrom(ctx, query, forward, records)
		if err != nil {
			return nil, err
		}
		if budget, records = budget-read, fewRecords; read < sparseRound {
			records = manyRecords
		}
		for i, event := range events {
			page.Next = event.ID
			if matches(query, event) {
				page.Events = append(page.Events, event)
			}
			if len(page.Events) == query.Limit && (more || i < len(events)-1) {
				return page, nil
			}
		}
		if !more {
			page.Next = ""
			break
		}
		if forward {
			query.After = page.Next
		} else {
			query.Before = page.Next
		}
	}
	return page, nil
}

// eventsFrom returns the next events of all shards in order, as far as that order is certain, and how many it read.
func (l *Ledger) eventsFrom(ctx context.Context, query hubapi.EventQuery, forward bool, records int) (events []hubapi.Event, read int, more bool, err error) {
	order := func(a, b string) int {
		if forward {
			return strings.Compare(a, b)
		}
		return strings.Compare(b, a)
	}
	// An event's ID extends its record's key, so a shorter bound takes in the record that it is in.
	record, _, _ := strings.Cut(query.After, ".")
	bounds := store.Query{After: record[:max(len(record)-1, 0)], Before: query.Before, Descending: !forward, Limit: records}
	shards := make([][]Row[[]hubapi.Event], eventShards)
	err = parallel.Each(shards, eventShards, func(shard int, _ []Row[[]hubapi.Event]) (err error) {
		shards[shard], err = eventShard(shard).List(ctx, l, bounds)
		return err
	})
	if err != nil {
		return nil, 0, false, err
	}
	horizon := ""
	for _, rows := range shards {
		for _, row := range rows {
			read += len(row.Value)
			for i, event := range row.Value {
				event.ID = fmt.Sprintf("%s.%04d", row.Key.Sort, i)
				if event.ID > query.After && (query.Before == "" || event.ID < query.Before) {
					events = append(events, event)
				}
			}
		}
		if len(rows) == records && (!more || order(rows[records-1].Key.Sort, horizon) < 0) {
			horizon, more = rows[records-1].Key.Sort, true
		}
	}
	events = slices.DeleteFunc(events, func(event hubapi.Event) bool {
		record, _, _ := strings.Cut(event.ID, ".")
		return more && order(record, horizon) > 0
	})
	slices.SortFunc(events, func(a, b hubapi.Event) int { return order(a.ID, b.ID) })
	return events, read, more, nil
}

func matches(query hubapi.EventQuery, event hubapi.Event) bool {
	return (query.Site == "" || query.Site == event.From || query.Site == event.To) &&
		(query.Kind == "" || query.Kind == event.Kind) &&
		(query.GID == "" || query.GID == event.GID) &&
		(query.Text == "" || mentions(event, query.Text))
}

func mentions(event hubapi.Event, words string) bool {
	text := strings.ToLower(strings.Join([]string{event.Title, event.Message, event.From, event.To}, " "))
	for word := range strings.FieldsSeq(strings.ToLower(words)) {
		id, _ := strconv.ParseInt(strings.TrimPrefix(word, "#"), 10, 64)
		if isID := id > 0 && (id == event.Post || id == event.Copy); !isID && !strings.Contains(text, word) {
			return false
		}
	}
	return true
}
