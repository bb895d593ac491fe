package local

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// record is a stored message. Its key is a number that grows with each one sent.
type record struct {
	Queue    store.Queue `json:"queue"`
	Group    string      `json:"group,omitempty"`
	Due      time.Time   `json:"due,omitzero"`
	Failures int         `json:"failures,omitempty"`
	Body     []byte      `json:"body"`
}

// lane names messages that run one at a time: a group, or a single timer.
type lane struct {
	queue store.Queue
	group string
	timer uint64
}

// queues keeps the messages in the database, and only their numbers in memory.
type queues struct {
	db  *database
	log *slog.Logger
	// firstRetry doubles with each failure.
	firstRetry time.Duration
	// grace is how long handlers may go on once the runner is told to stop.
	grace time.Duration

	mu     sync.Mutex
	lanes  map[lane][]uint64
	runner *runner
}

func newQueues(db *database, log *slog.Logger) *queues {
	return &queues{db: db, log: log, firstRetry: time.Second, grace: 5 * time.Second, lanes: map[lane][]uint64{}}
}

func messageKey(id uint64) []byte {
	return binary.BigEndian.AppendUint64(nil, id)
}

func putRecord(bucket *bolt.Bucket, id uint64, message record) error {
	encoded, err := json.Marshal(message)
	if err != nil {
		return err
	}
	return bucket.Put(messageKey(id), encoded)
}

func eachRecord(bucket *bolt.Bucket, visit func(id uint64, message record) error) error {
	return bucket.ForEach(func(key, encoded []byte) error {
		var message record
		if err := json.Unmarshal(encoded, &message); err != nil {
			return fmt.Errorf("read message %x: %w", key, err)
		}
		return visit(binary.BigEndian.Uint64(key), message)
	})
}

// load lines up the messages that an earlier process left.
func (q *queues) load() error {
	return q.db.bolt.View(func(tx *bolt.Tx) error {
		return eachRecord(tx.Bucket(messagesBucket), func(id uint64, message record) error {
			q.lineUp(id, message)
			return nil
		})
	})
}

func (q *queues) lineUp(id uint64, message record) {
	key := lane{queue: message.Queue, group: message.Group}
	if message.Queue == store.Timers {
		key.timer = id
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.lanes[key] = append(q.lanes[key], id)
	if len(q.lanes[key]) == 1 && q.runner != nil {
		q.runner.start(key, id)
	}
}

// advance drops the first message of a lane and returns the next, if any.
func (q *queues) advance(key lane) (id uint64, more bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	rest := q.lanes[key][1:]
	if len(rest) == 0 {
		delete(q.lanes, key)
		return 0, false
	}
	q.lanes[key] = rest
	return rest[0], true
}

func (q *queues) add(tx *bolt.Tx, message record) error {
	messages := tx.Bucket(messagesBucket)
	id, err := messages.NextSequence()
	if err != nil {
		return err
	}
	tx.OnCommit(func() { q.lineUp(id, message) })
	return putRecord(messages, id, message)
}

func (q *queues) Send(_ context.Context, messages ...store.Message) error {
	if err := storerules.Messages(messages); err != nil || len(messages) == 0 {
		return err
	}
	now := time.Now()
	return q.db.write(func(tx *bolt.Tx) (bool, error) {
		for _, message := range messages {
			stored := record{Queue: message.Queue, Group: message.Group, Body: message.Body}
			if message.Delay > 0 {
				stored.Due = now.Add(message.Delay)
			}
			if err := q.add(tx, stored); err != nil {
				return false, err
			}
		}
		return true, nil
	})
}

func (q *queues) DeadLetters(context.Context) (count int, err error) {
	err = q.db.bolt.View(func(tx *bolt.Tx) error {
		count = tx.Bucket(deadLettersBucket).Stats().KeyN
		return nil
	})
	return count, err
}

func (q *queues) Redrive(context.Context) (count int, err error) {
	err = q.db.write(func(tx *bolt.Tx) (bool, error) {
		err := eachRecord(tx.Bucket(deadLettersBucket), func(_ uint64, message record) error {
			count++
			return q.add(tx, record{Queue: message.Queue, Group: message.Group, Body: message.Body})
		})
		if err != nil || count == 0 {
			return false, err
		}
		if err := tx.DeleteBucket(deadLettersBucket); err != nil {
			return false, err
		}
		_, err = tx.CreateBucket(deadLettersBucket)
		return true, err
	})
	return count, err
}
