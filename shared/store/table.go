package store

import (
	"context"
	"time"
)

// MaxValueSize is the largest Item.Value that a Table accepts.
const MaxValueSize = 350 << 10

// Key addresses an item. Neither part is empty or holds a NUL byte.
type Key struct {
	Partition string
	Sort      string
}

// Item is one row of the table.
type Item struct {
	Key   Key
	Value []byte
	// Version is chosen by the writer, is never empty and differs for each write.
	Version string
	// Expires, unless zero, lets the back end remove the item at any later time.
	// Until it does, the item reads and counts in conditions like any other.
	Expires time.Time
}

// Absent is the condition that the item does not exist.
const Absent = "-"

// Op writes or deletes one item.
type Op struct {
	Item   Item
	Delete bool
	// If is empty for no condition, Absent, or the Version that the item must have.
	If string
}

// Query selects items of one partition in the byte order of their sort keys.
type Query struct {
	Partition string
	Prefix    string
	// After and Before, unless empty, are exclusive bounds on the sort key.
	After, Before string
	Descending    bool
	// Limit is required. Fewer items than Limit means that there are no more.
	Limit int
}

// Table is a sorted key-value table. Reads see every write that has returned.
type Table interface {
	// Get returns those of the items that exist. It takes any number of keys, repeats included.
	Get(ctx context.Context, keys ...Key) (map[Key]Item, error)
	// Query returns the items that a query selects, in its order. A partition with none is no error.
	Query(ctx context.Context, query Query) ([]Item, error)
	// Apply runs any number of operations on distinct keys, each atomic and
	// durable by itself, in no order. refused[i] is true when the condition of
	// ops[i] failed. After an error, any of them may have been applied.
	Apply(ctx context.Context, ops ...Op) (refused []bool, err error)
}
