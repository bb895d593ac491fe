package local

import (
	"bytes"
	"context"
	"encoding/binary"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	expirySize = 8
	headerSize = expirySize + 4
	// sweepBatch keeps a sweep from holding up other writers.
	sweepBatch = 1000
)

// table keeps each item at "partition NUL sort", as its expiry, the length of
// its version, the version and the value. A second bucket orders the keys by expiry.
type table struct {
	db *database
}

func itemKey(partition, sort string) []byte {
	return []byte(partition + "\x00" + sort)
}

func encodeItem(item store.Item) []byte {
	record := make([]byte, 0, headerSize+len(item.Version)+len(item.Value))
	record = binary.BigEndian.AppendUint64(record, uint64(storerules.ExpirySeconds(item.Expires)))
	record = binary.BigEndian.AppendUint32(record, uint32(len(item.Version)))
	return append(append(record, item.Version...), item.Value...)
}

func expiryOf(record []byte) int64 {
	return int64(binary.BigEndian.Uint64(record))
}

func versionOf(record []byte) string {
	if record == nil {
		return store.Absent
	}
	return string(record[headerSize:][:binary.BigEndian.Uint32(record[expirySize:])])
}

func decodeItem(key store.Key, record []byte) store.Item {
	version := versionOf(record)
	return store.Item{
		Key:     key,
		Version: version,
		Value:   bytes.Clone(record[headerSize+len(version):]),
		Expires: storerules.ExpiryTime(expiryOf(record)),
	}
}

func expiryKey(key, record []byte) []byte {
	return append(bytes.Clone(record[:expirySize]), key...)
}

func (t table) Get(_ context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	if err := storerules.Keys(keys...); err != nil {
		return nil, err
	}
	found := make(map[store.Key]store.Item, len(keys))
	err := t.db.bolt.View(func(tx *bolt.Tx) error {
		items := tx.Bucket(itemsBucket)
		for _, key := range keys {
			if record := items.Get(itemKey(key.Partition, key.Sort)); record != nil {
				found[key] = decodeItem(key, record)
			}
		}
		return nil
	})
	return found, err
}

func (t table) Query(_ context.Context, query store.Query) ([]store.Item, error) {
	if err := storerules.Query(query); err != nil {
		return nil, err
	}
	lowSort, highSort := storerules.Span(query)
	low, high := itemKey(query.Partition, lowSort), itemKey(query.Partition, highSort)
	var found []store.Item
	err := t.db.bolt.View(func(tx *bolt.Tx) error {
		cursor := tx.Bucket(itemsBucket).Cursor()
		step := cursor.Next
		key, record := cursor.Seek(low)
		if query.Descending {
			step = cursor.Prev
			key, record = lastBefore(cursor, high)
		}
		for ; key != nil && len(found) < query.Limit; key, record = step() {
			if bytes.Compare(key, low) < 0 || bytes.Compare(key, high) >= 0 {
				break
			}
			sort := string(key[len(query.Partition)+1:])
			found = append(found, decodeItem(store.Key{Partition: query.Partition, Sort: sort}, record))
		}
		return nil
	})
	return found, err
}

func lastBefore(cursor *bolt.Cursor, bound []byte) (key, record []byte) {
	if key, _ := cursor.Seek(bound); key == nil {
		return cursor.Last()
	}
	return cursor.Prev()
}

func (t table) Apply(_ context.Context, ops ...store.Op) ([]bool, error) {
	if err := storerules.Ops(ops); err != nil || len(ops) == 0 {
		return nil, err
	}
	refused := make([]bool, len(ops))
	err := t.db.write(func(tx *bolt.Tx) (dirty bool, err error) {
		items, expiries := tx.Bucket(itemsBucket), tx.Bucket(expiriesBucket)
		for i, op := range ops {
			key := itemKey(op.Item.Key.Partition, op.Item.Key.Sort)
			held := items.Get(key)
			refused[i] = op.If != "" && op.If != versionOf(held)
			if refused[i] || op.Delete && held == nil {
				continue
			}
			if err := replaceItem(items, expiries, key, held, op); err != nil {
				return false, err
			}
			dirty = true
		}
		return dirty, nil
	})
	return refused, err
}

func replaceItem(items, expiries *bolt.Bucket, key, held []byte, op store.Op) error {
	if held != nil && expiryOf(held) != 0 {
		if err := expiries.Delete(expiryKey(key, held)); err != nil {
			return err
		}
	}
	if op.Delete {
		return items.Delete(key)
	}
	record := encodeItem(op.Item)
	if expiryOf(record) != 0 {
		if err := expiries.Put(expiryKey(key, record), nil); err != nil {
			return err
		}
	}
	return items.Put(key, record)
}

func (t table) sweep(now time.Time) error {
	for {
		var due [][]byte
		err := t.db.write(func(tx *bolt.Tx) (bool, error) {
			items, expiries := tx.Bucket(itemsBucket), tx.Bucket(expiriesBucket)
			cursor := expiries.Cursor()
			for key, _ := cursor.First(); key != nil && expiryOf(key) <= now.Unix() && len(due) < sweepBatch; key, _ = cursor.Next() {
				due = append(due, bytes.Clone(key))
			}
			for _, key := range due {
				if err := expiries.Delete(key); err != nil {
					return false, err
				}
				if err := items.Delete(key[expirySize:]); err != nil {
					return false, err
				}
			}
			return len(due) > 0, nil
		})
		if err != nil || len(due) < sweepBatch {
			return err
		}
	}
}
