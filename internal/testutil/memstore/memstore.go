// Package memstore is a back end in memory, for tests. It starts no goroutine
// and lists everything in a fixed order, so a seeded simulation can repeat a run.
package memstore

import (
	"bytes"
	"context"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// Store is one set of adapters, all safe for concurrent use.
type Store struct {
	Table   *Table
	Blobs   *Blobs
	Queues  *Queues
	Secrets *Secrets
}

// New returns an empty store. Delays count from now, or from the real clock if that is nil.
func New(now func() time.Time) *Store {
	if now == nil {
		now = time.Now
	}
	return &Store{
		Table:   &Table{partitions: map[string][]store.Item{}},
		Blobs:   &Blobs{contents: map[string][]byte{}},
		Queues:  &Queues{now: now},
		Secrets: &Secrets{values: map[string]string{}},
	}
}

// Backend returns the adapters as the hub takes them.
func (s *Store) Backend() store.Backend {
	return store.Backend{Table: s.Table, Blobs: s.Blobs, Queues: s.Queues, Secrets: s.Secrets}
}

// Blobs implements store.Blobs.
type Blobs struct {
	mu       sync.Mutex
	contents map[string][]byte
}

// Put implements store.Blobs.
func (b *Blobs) Put(_ context.Context, key string, size int64, body io.Reader) error {
	if err := storerules.BlobKey(key); err != nil {
		return err
	}
	content, err := storerules.ReadAll(body, size)
	if err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.contents[key] = content
	return nil
}

// Open implements store.Blobs.
func (b *Blobs) Open(_ context.Context, key string, offset int64) (io.ReadCloser, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	content, found := b.contents[key]
	if !found {
		return nil, store.ErrNotFound
	}
	reader := bytes.NewReader(content)
	_, err := reader.Seek(offset, io.SeekStart)
	return io.NopCloser(reader), err
}

// Has implements store.Blobs.
func (b *Blobs) Has(_ context.Context, key string) (bool, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	_, found := b.contents[key]
	return found, nil
}

// Delete implements store.Blobs.
func (b *Blobs) Delete(_ context.Context, key string) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.contents, key)
	return nil
}

// Keys lists the blobs in order.
func (b *Blobs) Keys() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Sorted(maps.Keys(b.contents))
}

// Secrets implements store.Secrets.
type Secrets struct {
	mu     sync.Mutex
	values map[string]string
}

// Get implements store.Secrets.
func (s *Secrets) Get(_ context.Context, name string) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	value, found := s.values[name]
	if !found {
		return "", store.ErrNotFound
	}
	return value, nil
}

// Put implements store.Secrets.
func (s *Secrets) Put(_ context.Context, name, value string) error {
	if err := storerules.Secret(name, value); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.values[name] = value
	return nil
}

// Delete implements store.Secrets.
func (s *Secrets) Delete(_ context.Context, name string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.values, name)
	return nil
}
