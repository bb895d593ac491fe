package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// packedAt is the time of every packed file, so that equal sources give equal archives.
var packedAt = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

type file struct {
	content    []byte
	executable bool
}

func (f file) mode() fs.FileMode {
	if f.executable {
		return 0o755
	}
	return 0o644
}

// readFiles takes the files and folders to read, by their names in an archive.
func readFiles(sources map[string]string) (map[string]file, error) {
	files := map[string]file{}
	for name, source := range sources {
		source = filepath.Clean(source)
		err := filepath.Walk(source, func(found string, info fs.FileInfo, err error) error {
			if err != nil || info.IsDir() {
				return err
			}
			content, err := os.ReadFile(found) //nolint:gosec // The checkout's own files.
			files[path.Join(name, filepath.ToSlash(strings.TrimPrefix(found, source)))] = file{content, info.Mode()&0o100 != 0}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

func writeFile(name string, f file) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	return os.WriteFile(name, f.content, f.mode())
}

func writeTar(name string, files map[string]file) error {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	archive := tar.NewWriter(compressor)
	for _, entry := range slices.Sorted(maps.Keys(files)) {
		f := files[entry]
		if err := archive.WriteHeader(&tar.Header{Name: entry, Mode: int64(f.mode()), Size: int64(len(f.content)), ModTime: packedAt}); err != nil {
			return err
		}
		if _, err := archive.Write(f.content); err != nil {
			return err
		}
	}
	if err := errors.Join(archive.Close(), compressor.Close()); err != nil {
		return err
	}
	return writeFile(name, file{content: packed.Bytes()})
}

func writeZip(name string, files map[string]file) error {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, entry := range slices.Sorted(maps.Keys(files)) {
		header := &zip.FileHeader{Name: entry, Method: zip.Deflate, Modified: packedAt}
		header.SetMode(files[entry].mode())
		writer, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := writer.Write(files[entry].content); err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return writeFile(name, file{content: packed.Bytes()})
}
