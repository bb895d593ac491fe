package wpsite

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// copyTree copies a folder, following symbolic links (Debian's WordPress has relative
// ones that leave the tree) and leaving out the top-level names in skip.
func copyTree(from, to string, transfer func(from, to string) error, skip ...string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(to, 0o755); err != nil {
		return err
	}
	for _, entry := range entries {
		if slices.Contains(skip, entry.Name()) {
			continue
		}
		source, target := filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())
		info, err := os.Stat(source)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue // A dangling link.
		case err != nil:
		case info.IsDir():
			err = copyTree(source, target, transfer)
		case entry.Type().IsRegular():
			err = transfer(source, target)
		default:
			err = copyFile(source, target)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// linkFile is a cheap copy, for files that nobody writes to.
func linkFile(from, to string) error {
	if os.Link(from, to) == nil {
		return nil
	}
	return copyFile(from, to)
}

// copyFile keeps the modification time, because opcache ignores files younger than two seconds.
func copyFile(from, to string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	info, err := source.Stat()
	if err != nil {
		return err
	}
	target, err := os.OpenFile(to, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o644)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close(), os.Chtimes(to, info.ModTime(), info.ModTime()))
}

// linkInto makes a symbolic link to source, under its own name, in dir.
func linkInto(dir, source string) error {
	source, err := filepath.Abs(source)
	if err != nil {
		return err
	}
	if _, err := os.Stat(source); err != nil {
		return err
	}
	return os.Symlink(source, filepath.Join(dir, filepath.Base(source)))
}

// replaceFile writes atomically, so that a request in flight never reads half a file.
func replaceFile(path string, content []byte) error {
	if err := os.WriteFile(path+".new", content, 0o644); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
