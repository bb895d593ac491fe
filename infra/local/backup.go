package local

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Only the running hub can read its database. It is asked through files, and not over HTTP,
// so that the right to a backup is the right to the folder: the admin token never gives out passwords.
// The hub renames a request to show that it has begun, and removes it when the snapshot is whole or has failed.
const (
	requestExtension  = ".snapshot-request"
	begunExtension    = ".snapshot-begun"
	snapshotExtension = ".snapshot"

	answerEvery = 500 * time.Millisecond
	// answerPatience is how long a hub may take to begin.
	answerPatience = 30 * time.Second
	// abandonedAfter is the age at which a snapshot that nobody fetched is removed.
	abandonedAfter = 24 * time.Hour
)

// Backup copies a data folder, but for its cache of media, to a new folder. A hub may be running on it.
func Backup(ctx context.Context, dataDir, destination string) (err error) {
	data := folder(dataDir)
	if _, err := os.Stat(data.path(databaseFile)); err != nil {
		return fmt.Errorf("%s cannot be read as a hub's data folder: %w", dataDir, err)
	}
	if _, err := os.Lstat(destination); err == nil {
		return fmt.Errorf("%s exists already: name a new folder", destination)
	}
	destination = filepath.Clean(destination)
	partial, err := os.MkdirTemp(filepath.Dir(destination), filepath.Base(destination)+".partial-")
	if err != nil {
		return fmt.Errorf("create the backup: %w", err)
	}
	defer func() { _ = os.RemoveAll(partial) }()
	backup := folder(partial)
	for _, step := range []func() error{
		backup.prepare,
		// Before, for the documents that the hub deletes just after the snapshot; and after, for those that it adds just before.
		func() error { return backup.copyMissing(data, blobsDir) },
		func() error { return backup.copyDatabase(ctx, data) },
		func() error { return backup.copyMissing(data, blobsDir) },
		func() error { return backup.copyMissing(data, secretsDir) },
		func() error { return os.Rename(partial, destination) },
	} {
		if err := step(); err != nil {
			return fmt.Errorf("back up %s: %w", dataDir, err)
		}
	}
	return syncDir(filepath.Dir(destination))
}

func (f folder) copyMissing(from folder, dir string) error {
	entries, err := os.ReadDir(from.path(dir))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if _, err := os.Stat(f.path(dir, entry.Name())); err == nil || !entry.Type().IsRegular() {
			continue
		}
		if err := f.copyFile(from.path(dir, entry.Name()), f.path(dir, entry.Name())); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (f folder) copyFile(source, destination string) error {
	file, err := os.Open(source)
	if err != nil {
		return err
	}
	defer file.Close()
	return f.write(destination, func(into io.Writer) error {
		_, err := io.Copy(into, file)
		return err
	})
}

func (f folder) copyDatabase(ctx context.Context, from folder) error {
	handle, err := bolt.Open(from.path(databaseFile), 0o600, &bolt.Options{ReadOnly: true, Timeout: time.Millisecond})
	if err == nil {
		return errors.Join(f.writeSnapshot(handle, f.path(databaseFile)), handle.Close())
	}
	if !errors.Is(err, bolterrors.ErrTimeout) {
		return err
	}
	name := from.path(incomingDir, rand.Text())
	defer func() { _ = errors.Join(os.Remove(name+requestExtension), os.Remove(name+snapshotExtension)) }()
	if err := os.WriteFile(name+requestExtension, nil, 0o600); err != nil {
		return err
	}
	for asked := time.Now(); exists(name+requestExtension) || exists(name+begunExtension); {
		if time.Since(asked) > answerPatience && exists(name+requestExtension) {
			return errors.New("the running hub does not answer: if it is older than this program, stop it and run this again")
		}
		if !sleep(ctx, answerEvery/5) {
			return ctx.Err()
		}
	}
	if !exists(name + snapshotExtension) {
		return errors.New("the hub could not write a snapshot of its database: its log has the cause")
	}
	return f.copyFile(name+snapshotExtension, f.path(databaseFile))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (f folder) writeSnapshot(database *bolt.DB, path string) error {
	return f.write(path, func(file io.Writer) error {
		return database.View(func(tx *bolt.Tx) error {
			_, err := tx.WriteTo(file)
			return err
		})
	})
}

// answerBackups writes the snapshots that Backup has asked for, and those that a crash cut short.
func (s *dataStore) answerBackups(context.Context) error {
	files := s.blobs.files
	entries, err := os.ReadDir(files.path(incomingDir))
	for _, entry := range entries {
		path := files.path(incomingDir, entry.Name())
		name := strings.TrimSuffix(path, filepath.Ext(path))
		switch filepath.Ext(path) {
		case requestExtension, begunExtension:
			if os.Rename(path, name+begunExtension) == nil {
				err = errors.Join(err, files.writeSnapshot(s.db.bolt, name+snapshotExtension), os.Remove(name+begunExtension))
			}
		case snapshotExtension:
			if info, statErr := entry.Info(); statErr == nil && time.Since(info.ModTime()) > abandonedAfter {
				err = errors.Join(err, removeFile(path))
			}
		}
	}
	return err
}
