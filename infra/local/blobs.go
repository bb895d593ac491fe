package local

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

const (
	maxInlineSize = 256 << 10
	mediaLifetime = 30 * 24 * time.Hour
)

// blobs keeps small documents in the database, where they share commits, and
// media and large documents in files. A record hides a file of the same key.
type blobs struct {
	db    *database
	files folder
}

func isMedia(key string) bool {
	return strings.HasPrefix(key, store.MediaPrefix)
}

// path hashes the key, so that no key means anything to a file system.
func (b blobs) path(key string) string {
	sum := sha256.Sum256([]byte(key))
	dir := blobsDir
	if isMedia(key) {
		dir = mediaDir
	}
	return b.files.path(dir, hex.EncodeToString(sum[:]))
}

func (b blobs) Put(_ context.Context, key string, size int64, body io.Reader) error {
	if err := storerules.BlobKey(key); err != nil {
		return err
	}
	put := b.putFile
	if size <= maxInlineSize && !isMedia(key) {
		put = b.putInline
	}
	if err := put(key, size, body); err != nil {
		return fmt.Errorf("store %s: %w", key, err)
	}
	return nil
}

func (b blobs) putInline(key string, size int64, body io.Reader) error {
	content, err := storerules.ReadAll(body, size)
	if err != nil {
		return err
	}
	return b.db.write(func(tx *bolt.Tx) (bool, error) {
		return true, tx.Bucket(blobsBucket).Put([]byte(key), content)
	})
}

func (b blobs) putFile(key string, size int64, body io.Reader) error {
	err := b.files.write(b.path(key), func(file io.Writer) error {
		written, err := io.Copy(file, io.LimitReader(body, size))
		if err != nil {
			return err
		}
		if written != size {
			return fmt.Errorf("the body has %d bytes, not the %d announced", written, size)
		}
		return storerules.End(body)
	})
	if err := b.db.fileSpace.note(err); err != nil {
		return err
	}
	return b.deleteInline(key)
}

func (b blobs) deleteInline(key string) error {
	if isMedia(key) {
		return nil
	}
	return b.db.write(func(tx *bolt.Tx) (bool, error) {
		inline := tx.Bucket(blobsBucket)
		return inline.Get([]byte(key)) != nil, inline.Delete([]byte(key))
	})
}

func (b blobs) Open(_ context.Context, key string, offset int64) (io.ReadCloser, error) {
	var content []byte
	err := b.db.bolt.View(func(tx *bolt.Tx) error {
		content = bytes.Clone(tx.Bucket(blobsBucket).Get([]byte(key)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	if content != nil {
		reader := bytes.NewReader(content)
		_, err := reader.Seek(offset, io.SeekStart)
		return io.NopCloser(reader), err
	}
	file, err := os.Open(b.path(key))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, store.ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	if _, err := file.Seek(offset, io.SeekStart); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func (b blobs) Has(ctx context.Context, key string) (bool, error) {
	blob, err := b.Open(ctx, key, 0)
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return true, blob.Close()
}

func (b blobs) Delete(_ context.Context, key string) error {
	if err := removeFile(b.path(key)); err != nil {
		return err
	}
	return b.deleteInline(key)
}

func (b blobs) sweep(now time.Time) error {
	entries, err := os.ReadDir(b.files.path(mediaDir))
	for _, entry := range entries {
		// The folder may have held something else before it became the data folder.
		if _, nameErr := hex.DecodeString(entry.Name()); nameErr != nil || len(entry.Name()) != 2*sha256.Size {
			continue
		}
		if info, statErr := entry.Info(); statErr == nil && now.Sub(info.ModTime()) > mediaLifetime {
			err = errors.Join(err, removeFile(b.files.path(mediaDir, entry.Name())))
		}
	}
	return err
}
