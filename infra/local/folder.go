package local

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// folder writes the files of the data folder whole or not at all, readable only by their owner.
type folder string

func (f folder) path(parts ...string) string {
	return filepath.Join(string(f), filepath.Join(parts...))
}

// prepare creates the subfolders and drops what a crash left half written.
func (f folder) prepare() error {
	for _, dir := range []string{mediaDir, blobsDir, secretsDir, incomingDir} {
		if err := os.MkdirAll(f.path(dir), 0o700); err != nil {
			return err
		}
	}
	entries, err := os.ReadDir(f.path(incomingDir))
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == partialExtension {
			err = errors.Join(err, os.Remove(f.path(incomingDir, entry.Name())))
		}
	}
	return errors.Join(err, syncDir(string(f)))
}

const partialExtension = ".postferry-part"

func (f folder) write(path string, fill func(io.Writer) error) error {
	file, err := os.CreateTemp(f.path(incomingDir), "*"+partialExtension)
	if err != nil {
		return err
	}
	if err = fill(file); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return syncDir(filepath.Dir(path))
}

func removeFile(path string) error {
	if err := os.Remove(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return syncDir(filepath.Dir(path))
}

func syncDir(path string) error {
	if runtime.GOOS == "windows" {
		return nil // Windows cannot sync a folder.
	}
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
