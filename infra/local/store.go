// Package local runs the hub in one process, on an embedded database and a folder.
package local

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/postferry/postferry/shared/store"
)

// formatVersion covers the buckets, their records and the layout of the folder.
const formatVersion = 1

const (
	databaseFile = "hub.db"
	mediaDir     = "media"
	blobsDir     = "blobs"
	secretsDir   = "secrets"
	incomingDir  = "incoming"

	// lockPatience lets a hub that was just killed release the folder.
	lockPatience = 2 * time.Second
)

var (
	metaBucket        = []byte("meta")
	itemsBucket       = []byte("items")
	expiriesBucket    = []byte("expiries")
	blobsBucket       = []byte("blobs")
	messagesBucket    = []byte("messages")
	deadLettersBucket = []byte("dead-letters")
	formatKey         = []byte("format")
)

// dataStore is the back end in one data folder.
type dataStore struct {
	db      *database
	table   table
	blobs   blobs
	secrets secrets
	queues  *queues
}

func openStore(dir string, log *slog.Logger) (*dataStore, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("create the data folder: %w", err)
	}
	handle, err := bolt.Open(filepath.Join(dir, databaseFile), 0o600, &bolt.Options{
		Timeout: lockPatience,
		// The list is rebuilt at the next start, which spares every commit a write.
		NoFreelistSync: true,
		FreelistType:   bolt.FreelistMapType,
	})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("the data folder %s is in use by another postferry serve", dir)
	}
	if err != nil {
		return nil, fmt.Errorf("open the database in %s: %w", dir, err)
	}
	db, files := &database{bolt: handle}, folder(dir)
	data := &dataStore{db: db, table: table{db}, blobs: blobs{db, files}, secrets: secrets{files}, queues: newQueues(db, log)}
	for _, step := range []func() error{func() error { return handle.Update(prepareBuckets) }, files.prepare, data.queues.load} {
		if err := step(); err != nil {
			return nil, errors.Join(fmt.Errorf("data folder %s: %w", dir, err), handle.Close())
		}
	}
	return data, nil
}

func prepareBuckets(tx *bolt.Tx) error {
	current := strconv.Itoa(formatVersion)
	if meta := tx.Bucket(metaBucket); meta != nil {
		if found := string(meta.Get(formatKey)); found != current {
			return fmt.Errorf("a newer version wrote it in format %s, and this one reads format %s: upgrade postferry", found, current)
		}
		return nil
	}
	for _, name := range [][]byte{metaBucket, itemsBucket, expiriesBucket, blobsBucket, messagesBucket, deadLettersBucket} {
		if _, err := tx.CreateBucket(name); err != nil {
			return err
		}
	}
	return tx.Bucket(metaBucket).Put(formatKey, []byte(current))
}

func (s *dataStore) backend() store.Backend {
	return store.Backend{Table: s.table, Blobs: s.blobs, Queues: s.queues, Secrets: s.secrets}
}

// sweep removes the items and media files that have expired by now.
func (s *dataStore) sweep(now time.Time) error {
	return errors.Join(s.table.sweep(now), s.blobs.sweep(now))
}

func (s *dataStore) close() error {
	return errors.Join(s.db.flush(), s.db.bolt.Close())
}
