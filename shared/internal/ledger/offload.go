package ledger

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"time"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/store"
)

const (
	// firstCheck outlasts any write that is still under way.
	firstCheck = time.Hour
	laterCheck = 7 * 24 * time.Hour
)

// blobCheck is a reminder to see whether a record still points at a blob.
type blobCheck struct {
	Blob      string `json:"blob"`
	Partition string `json:"partition"`
	Sort      string `json:"sort"`
}

var blobChecks = Shelf[blobCheck]{Partition: "blob-checks"}

func (c blobCheck) schedule(b *Batch, after time.Duration) {
	blobChecks.At(TimeKey(b.ledger.now().Add(after))+"#"+c.Blob).Put(b, &c, Always)
}

func (c blobCheck) pointer() []byte {
	return append([]byte{format, asBlob}, c.Blob...)
}

// offload moves a value to the blob store. The reminder comes first, so that no crash leaks a blob.
func (l *Ledger) offload(ctx context.Context, item *store.Item) error {
	check := blobCheck{Blob: "documents/" + rand.Text(), Partition: item.Key.Partition, Sort: item.Key.Sort}
	batch := l.Batch()
	check.schedule(batch, firstCheck)
	if err := batch.Save(ctx); err != nil {
		return err
	}
	if err := l.blobs.Put(ctx, check.Blob, int64(len(item.Value)), bytes.NewReader(item.Value)); err != nil {
		return fmt.Errorf("store document: %w", err)
	}
	item.Value = check.pointer()
	return nil
}

func (l *Ledger) readBlob(ctx context.Context, key string) ([]byte, error) {
	blob, err := l.blobs.Open(ctx, key, 0)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", key, err)
	}
	defer blob.Close()
	value, err := io.ReadAll(headroom.Reader(ctx, blob))
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", key, err)
	}
	return value, nil
}

// SweepBlobs deletes some of the blobs that no record points at any longer.
func (l *Ledger) SweepBlobs(ctx context.Context) error {
	due, err := blobChecks.List(ctx, l, store.Query{Before: TimeKey(l.now()), Limit: 200})
	if err != nil {
		return err
	}
	batch := l.Batch()
	for _, row := range due {
		owner := store.Key{Partition: row.Value.Partition, Sort: row.Value.Sort}
		items, err := l.table.Get(ctx, owner)
		if err != nil {
			return fmt.Errorf("read ledger: %w", err)
		}
		if bytes.Equal(items[owner].Value, row.Value.pointer()) {
			row.Value.schedule(batch, laterCheck)
		} else if err := l.blobs.Delete(ctx, row.Value.Blob); err != nil {
			return fmt.Errorf("delete document: %w", err)
		}
	}
	if err := batch.Save(ctx); err != nil {
		return err
	}
	batch = l.Batch()
	for _, row := range due {
		row.Delete(batch, Always)
	}
	return batch.Save(ctx)
}
